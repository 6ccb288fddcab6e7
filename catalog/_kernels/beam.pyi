from scipy import sparse

from catalog.base.progress import Tick

class Beam:
    """A beam search for sets of up to `largest` nodes, which keeps `width` of each size."""

    steps: int
    def __init__(
        self,
        rows: sparse.csr_array,
        columns: sparse.csr_array,
        stopping: bool,
        width: int,
        largest: int,
        bonus: int,
        key: int,
    ) -> None: ...
    def grow(self, root: int, most_single: int, kept: int, tick: Tick) -> list[tuple[int, ...]]:
        """Return up to `kept` leafless sets of each size that hold the node `root`."""
