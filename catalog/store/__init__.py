"""All SQL: the schema, its migrations, reads and writes."""
