"""Annealed importance sampling: the path that starts from a mixture of tilts.

Plain importance sampling would weigh each failure by p / q at once. Those weights spread over many
orders of magnitude, since the noise around a set also decides whether it fails, and so a short run
would read low. Here the tilts fade in small steps instead, and between the steps the frames move
towards the failures that are likeliest without them.
"""

import math

import numpy as np

from catalog.measures.floor.mixture import Mixture
from catalog.measures.floor.noisy_link import NoisyLink
from catalog.measures.floor.population import LANES
from catalog.measures.floor.splitting import PathRun, RunOutcome

# The share of a run's frames that is drawn from the mixture. The others are moves.
DRAWN_SHARE = 0.2
# A frame makes so many moves at each of so many depths, which go down to the last number. Under it
# the mixture is so near the channel that one step does the rest.
MOVES, DEPTHS, LAST_DEPTH = 8, 7, 0.35


class ByTilts(PathRun):
    """A run that draws failures from a `mixture`, and then lowers its depth to 0.

    It decodes about so many `frames`, with fewer depths if they are few, and more for a long code.
    `draws` and `failures` count the frames that it starts from, by set. A set counts as found late
    unless its place is among the first `early_sets`.
    """

    def __init__(
        self, link: NoisyLink, key: int, frames: int, mixture: Mixture, early_sets: int = 0
    ) -> None:
        moves = (1 - DRAWN_SHARE) * frames
        super().__init__(link, key, moves / MOVES / DEPTHS, 0)
        self.mixture, self.early_sets, self.size = mixture, early_sets, len(self.x)
        stages = int(moves / self.size / MOVES)
        self.to_draw = max(frames - stages * self.size * MOVES, LANES)
        self.depths = [*np.linspace(1, LAST_DEPTH, stages + 1).tolist(), 0]
        self.draws, self.failures = np.zeros((2, len(mixture.chances)), int)

    def next_stage(self, link: NoisyLink) -> None:
        if self.frames:
            self._anneal(link)
        else:
            self._draw_failures(link)

    def _draw_failures(self, link: NoisyLink) -> None:
        mixture, key = self.mixture, self.key()
        frames = mixture.frames(link, self.to_draw, self.random)
        decoded = link.decode(link.tilted(mixture.tilts(link, frames), key, frames))
        self.spend(link, len(frames), decoded.iterations)
        failed = frames[decoded.failed]
        self.draws += np.bincount(frames["set"], minlength=len(self.draws))
        self.failures += np.bincount(failed["set"], minlength=len(self.draws))
        if len(failed):
            self.log_fer, failed = math.log(len(failed) / len(frames)), failed[: 2 * self.size]
            self.x = link.tilted(mixture.tilts(link, failed), key, failed).rows()
        else:
            self.give_up()

    def _anneal(self, link: NoisyLink) -> None:
        """Go to the next depth. Each frame moves under a tilt that it could have come from."""
        earlier, depth = self.depths.pop(0), self.depths[0]
        depths = [earlier, depth] if depth else [earlier]
        logs, frames = self.mixture.density(link, self.x, depths, self.key())
        self.work += len(self.x) * self.mixture.work(link)
        kept = self.reweigh(logs[1] - logs[0] if depth else -logs[0], self.size)
        self.is_done = not depth
        if depth:
            self.move(link, MOVES, self.mixture.tilts(link, frames[kept], depth))

    def outcome(self, link: NoisyLink, mixture: Mixture | None) -> RunOutcome:
        """Return the result. Its own mixture must divide it, since the learner credits its sets."""
        result = super().outcome(link, self.mixture)
        late = result.shares[self.mixture.places >= self.early_sets].sum()
        return result._replace(late=result.fer * float(late))
