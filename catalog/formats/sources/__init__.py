"""Extract the table or array from a file's bytes, with a module per container or language."""
