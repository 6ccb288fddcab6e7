"""The standard codes' names and sizes, from `data/standards`. Nothing here loads NumPy."""

import difflib
import fnmatch
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib import resources
from typing import Any

from catalog.base.errors import InputError
from catalog.base.phrasing import either

FILES = "nr wifi wigig wimax dvbs2 dvbs2x dvbt2 atsc3 ccsds-tc ccsds-c2 ar4ja docsis"
# 5G's lifting sizes, each with the number of its set.
NR_SETS = dict(
    sorted(
        (factor << doublings, number)
        for number, factor in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
        for doublings in range(8)
        if factor << doublings <= 384
    )
)
NR_PUNCTURED_BLOCKS = 2
# The columns that share a line of DVB's or ATSC's addresses.
GROUP = 360
# By rate, the block columns of AR4JA's message.
AR4JA_BLOCKS = {"1_2": 2, "2_3": 4, "4_5": 8}
NO_OUTER_CODE = dict.fromkeys(["outer_t", "outer_rate"])


@dataclass(frozen=True)
class StandardEntry:
    """A standard code's name, sizes and table, without its matrix.

    `lifting` is the size of the table's blocks.
    """

    name: str
    citation: str
    table: Mapping[str, Any]
    n: int
    m: int
    lifting: int
    punctured: range = range(0)

    @property
    def k(self) -> int:
        return self.n - self.m + self.table.get("redundant_rows", 0)

    def outer_code(self) -> dict[str, Any]:
        """Return the bits that the standard's BCH code corrects and its rate, or None for both."""
        if not (corrected := self.table.get("outer_t")):
            return NO_OUTER_CODE
        # Its field is the smallest that has an element for each bit of a frame.
        parity = corrected * self.n.bit_length()
        return {"outer_t": corrected, "outer_rate": 1 - parity / self.k}

    def as_row(self) -> dict[str, Any]:
        bits = self.n - len(self.punctured)
        sizes = {"n": self.n, "m": self.m, "k": self.k, "bits": bits, "rate": self.k / bits}
        row = {"name": self.name, **sizes, "punctured": len(self.punctured)}
        return row | {"citation": self.citation} | self.outer_code()


def _entries_of_table(
    name: str, citation: str, table: Mapping[str, Any]
) -> Iterator[StandardEntry]:
    """Yield the codes that one table defines: one, or one for each size and rate."""
    if "addresses" in table:
        yield StandardEntry(name, citation, table, table["n"], table["n"] - table["k"], GROUP)
        return
    if "permutations" in table:
        for k in (1024, 4096, 16384):
            for rate, blocks in AR4JA_BLOCKS.items():
                size, own = k // blocks, f"{name}-{k}-r{rate}"
                last = range(k + 2 * size, k + 3 * size)
                yield StandardEntry(own, citation, table, last.stop, 3 * size, size, last)
        return
    rows = len(table["shifts"].splitlines())
    columns = max(map(int, re.findall(r"(\d+):", table["shifts"]))) + 1
    if "lifting" in table:
        sizes = {name: table["lifting"]}
    elif "scale" in table:
        sizes = {name.replace("-", f"-{columns * size}-"): size for size in range(24, 97, 4)}
    else:
        sizes = {f"{name}-z{size}": size for size in NR_SETS}
    for own, size in sizes.items():
        punctured = range(NR_PUNCTURED_BLOCKS * size * name.startswith("nr-"))
        yield StandardEntry(own, citation, table, columns * size, rows * size, size, punctured)


@cache
def standards() -> dict[str, StandardEntry]:
    """Return every standard code, by name."""
    found: dict[str, StandardEntry] = {}
    for stem in FILES.split():
        tables = tomllib.loads(
            (resources.files("catalog.data") / "standards" / f"{stem}.toml").read_text()
        )
        citation = tables.pop("citation")
        for name, table in tables.items():
            if twin := table.get("same_as"):
                found[name] = replace(found[twin], name=name, citation=citation)
            elif whole := found.get(table.get("subcode_of", "")):
                n = whole.n - table["shortened"] + table["zeros"]
                m = whole.m + len(table["even_blocks"]) + table["zeros"]
                found[name] = replace(whole, name=name, table={**whole.table, **table}, n=n, m=m)
            else:
                found |= {one.name: one for one in _entries_of_table(name, citation, table)}
    return found


def _letters_and_numbers(name: str) -> tuple[str, list[int]]:
    """Split a name into letters and numbers, so that wifi_648_1/2 is read as wifi-648-r1_2."""
    letters = re.sub(r"(?<![a-z])[rz](?=\d)|[^a-z]", "", name.lower().replace("5g", "nr"))
    return letters, [int(number) for number in re.findall(r"\d{1,9}", name.replace("5g", ""))]


def nearest(typed: str, count: int = 3) -> list[str]:
    """Return the standard names that are closest to a mistyped one, in letters and in sizes."""
    letters, numbers = _letters_and_numbers(typed[:100])

    ranked = []
    for name in standards():
        own_letters, own = _letters_and_numbers(name)
        if (likeness := difflib.SequenceMatcher(None, letters, own_letters).ratio()) >= 0.65:
            differences = (abs(a - b) / max(a, b, 1) for a, b in zip(numbers, own, strict=False))
            ranked.append((sum(differences) - 4 * likeness, name))
    return [name for _, name in sorted(ranked)[:count]]


def _unknown_name_error(typed: str) -> InputError:
    close, listing = nearest(typed), either("`catalog standards`", "catalog.standards()")
    hint = f"did you mean {' or '.join(close)}?" if close else f"{listing} lists them"
    if typed.lower().startswith("nr"):
        block = either("is named nr-K-BITS, as in nr-200-600", "comes from nr(k=200, bits=600)")
        hint = f"a 5G block {block}; for a whole base graph, {hint}"
    return InputError(f"no standard code is named {typed!r}; {hint}")


def standard_named(name: object) -> StandardEntry:
    if not isinstance(name, str) or name not in standards():
        raise _unknown_name_error(str(name))
    return standards()[name]


def matching(pattern: str) -> list[StandardEntry]:
    """Return the standards whose names match a pattern, and refuse one that matches none.

    A pattern without wildcards is a whole name, or else any part of one.
    """
    glob = pattern.lower()
    if glob not in standards() and not re.search(r"[*?\[]", glob):
        glob = f"*{glob}*"
    if names := fnmatch.filter(standards(), glob):
        return [standards()[name] for name in names]
    raise _unknown_name_error(pattern)
