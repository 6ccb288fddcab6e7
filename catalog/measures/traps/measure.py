"""The measure `traps`: its options and its jobs."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Literal

from pydantic import Field

from catalog._kernels.traps import LARGEST
from catalog.base.limits import check_memory
from catalog.base.options import OptionError, Seconds, Seed
from catalog.base.phrasing import named
from catalog.base.seeds import DEFAULT_SEED
from catalog.core.code import Code
from catalog.measures.base import Allowance, Measure, Outcome, Subject
from catalog.measures.jobs import Job, run_here
from catalog.measures.traps.census import Census
from catalog.measures.traps.counts import TrapCounts
from catalog.measures.traps.exhaustive import Level, memory_for
from catalog.measures.traps.impulses import ImpulseSearch
from catalog.measures.traps.stored_sets import TrapSets

# The default time of the count, and of the impulse search.
COUNTING_SECONDS, IMPULSE_SECONDS = 300, 10
# Where the count does not finish, the decoder gets this share of the time, up to IMPULSE_SECONDS.
IMPULSE_SHARE = 0.1


class TrapsMeasure(Measure):
    """Count a code's small trapping sets.

    A trapping set of class (a,b) is a connected set of a variable nodes, of which b check nodes
    meet an odd number. The leafless, absorbing and fully absorbing sets of each class are counted
    exhaustively, one size after another. Each size takes about five times as long as the last.
    """

    records = (TrapCounts, TrapSets)

    size: int = Field(
        8,
        ge=1,
        le=LARGEST,
        description=f"The most variable nodes in a set, a. The limit is {LARGEST}.",
    )
    checks: int = Field(4, ge=0, le=200, description="The most odd checks of a set, b.")
    elementary: bool = Field(
        False,
        description="Also count all elementary sets, in which no check node meets the set more "
        "than twice. These include every tree, so there are far more of them.",
    )
    method: Literal["auto", "exact", "impulse"] = Field(
        "auto",
        description="With exact, the sets are counted, which needs a binary code. With impulse, a "
        "decoder finds sets of any size, without proof that none is missing. With auto, they are "
        "counted, and the decoder searches too if the count does not finish.",
    )
    seconds: Seconds | None = Field(
        None,
        description=f"The most time to spend, in seconds. The default is {COUNTING_SECONDS}, or "
        f"{IMPULSE_SECONDS} for the method impulse.",
    )
    seed: Seed = DEFAULT_SEED

    def check_field(self, q: int) -> None:
        if q > 2 and self.method != "impulse":
            raise OptionError(
                "method",
                f"trapping sets are counted in binary codes only, since over GF({q}) they depend "
                f"on the labels; {named('method', 'impulse')} finds those of the binary image",
            )

    def levels(self, code: Code) -> list[Level]:
        sizes = range(1, min(self.size, code.n) + 1)
        return [Level(size, self.checks, self.elementary) for size in sizes]

    def jobs(self, subject: Subject) -> list[Job]:
        code = subject.code
        self.check_field(code.q)
        if self.method == "impulse":
            return [_BudgetedImpulseSearch(subject, self, self.seconds or IMPULSE_SECONDS, [])]
        check_memory(memory_for(code, self.size), "counting these trapping sets")
        seconds = self.seconds or COUNTING_SECONDS
        if self.method == "exact" or not code.k:
            return [_BudgetedCount(subject, self, seconds)]
        later = min(IMPULSE_SHARE * seconds, IMPULSE_SECONDS)
        return [
            _BudgetedCount(subject, self, seconds - later),
            _BudgetedImpulseSearch(subject, self, later, self.levels(code)),
        ]

    def cautions(self, code: Code, row: Mapping[str, Any]) -> Iterator[str]:
        kind = "elementary" if self.elementary else "leafless"
        proved = {
            line["a"]: line["b_up_to"] for line in row["trapping_ranges"] if line["kind"] == kind
        }
        left = [level for level in self.levels(code) if proved.get(level.size, -1) < level.checks]
        if left and self.method != "impulse":
            yield (
                f"the time ran out: the counts of sets of {left[0].size} or more variable nodes "
                "are only lower bounds"
            )

    @classmethod
    def replay(cls, subject: Subject, seconds: float) -> Iterator[str]:
        """Count afresh, and yield each level whose stored count disagrees with what is reached."""
        stored, again = subject.known(TrapCounts), Subject(subject.code)
        proved = sorted(level for level in stored.levels if stored.is_proved(level))
        run_here([Census(again, proved, seconds)])
        for level, progress in again.known(TrapCounts).levels.items():
            old, new = stored.levels[level].counts(level), progress.counts(level)
            if (progress.finished and old != new) or any(new[key] > old.get(key, 0) for key in new):
                yield (
                    f"the stored count of its trapping sets of {level.size} variable nodes is wrong"
                )

    def result(self, outcome: Outcome) -> Any:
        return outcome.frame_with("trapping_sets")


class _BudgetedCount(Census):
    """The exhaustive count, within the measure's time allowance."""

    def __init__(self, subject: Subject, options: TrapsMeasure, seconds: float) -> None:
        super().__init__(subject, options.levels(subject.code), seconds)
        self.exclusive_key = (subject.code.id, "traps")

    def start(self) -> None:
        self.allowance = Allowance(self.subject, self.seconds, "traps", self.levels[-1])
        self.seconds = self.allowance.seconds
        super().start()

    def note_progress(self) -> None:
        self.allowance.note(self.spent)

    def end(self) -> None:
        if self.left:
            self.allowance.note(math.inf)


class _BudgetedImpulseSearch(ImpulseSearch):
    """The impulse search, within the measure's time allowance.

    It is skipped if there are `levels`, and their counts are all proved.
    """

    def __init__(
        self, subject: Subject, options: TrapsMeasure, seconds: float, levels: list[Level]
    ) -> None:
        super().__init__(subject, options.seed, seconds)
        self.levels, self.exclusive_key = levels, (subject.code.id, "traps")

    def start(self) -> None:
        self.allowance = Allowance(self.subject, self.seconds, "impulses", self.seed)
        is_proved = self.subject.known(TrapCounts).is_proved
        self.finished = self.allowance.seconds <= 0 or (
            bool(self.levels) and all(map(is_proved, self.levels))
        )
        if not self.finished:
            super().start()

    def end(self) -> None:
        super().end()
        if self.has_results:
            self.allowance.note(math.inf)
