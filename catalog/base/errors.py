"""The errors that users see. Each message names the cause and, where there is one, the remedy."""


class CatalogError(Exception):
    """The base class of the errors that are raised when a call is refused or cannot finish.

    The message names the cause and, where there is one, the remedy.

    Example:
        >>> try:
        ...     catalog.peg(n=96, m=48, degree=3)
        ... except catalog.CatalogError as error:
        ...     print(error)
        degree: unknown option; did you mean degrees?
    """


class InputError(CatalogError, ValueError):
    """The error for a file, recipe, option or array that cannot be used.

    It is both a `CatalogError` and a `ValueError`.

    Example:
        >>> try:
        ...     catalog.Encoder("ccsds-tc-128").encode([1, 0, 1])
        ... except catalog.InputError as error:
        ...     print(error)
        messages must have shape (64,) or (frames, 64), not (3,)
    """


class ConstructionError(CatalogError):
    """The error for a family that could not meet its constraints, though its options were valid.

    It is a `CatalogError`. Its message says which options to change.

    Example:
        >>> try:
        ...     catalog.peg(n=96, m=48, degrees=3, target_girth=8, attempts=1)
        ... except catalog.ConstructionError as error:
        ...     print(str(error).split(". ")[0])
        PEG placed at most 197 of 288 edges in 1 attempt: no check node left keeps girth 8
    """


class StoreError(CatalogError):
    """The error for a catalog that cannot be opened, read or written as asked.

    It is a `CatalogError`.

    Example:
        >>> try:
        ...     catalog.open("missing.duckdb").verify()
        ... except catalog.StoreError:
        ...     print("There is no such catalog.")
        There is no such catalog.
    """


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came before results were committed. The message says where they are."""
