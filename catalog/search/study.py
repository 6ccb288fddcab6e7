"""What the searches share: a memory in the catalog, a clock, and the naming of winners."""

import json
import time
from collections.abc import Sequence
from typing import Any

from catalog.base.errors import StoreError
from catalog.base.names import check_name
from catalog.base.options import Options
from catalog.base.phrasing import named
from catalog.base.seeds import stream_key
from catalog.core.code import Code
from catalog.families import graph_family
from catalog.families.base import Family
from catalog.measures.base import Measure
from catalog.measures.distance.codewords import within_cap
from catalog.measures.distance.record import Distance
from catalog.runs.entries import construct
from catalog.runs.measuring import measure
from catalog.runs.workers import Workers
from catalog.store import reads
from catalog.store.connection import check_usable, reading
from catalog.store.write_buffer import WriteBuffer

# Options that may change without starting the search afresh.
_INCIDENTAL = ("seconds", "generations", "evaluations", "keep", "target")


def key_of(family: Family) -> str:
    return json.dumps({"family": family.family, **family.as_dict()}, sort_keys=True)


def family_of(key: str) -> Family:
    values = json.loads(key)
    return graph_family(values.pop("family")).parse(values)


def winners_names(name: str, keep: int) -> list[str]:
    return [name, *(f"{name}-{place}" for place in range(2, keep + 1))]


class Study:
    """One search. Its time is a total over all runs, so an interrupted one resumes."""

    def __init__(
        self, options: Options, names: Sequence[str], buffer: WriteBuffer, workers: Workers
    ) -> None:
        self.names = [check_name(name) for name in names]
        self.buffer, self.workers = buffer, workers
        values = options.as_dict()
        question = {key: values[key] for key in values if key not in _INCIDENTAL}
        kind = options.search_kind  # type: ignore[attr-defined]
        self.topic = f"search {stream_key(kind, question):016x}"
        self.seed = stream_key(self.topic) >> 1
        self._winners_key = "winners " + json.dumps([self.names, values], sort_keys=True)
        self.memory: dict[str, Any] = {}
        if check_usable(buffer.path):
            with reading(buffer.path) as connection:
                self.memory = reads.memos(connection, [self.topic])[self.topic]
                taken = reads.ids_by_name(connection, self.names)
            for name in () if self.winners else taken:
                raise StoreError(
                    f"the name {name!r} is taken; the search goes on under a new {named('name')}"
                )
        self._earlier, self._began = self.memory.get("spent", 0.0), time.monotonic()

    @property
    def spent(self) -> float:
        return self._earlier + time.monotonic() - self._began

    @property
    def winners(self) -> list[str] | None:
        """The candidates chosen, if this very request got that far before."""
        return self.memory.get(self._winners_key)

    def candidates(self, prefix: str) -> dict[str, Any]:
        return {
            key.removeprefix(prefix): value
            for key, value in self.memory.items()
            if key.startswith(prefix + "{")
        }

    def remember(self, key: str, value: Any) -> None:
        for name, content in (("spent", self.spent), (key, value)):
            self.memory[name] = content
            self.buffer.add_memo(self.topic, name, content)

    def store(
        self, winners: list[str], final: Measure | None, words: Sequence[list[list[int]]] = ()
    ) -> list[Code]:
        """Rebuild the winners from their parameters, store them and measure them afresh."""
        self.remember(self._winners_key, winners)
        entries = [
            construct(family_of(key), name) for key, name in zip(winners, self.names, strict=False)
        ]
        for entry in entries:
            self.buffer.add_entry(entry)
        subjects = self.buffer.subjects([entry.code.id for entry in entries], top_up=True)
        for subject, met in zip(subjects, words, strict=False):
            # Hiding a light word that the search met would overstate the distance.
            if met:
                subject.add(Distance(within_cap(map(tuple, met))))
        for subject in subjects:
            if final:
                measure([subject], final, self.workers)
        self.buffer.commit()
        return [entry.code for entry in entries]
