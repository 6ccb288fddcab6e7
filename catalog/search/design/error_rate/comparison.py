"""Measure the winners of a design beside their rival, on noise that the search never saw."""

import math
from dataclasses import dataclass, replace

from catalog.core.code import Code
from catalog.link.channels import rounded_point, snr_of
from catalog.link.request import link_of
from catalog.measures.error_rate.curve import USUAL_FER, Curve
from catalog.measures.error_rate.measure import ErrorRateMeasure
from catalog.measures.error_rate.operating_point import lowest_counted_power
from catalog.runs.budget import Deadline
from catalog.runs.evaluate import Evaluation
from catalog.runs.measuring import measure
from catalog.search.design.error_rate.hardware_costs import HardwareCosts
from catalog.search.design.error_rate.other_iterations import CodeAtPoint, OtherIterations
from catalog.search.design.error_rate.problem import FLOOR_MARGIN_DB, DesignProblem
from catalog.search.study import Study
from catalog.store.reads import Row

# The share of the time for the Eb/N0 under each objective.
EBN0_SHARES = {"ebn0": 0.7, "floor": 0.4}
# The shares of what is then left: for the floors, and of the rest for the other iterations.
# Sum-product comes last.
FLOORS_SHARE, ITERATIONS_SHARE = 0.45, 0.7
# The most errors that are counted at a point, unless --errors is given.
ERRORS = 400
# The options of the link that sum-product keeps.
KEPT_BY_SUM_PRODUCT = (
    "channel reads modulation demapper interleaver count outer_t axis schedule iterations"
)


def _gains(curve: Curve, rivals: dict[str, Curve | None], fer: float) -> Row:
    """Return a curve's answer for a FER, with its gain over each rival under that one's prefix."""
    row = (curve := replace(curve, target_fer=fer)).as_row()
    for prefix, rival in rivals.items():
        gain = curve.gain_columns(rival and replace(rival, target_fer=fer))
        row |= {prefix + name: value for name, value in gain.items()}
    return row


@dataclass(frozen=True, eq=False)
class Comparison:
    """The last stage of a design. The `evaluation` has the winners first, and any rival last.

    Between them is the `reordered_rival`, which is the rival with a better order of layers, if any.
    """

    problem: DesignProblem
    study: Study
    evaluation: Evaluation
    reordered_rival: Code | None

    def _sum_product(self, point: float, deadline: Deadline) -> ErrorRateMeasure:
        """Count errors under sum-product, to show whether a gain is only one for min-sum."""
        evaluation = self.evaluation
        seconds = max(deadline.left / len(evaluation.codes), 0.2)
        values = {"points": point, "errors": ERRORS, "seconds": seconds, "seed": evaluation.seed}
        link = evaluation.link.model_dump(include=set(KEPT_BY_SUM_PRODUCT.split()))
        options = ErrorRateMeasure.parse(link | values | {"decoder": "spa"})
        subjects = evaluation.buffer.subjects(list(evaluation.codes), top_up=True)
        measure(subjects, options, evaluation.workers, deadline.with_grace())
        return options

    def _other_iterations(self, curves: dict[str, Curve], fer: float, deadline: Deadline) -> Row:
        """Compare the first winner with the tuned rival. The result is kept for a later run."""
        winner, rival = next(iter(self.evaluation.codes.values())), self.reordered_rival
        rival, both = rival or self.problem.rival, []
        if not rival or winner in (rival, self.problem.rival):
            return {}
        for code in (winner, rival):
            curve = replace(curves[code.id], target_fer=fer)
            setting = link_of(curve.setting).setting(code)
            if not (curve.required and setting.iterations):
                return {}
            both.append(CodeAtPoint(code, setting, round(curve.required.point - curve.offset, 6)))
        row: Row = self.study.memory.get(key := f"other iterations {winner.id}", {})
        if not row or (None in row.values() and self.problem.options.errors):
            measured = OtherIterations(both[0], both[1], fer, self.study.seed, self.study.workers)
            self.study.remember(key, row := measured.as_row(deadline))
        return row

    def _rows(self, counted: float | None, floor_point: float | None) -> list[Row]:
        """Describe the codes. `counted` is the lowest FER that counts reach for all of them."""
        problem, evaluation = self.problem, self.evaluation
        rows, curves = self.study.described(evaluation.by_name), evaluation.curves()
        rivals = {"": problem.rival, "reordered_": self.reordered_rival or problem.rival}
        for row in rows:
            code, curve = evaluation.codes[row["id"]], curves[row["id"]]
            row |= {
                "is_rival": code == problem.rival,
                "is_reordered_rival": code == self.reordered_rival,
            }
            others = {
                prefix: curves[one.id] if one and code not in (one, problem.rival) else None
                for prefix, one in rivals.items()
            }
            row |= _gains(curve, others, problem.target_fer) | curve.floor_columns(floor_point)
            row["objective"] = row["floor" if problem.options.objective == "floor" else "point"]
            row["counted"] = _gains(curve, others, counted or problem.target_fer)
            row |= HardwareCosts(code).as_row()
        return rows

    def rows(self, seconds: float) -> list[Row]:
        """Measure the codes alike for about so many seconds, and return a row for each."""
        problem, evaluation, deadline = self.problem, self.evaluation, Deadline(seconds)
        options, channel = problem.options, problem.link.channel
        evaluation.prepare(share := deadline.share(EBN0_SHARES[options.objective]))
        evaluation.measure(Deadline() if options.errors else share, options.errors or ERRORS)
        deadline = Deadline(max(deadline.left, seconds * (1 - EBN0_SHARES[options.objective]) / 2))
        curves, floor_point, spa, iterations = evaluation.curves(), options.point, None, {}
        counts = [one.counts for one in curves.values()]
        counted = lowest_counted_power(counts, problem.target_fer, channel)

        def snr_for(fer: float) -> float:
            found = replace(list(curves.values())[-1], target_fer=fer).required
            return snr_of(channel, found.point) if found else math.nan

        if counted and floor_point is None:
            lowest = snr_for(problem.target_fer)
            lowest = snr_for(counted) if math.isnan(lowest) else lowest
            floor_point = rounded_point(channel, lowest + FLOOR_MARGIN_DB)
        if floor_point is not None:
            floors = deadline.share(FLOORS_SHARE if counted and problem.rival else 1)
            evaluation.estimate_floors(floor_point, floors, is_final=True)
        if counted and problem.rival:
            share = Deadline() if options.errors else deadline.share(ITERATIONS_SHARE)
            iterations = self._other_iterations(curves, fer := max(counted, USUAL_FER), share)
            if problem.link.decoder_name() != "spa":
                spa = self._sum_product(rounded_point(channel, snr_for(fer)), deadline)
        rows = self._rows(counted, floor_point)
        for row in rows:
            row["at_point"] = spa and spa.counts_in(evaluation.codes[row["id"]], row)
        return [rows[0] | iterations, *rows[1:]]
