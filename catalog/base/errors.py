"""The errors that users see. Each message names the cause and, where there is one, the remedy."""


class CatalogError(Exception):
    """The base class of the errors that are reported to the user."""


class InputError(CatalogError, ValueError):
    """A file, recipe, option or array cannot be used."""


class ConstructionError(CatalogError):
    """A builder could not meet its constraints."""


class StoreError(CatalogError):
    """The catalog cannot be opened, read or written as asked."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C came before results were committed. The message says where they are."""
