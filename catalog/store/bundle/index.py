"""The list of the bundled codes, which is read without opening any of their files."""

import csv
import os
from collections.abc import Iterable
from functools import lru_cache
from importlib import resources
from pathlib import Path
from typing import NamedTuple

FILE = "index.tsv"
# The topic of the memos that hold the checksum of each code as it was added to a catalog.
TOPIC = "bundled"


class BundledCode(NamedTuple):
    """A bundled code with its `names`, its own first.

    `lowest_fer` is the lowest target for which it has a counted or confirmed answer, or else 1.
    `checksum` changes whenever its file does.
    """

    id: str
    names: tuple[str, ...]
    bits: int
    rate: float
    lowest_fer: float
    checksum: str


def folder() -> Path:
    """Return the bundle's folder. $CATALOG_BUNDLE can name another, such as an empty one."""
    own = os.environ.get("CATALOG_BUNDLE")
    return Path(own) if own else Path(str(resources.files("catalog.data"))) / "bundled"


def read(place: Path) -> dict[str, BundledCode]:
    if not (place / FILE).is_file():
        return {}
    _, *lines = csv.reader((place / FILE).read_text("utf-8").splitlines(), delimiter="\t")
    return {
        key: BundledCode(key, tuple(names), int(bits), float(rate), float(lowest_fer), checksum)
        for key, bits, rate, lowest_fer, checksum, *names in lines
    }


def write(place: Path, listed: Iterable[BundledCode]) -> None:
    with (place / FILE).open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, delimiter="\t", lineterminator="\n")
        table.writerow(["id", "bits", "rate", "lowest_fer", "checksum", "names"])
        for one in sorted(listed, key=lambda one: one.names):
            table.writerow([one.id, one.bits, one.rate, one.lowest_fer, one.checksum, *one.names])
    _cached.cache_clear()


_cached = lru_cache(4)(read)


def codes() -> dict[str, BundledCode]:
    """Return the bundled codes by id."""
    return _cached(folder())


def ids_by_name() -> dict[str, str]:
    return {name: one.id for one in codes().values() for name in one.names}


def among(ids: Iterable[str]) -> list[str]:
    """Return those of the ids that the bundle has."""
    listed = codes()
    return [key for key in dict.fromkeys(ids) if key in listed]
