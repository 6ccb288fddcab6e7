"""Which method and size to try next, and with how much work.

A size that fails says little about the next one down, since a pattern exists at few sizes and suits
fewer. So every size under the best stays in play. Each method spends some of its time on
subproblems that it has not tried, mostly just under the best, and the rest on retrying with more
work those that came closest. The methods that found the latest liftings get most of the time.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from catalog.base.seeds import stream_key
from catalog.search.liftings.attempts import Subproblem, variants
from catalog.search.liftings.options import LiftingOptions
from catalog.search.liftings.task import AttemptResult, AttemptState

# The work of a first attempt, its factor for each retry, and the retries after which it stays.
FIRST_WORK, GROWTH, MAX_ROUNDS = 100_000, 3, 13
# The shares of time that the finders of the best lifting, and of those before it, get on top of 1.
REWARDS = (8, 2, 1)
# A method's time for first attempts, as a share of its time for retries.
FIRST_ATTEMPTS_SHARE = 0.4
# Each unit of shortfall divides a subproblem's time by this.
PENALTY = 3.0
# Sizes within about this fraction under the best count as equally near.
NEAR_FRACTION = 0.02
# Until there is a lifting, the sizes tried grow by this with each attempt that fails.
SIZE_GROWTH = 1.05
# The sizes looked through for an untried subproblem: as a rule, and before giving up.
FEW_SIZES, MANY_SIZES = 64, 4096
# Every attempt counts as taking at least this long.
LEAST_SECONDS = 0.002
Saved = dict[str, Any]


class LastAttempt(NamedTuple):
    """The number of attempts at a subproblem, `rounds`, and how the last of them went."""

    rounds: int
    seconds: float
    shortfall: float
    state: AttemptState


class PlannedAttempt(NamedTuple):
    """An attempt to be made at a subproblem that has had `rounds` of them.

    `charged` is the time that it is expected to take, which its method pays in advance.
    """

    subproblem: Subproblem
    rounds: int
    charged: float

    @property
    def work(self) -> int:
        return FIRST_WORK * GROWTH ** min(self.rounds, MAX_ROUNDS)


class Portfolio:
    """The scheduler that shares a search's time among methods and circulant sizes.

    Sizes from `least` to `top` are in play. `finders` are the last methods that lowered the top.
    """

    def __init__(self, options: LiftingOptions, least: int, seed: int, saved: Saved) -> None:
        self.variants, self.least, self.largest = partial(variants, options), least, options.largest
        self.top, self.finders = int(saved.get("top", least)), list[str](saved.get("finders", ()))
        self.attempts, methods = int(saved.get("attempts", 0)), options.allowed_methods
        self.tried: dict[str, dict[Subproblem, LastAttempt]] = {method: {} for method in methods}
        self.running: set[Subproblem] = set()
        # The time had so far over the share due, by method and by whether it is for first attempts.
        self.clocks = {(method, new): 0.0 for method in methods for new in (True, False)}
        self.random = np.random.default_rng(stream_key(seed, saved.get("attempts", 0)))
        for row in saved.get("tried", ()):
            self.tried[row[0]][Subproblem(*row[:3])] = LastAttempt(*row[3:])

    def saved(self) -> Saved:
        """Return the state as JSON values, from which a new portfolio goes on."""
        tried = [[*key, *value] for own in self.tried.values() for key, value in own.items()]
        return {"top": self.top, "finders": self.finders, "attempts": self.attempts, "tried": tried}

    def is_ruled_out(self, size: int) -> bool:
        """Return whether a search of all shift matrices has found none of this size."""
        tried = self.tried.get("free", {}).get(Subproblem("free", size, 0))
        return tried is not None and tried.state == "exhausted"

    def _untried_at(self, method: str, size: int) -> list[Subproblem]:
        if self.is_ruled_out(size):
            return []
        every = (Subproblem(method, size, number) for number in range(self.variants(method, size)))
        return [one for one in every if one not in self.tried[method] and one not in self.running]

    def _first_attempt(self, method: str, scanned: int) -> PlannedAttempt | None:
        """Plan an attempt at an untried subproblem, looking through up to `scanned` sizes.

        Its distance from the top is log-uniform, for both long strides and the last steps.
        """
        span = self.top - self.least + 1
        below = 0 if self._is_rising else int((span + 1) ** self.random.random()) - 1
        for step in range(min(span, scanned)):
            if untried := self._untried_at(method, self.top - (below + step) % span):
                return PlannedAttempt(untried[self.random.integers(len(untried))], 0, LEAST_SECONDS)
        return None

    def _retry(self, method: str) -> PlannedAttempt | None:
        """Plan another attempt at the open subproblem that is cheapest, nearest and closest to
        solved."""
        tried = self.tried[method]

        def cost(subproblem: Subproblem) -> float:
            last, distance = tried[subproblem], (1 + NEAR_FRACTION) * self.top + 1 - subproblem.size
            return math.log(last.seconds * distance) + last.shortfall * math.log(PENALTY)

        idle = (one for one in tried if tried[one].state == "open" and one not in self.running)
        best = min((one for one in idle if not self.is_ruled_out(one.size)), key=cost, default=None)
        return best and PlannedAttempt(best, tried[best].rounds, GROWTH * tried[best].seconds)

    def _charge(self, plan: PlannedAttempt, seconds: float) -> None:
        """Add time to the clock of the attempt's method, divided by that method's share."""
        method, new = plan.subproblem.method, not plan.rounds
        rewards = zip(reversed(self.finders), REWARDS, strict=False)
        share = 1 + sum(reward for finder, reward in rewards if finder == method)
        self.clocks[method, new] += seconds / share / (FIRST_ATTEMPTS_SHARE if new else 1)

    def next_attempt(self) -> PlannedAttempt | None:
        """Plan the next attempt, or return None if all that is left to try is running."""
        while not (plan := self._due_attempt()) and self._is_rising:
            self._rise()
        if not (plan := plan or self._last_resort()):
            return None
        self.running.add(plan.subproblem)
        self._charge(plan, plan.charged)
        self.attempts += 1
        return plan

    def _due_attempt(self) -> PlannedAttempt | None:
        """Plan an attempt for the clock that is furthest behind and has something to try."""
        idle: list[tuple[str, bool]] = []
        for method, new in sorted(self.clocks, key=self.clocks.__getitem__):
            if plan := self._first_attempt(method, FEW_SIZES) if new else self._retry(method):
                # Time without anything to do is not saved up.
                self.clocks |= dict.fromkeys(idle, self.clocks[method, new] + LEAST_SECONDS)
                return plan
            idle.append((method, new))
        return None

    def _last_resort(self) -> PlannedAttempt | None:
        """Plan a first attempt by any method, looking through many more sizes."""
        attempts = (self._first_attempt(method, MANY_SIZES) for method in self.tried)
        return next(filter(None, attempts), None)

    @property
    def _is_rising(self) -> bool:
        """Whether the sizes tried still grow, because no lifting has been found."""
        return not self.finders and self.top < self.largest

    def _rise(self) -> None:
        self.top = min(math.ceil(SIZE_GROWTH * self.top), self.largest)

    def record(self, plan: PlannedAttempt, result: AttemptResult, seconds: float) -> None:
        """Take in the result of an attempt, whose size must still be in play."""
        subproblem, seconds = plan.subproblem, max(seconds, LEAST_SECONDS)
        self.running.remove(subproblem)
        self._charge(plan, seconds - plan.charged)
        if result.shifts is None:
            tried = LastAttempt(plan.rounds + 1, seconds, float(result.shortfall), result.state)
            self.tried[subproblem.method][subproblem] = tried
            if self._is_rising:
                self._rise()
            return
        self.top = subproblem.size - 1
        self.finders = [*self.finders, subproblem.method][-len(REWARDS) :]
        self.running = {other for other in self.running if other.size <= self.top}
        for method, own in self.tried.items():
            self.tried[method] = {key: own[key] for key in own if key.size <= self.top}

    def proved_least(self) -> int:
        """Return the least size that neither the bound nor a search of all matrices rules out."""
        size = self.least
        while self.is_ruled_out(size):
            size += 1
        return size
