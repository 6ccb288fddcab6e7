"""Look in a matrix that was read for signs that its file meant something else."""

from collections.abc import Iterator

import numpy as np

from catalog.base.options import OptionError
from catalog.base.phrasing import named
from catalog.core.code import Code
from catalog.formats.reading import FileMatrix, ReadOptions


def check_orientation(matrix: FileMatrix, options: ReadOptions) -> None:
    """Refuse more rows than columns, if nothing says that the file's lines are the rows."""
    m, n = matrix.entries.shape
    if m > n and matrix.may_be_transposed and not (options.first or options.generator):
        raise OptionError(
            "first",
            f"it has {m} rows but only {n} columns, as if it stood on its side; give "
            f"{named('first', 'columns')} to transpose it, or {named('first', 'rows')} to read it "
            "as it stands",
        )


def warnings_on(code: Code, form: str, options: ReadOptions, can_transpose: bool) -> Iterator[str]:
    """Yield what is unlikely in a code, each with the option that would change the reading."""
    faults = [f"more rows than columns ({code.m} and {code.n})"] * (code.m > code.n)
    # Only so many checks can leave no message, and the rank of a long code takes time.
    faults += ["no message bits"] * (code.m >= code.n and not code.k)
    if faults:
        remedy = f"; if it stands on its side, {named('first', 'columns')} transposes it"
        yield f"it has {' and '.join(faults)}" + remedy * (can_transpose and not options.first)
    if unchecked := code.n - np.count_nonzero(np.bincount(code.rows.indices)):
        remedy = ""
        if form in ("rows", "edges"):
            remedy = f"; see {named('count_from')}, {named('length')} and {named('padding')}"
        elif code.m == (code.circulant if form == "qc" else 1):
            remedy = f"; if it is one flat list, {named('width')} cuts it into rows"
        yield f"{unchecked} of its {code.n} columns meet no check node{remedy}"
    if options.q and code.q > 2 and options.labels != "ones" and code.rows.data.max(initial=0) == 1:
        yield f"every label is 1, as in a binary code; leave out {named('q')} if it is one"
    if options.labels == "exponents" and code.edges == code.m * code.n and code.m > 2:
        yield f"no entry is zero; if 0 marks an empty place, give {named('labels', 'values')}"
