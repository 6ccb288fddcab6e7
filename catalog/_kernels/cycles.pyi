import numpy as np

from catalog.base.progress import Tick

def core(start: np.ndarray, neighbours: np.ndarray) -> np.ndarray: ...
def local_girths(
    start: np.ndarray, neighbours: np.ndarray, variables: np.ndarray, tick: Tick
) -> np.ndarray: ...
def left_hand_girths(
    start: np.ndarray, neighbours: np.ndarray, n: int, girth: int, tick: Tick
) -> list[tuple[int, int]]: ...
def count_cycles(
    start: np.ndarray,
    neighbours: np.ndarray,
    roots: np.ndarray,
    length: int,
    max_steps: int,
    tick: Tick,
) -> np.ndarray | None: ...
