"""Read a Code from a file, and write one to a file.

`sources` turns the bytes into a table of cells or an array, and a module for each format reads that
as H.
"""

from catalog.formats.loading import Reading, code_in, default_name, load, parse, read
from catalog.formats.reading import ReadOptions
from catalog.formats.writing import WRITERS, export, losses, save, write, writer_named

__all__ = [
    "WRITERS",
    "ReadOptions",
    "Reading",
    "code_in",
    "default_name",
    "export",
    "load",
    "losses",
    "parse",
    "read",
    "save",
    "write",
    "writer_named",
]
