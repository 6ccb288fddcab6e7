"""Code to a result record, a file per measure."""
