"""Close in on the minimum distance from both sides, sharing the time among the searches."""

import uuid
from collections import Counter
from dataclasses import replace
from functools import partial

from catalog.base.options import OptionError
from catalog.base.seeds import stream_key
from catalog.measures.base import Subject
from catalog.measures.distance import exact_search, slices
from catalog.measures.distance.codewords import WEIGHT_WINDOW, as_symbols, heaviest_uncapped_weight
from catalog.measures.distance.proof import Proof
from catalog.measures.distance.record import Distance, Effort
from catalog.measures.distance.sent import note_sent
from catalog.measures.distance.slices import SearchSetup, SliceResult
from catalog.measures.jobs import Job, Status, Task

# Each method's share of the time in `auto`, relative to the others that suit the code.
TIME_SHARES = {"beam": 0.5, "impulse": 0.72, "isd": 0.03, "exact": 0.2, "stopping": 0.05}
# Information set decoding does well only on short codes, so up to this many bits it gets more.
SHORT_CODE, SHORT_ISD_SHARE = 300, 0.3
# The share of an exhaustive search that is forecast to prove the distance in the time left.
FINISHING_SHARE = 6.0
# The range of the seconds that one task is given.
MIN_SLICE, MAX_SLICE = 0.03, 1.0
# Up to this length, a search that found no word takes one from the generator matrix.
MAX_FALLBACK_BITS = 200_000


