"""Feed the readers damaged files: python -m benchmarks.fuzzing [SECONDS] [SEED]."""

import random
import signal
import sys
import time
import traceback
import warnings
from collections import Counter

from tests.formats import mutations

# A file of a few kilobytes that takes longer than this is a hang.
PATIENCE = 10


class Hang(BaseException):
    """Raised by the alarm when a reader takes longer than PATIENCE seconds."""


def _interrupt(*_: object) -> None:
    raise Hang


def main(seconds: int = 600, seed: int = 0) -> None:
    warnings.simplefilter("error")
    signal.signal(signal.SIGALRM, _interrupt)
    draws, end = random.Random(seed), time.monotonic() + seconds
    outcomes: Counter[str] = Counter()
    places, slowest = set(), 0.0
    while (began := time.monotonic()) < end:
        # A .mat file takes a process, and so as long as hundreds of the others.
        data, options = mutations.draw(draws, with_mat=draws.random() < 0.03)
        signal.alarm(PATIENCE)
        try:
            outcomes["read" if mutations.outcome(data, options) else "refused"] += 1
        except (Exception, Hang) as error:
            outcomes["hung" if isinstance(error, Hang) else "crashed"] += 1
            place = traceback.format_exc(limit=-3)
            if (key := tuple(place.splitlines()[:-1])) not in places:
                places.add(key)
                print(f"{options} {data[:600]!r}\n{place}", flush=True)
        signal.alarm(0)
        slowest = max(slowest, time.monotonic() - began)
    counts = ", ".join(f"{outcomes[key]:,} {key}" for key in ("read", "refused", "crashed", "hung"))
    print(f"{outcomes.total():,} files in {seconds} s: {counts}; the slowest took {slowest:.1f} s")
    sys.exit(bool(places))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