class DistanceSearch(Job):
    """The job that shares `seconds` among the search methods, in slices of time.

    It resumes from what the subject knows, and adds each finding to it as it comes.
    """

    def __init__(
        self, subject: Subject, methods: list[str], up_to: int | None, seed: int, seconds: float
    ) -> None:
        self.subject, self.code = subject, subject.code
        self.methods, self.up_to, self.seed, self.seconds = methods, up_to, seed, seconds
        self.bits = self.code.n * self.code.field.bits
        self.run, self.slices, self.reserved_seconds = uuid.uuid4().hex, 0, 0.0
        self.efforts: dict[str, Effort] = {}
        self.weighted_time: Counter[str] = Counter()
        self.proofs: dict[str, Proof] = {}
        # Tasks that the others wait for.
        self.setup_tasks = [Task(partial(slices.prepare, self.code, methods), self.begin)]
        self.searching = False

    @property
    def known(self) -> Distance:
        return self.subject.known(Distance)

    @property
    def lower(self) -> int:
        """The best lower bound on the distance from any source."""
        return max(self.subject.dmin_lower, self.known.lower, self.known.stopping_lower)

    def begin(self, setup: SearchSetup) -> None:
        """Set up the searches from the result of `slices.prepare`, resuming any stored ones."""
        known, self.setup = self.known, setup
        if not (setup.forest and setup.forest.is_accumulator):
            if self.methods == ["beam"]:
                raise OptionError(
                    "method",
                    "beam is for codes whose parity is one accumulator, and whose other columns "
                    "have degrees of 3 or more",
                )
            self.methods = [method for method in self.methods if method != "beam"]
        # Earlier work moves the keys on, so a second run tries new orderings.
        self.earlier_steps = sum(effort.steps for effort in known.efforts)
        self.seen = set(known.words)
        note_sent(self.subject, known.words)
        if "exact" in self.methods:
            searched, stored = max(known.searched_to, self.lower - 1), known.unfinished.get("exact")
            self.proofs["exact"] = Proof(setup.words, searched, setup.only_even, stored, self.cores)
            if not self.is_finished("exact") and exact_search.is_enumerable(self.code):
                self.setup_tasks.append(
                    Task(partial(slices.enumeration, self.code), self.enumerated)
                )
        if "stopping" in self.methods:
            searched, stored = known.stopping_searched_to, known.unfinished.get("stopping")
            graph = setup.stopping_sets
            self.proofs["stopping"] = Proof(graph, searched, False, stored, self.cores)

    def enumerated(self, found: SliceResult) -> None:
        """Accept the result of weighing every codeword, which proves the whole capped profile."""
        effort = Effort(self.run, "enumeration", 0, found.steps, found.seconds)
        self.add_findings(
            Distance(found.sets, len(found.sets[0]) + WEIGHT_WINDOW, efforts=[effort])
        )

    def add_findings(self, findings: Distance) -> None:
        """Add findings to the subject, without the words that were already seen."""
        findings = replace(
            findings, words=[word for word in findings.words if word not in self.seen]
        )
        self.seen.update(findings.words)
        note_sent(self.subject, findings.words)
        if findings.words:
            # A codeword's support is a stopping set.
            support = as_symbols(findings.words[0], self.code.field.bits)[0]
            findings = replace(findings, stopping_set=support)
        self.subject.add(findings)

    def last_weight(self) -> float:
        """Return the weight up to which the counts are to be proved.

        It stays below twice the distance, from where the search would miss sums of words.
        """
        upper = self.known.upper
        if upper is None:
            return self.bits
        wanted = min(max(self.up_to or 0, upper), 2 * upper - 1)
        return min(wanted, max(heaviest_uncapped_weight(self.known.words), upper - 1))

    def is_finished(self, method: str) -> bool:
        if method == "stopping":
            smallest = self.known.stopping_set
            return self.proofs[method].weight >= (len(smallest) if smallest else self.code.n + 1)
        return "exact" in self.methods and self.known.searched_to >= self.last_weight()

    def share(self, method: str) -> float:
        """Return a method's current share of the time, relative to those of the others."""
        if method == "exact" and self.known.upper:
            forecast = self.proofs[method].seconds_to_reach(self.known.upper - 1)
            if 0 < forecast < 0.7 * (self.seconds - self.spent) * self.cores:
                return FINISHING_SHARE
        return (
            SHORT_ISD_SHARE if method == "isd" and self.bits <= SHORT_CODE else TIME_SHARES[method]
        )

    def charge(self, method: str, seconds: float) -> None:
        """Add seconds to a method's account, weighted by the inverse of its share."""
        self.weighted_time[method] += round(1e6 * seconds / self.share(method))

    def next_task(self, spare: bool) -> Task | None:
        if self.running >= (self.cores if self.searching else 1):
            return None
        if self.setup_tasks:
            return self.setup_tasks.pop()
        self.searching = True
        if (task := self.next_slice()) or self.running:
            return task
        if not self.known.words and "impulse" in self.methods and self.bits <= MAX_FALLBACK_BITS:
            return Task(
                partial(slices.any_word, self.code), lambda w: self.add_findings(Distance([w]))
            )
        return None

    def next_slice(self) -> Task | None:
        """Return a task for the method furthest behind its share, or None if none can run now."""
        ready = [
            method
            for method in self.methods
            if not self.is_finished(method)
            and (method not in self.proofs or self.proofs[method].idle_shard() is not None)
        ]
        left = self.seconds - self.spent
        available = left if self.alone else left * self.cores - self.reserved_seconds
        if not self.slices:
            # One slice is run even if the set-up took all the time.
            available = max(available, min(self.seconds, MIN_SLICE))
        if not ready or available <= 0:
            return None
        method = min(ready, key=lambda method: self.weighted_time[method])
        used = self.spent if self.alone else self.spent * self.cores
        seconds = min(max(used / 8, MIN_SLICE), MAX_SLICE, available)
        self.slices, self.reserved_seconds = self.slices + 1, self.reserved_seconds + seconds
        self.charge(method, seconds)
        if method not in self.proofs:
            key = stream_key(self.code.id, self.seed, self.earlier_steps, self.slices)
            limit = int(min(heaviest_uncapped_weight(self.known.words), self.bits))
            run = partial(slices.random_slice, self.setup, method, key, limit, seconds)
            return Task(run, partial(self.accept, method, 0, seconds))
        proof = self.proofs[method]
        shard = proof.idle_shard() or 0
        proof.running.add(shard)
        place = (proof.weight, shard, len(proof.cursors), proof.cursors[shard] or [])
        run = partial(slices.exact_slice, proof.space, method == "stopping", *place, seconds)
        return Task(run, partial(self.accept, method, shard, seconds))

    def accept(self, method: str, shard: int, granted: float, found: SliceResult) -> None:
        """Take in a slice's result, and correct the accounts by the time that it really took."""
        self.reserved_seconds -= granted
        self.charge(method, found.seconds - granted)
        effort = self.efforts.get(method) or Effort(self.run, method, self.seed)
        self.efforts[method] = replace(
            effort, steps=effort.steps + found.steps, seconds=effort.seconds + found.seconds
        )
        findings = Distance(efforts=[self.efforts[method]])
        if method not in self.proofs:
            self.add_findings(replace(findings, words=found.sets))
            return
        proof = self.proofs[method]
        proof.advance(shard, found.cursor, found.seconds)
        findings = replace(findings, unfinished={method: proof.saved()})
        if method == "exact":
            self.add_findings(replace(findings, words=found.sets, searched_to=proof.searched_to))
        else:
            smallest = min(found.sets, key=len, default=None)
            self.add_findings(
                replace(findings, stopping_set=smallest, stopping_searched_to=proof.searched_to)
            )

    def status(self) -> Status:
        upper = self.known.upper
        bounds = f"{self.lower} to {upper}" if upper else f"at least {self.lower}"
        return f"distance {bounds}", self.spent, self.seconds
