"""Search for an error rate, store the winners, and measure them beside their rival."""

import math
from dataclasses import replace

from catalog.link.channels import rounded_point, snr_of
from catalog.link.decoder_options import BEST
from catalog.link.request import with_correction
from catalog.measures.error_rate.curve import USUAL_FER, Curve
from catalog.measures.error_rate.measure import ErrorRateMeasure
from catalog.measures.error_rate.operating_point import lowest_counted_power
from catalog.runs import budget, naming
from catalog.runs.budget import Deadline
from catalog.runs.evaluate import Evaluation
from catalog.runs.measuring import measure
from catalog.search.design import proposals
from catalog.search.design.error_rate.local_search import LocalSearch
from catalog.search.design.error_rate.problem import FLOOR_MARGIN_DB, DesignProblem
from catalog.search.design.options import DesignOptions
from catalog.search.study import SearchResult, Study
from catalog.store.reads import Row

# The search's share of the time. It is larger if --errors lets the counting take what it takes.
SEARCH, SEARCH_BEFORE_COUNTING = 0.62, 0.85
# Of the rest, the share for the Eb/N0 under each objective. Floors and sum-product follow.
EBN0_SHARES = {"ebn0": 0.8, "floor": 0.4}
# The fewest frames in which a search finds the waterfall, tries some codes and measures the best.
# It also needs the time to build so many candidates one after another.
LEAST_FRAMES, LEAST_CANDIDATES = 20_000, 5
# The most errors that are counted at a point, unless --errors is given.
ERRORS = 400
# The options of the link that sum-product keeps.
KEPT_BY_SUM_PRODUCT = (
    "channel reads modulation demapper interleaver count outer_t axis schedule iterations"
)


def _sum_product(evaluation: Evaluation, point: float, deadline: Deadline) -> ErrorRateMeasure:
    """Count errors under sum-product, to show whether a gain is only one for min-sum."""
    seconds = max(deadline.left / len(evaluation.codes), 0.2)
    values = {"points": point, "errors": ERRORS, "seconds": seconds, "seed": evaluation.seed}
    link = evaluation.link.model_dump(include=set(KEPT_BY_SUM_PRODUCT.split()))
    options = ErrorRateMeasure.parse(link | values | {"decoder": "spa"})
    subjects = evaluation.buffer.subjects(list(evaluation.codes), top_up=True)
    measure(subjects, options, evaluation.workers, deadline.with_grace())
    return options


def _answer(curve: Curve, rival: Curve | None, fer: float) -> Row:
    curve = replace(curve, target_fer=fer)
    return curve.as_row() | curve.gain_columns(rival and replace(rival, target_fer=fer))


def _comparison(
    problem: DesignProblem, study: Study, evaluation: Evaluation, seconds: float
) -> list[Row]:
    """Measure the codes alike, on noise that the search never saw. The rival, if any, is last."""
    options, deadline, channel = problem.options, Deadline(seconds), problem.link.channel
    evaluation.prepare(share := deadline.share(EBN0_SHARES[options.objective]))
    evaluation.measure(Deadline() if options.errors else share, options.errors or ERRORS)
    deadline = Deadline(max(deadline.left, seconds * (1 - EBN0_SHARES[options.objective]) / 2))
    curves, floor_point, spa = list(evaluation.curves().values()), options.point, None
    counted = lowest_counted_power([one.counts for one in curves], problem.target_fer, channel)

    def snr_for(fer: float, curve: Curve = curves[-1]) -> float:
        found = replace(curve, target_fer=fer).required
        return snr_of(channel, found.point) if found else math.nan

    if counted and floor_point is None:
        lowest = snr_for(problem.target_fer if curves[-1].required else counted)
        floor_point = rounded_point(channel, lowest + FLOOR_MARGIN_DB)
    has_spa = counted and problem.rival and problem.link.decoder_name() != "spa"
    if floor_point is not None:
        evaluation.estimate_floors(
            floor_point, deadline.share(0.6 if has_spa else 1), is_final=True
        )
    if counted and has_spa:
        point = rounded_point(channel, snr_for(max(counted, USUAL_FER)))
        spa = _sum_product(evaluation, point, deadline)
    rows, by_id = study.described(evaluation.by_name), evaluation.curves()
    for row in rows:
        curve, row["is_rival"] = by_id[row["id"]], evaluation.codes[row["id"]] == problem.rival
        rival = by_id[problem.rival.id] if problem.rival and not row["is_rival"] else None
        row |= _answer(curve, rival, problem.target_fer) | curve.floor_columns(floor_point)
        row["objective"] = row["floor" if options.objective == "floor" else "point"]
        row["counted"] = _answer(curve, rival, counted or problem.target_fer)
        row["at_point"] = spa and spa.counts_in(evaluation.codes[row["id"]], row)
    return rows


def design(options: DesignOptions, study: Study) -> SearchResult:
    """Search for a code, store the winners, and measure them beside any rival."""
    buffer, workers = study.buffer, study.workers
    typed = options.model_dump(include={"beat", "start"}, exclude_none=True)
    named = {key: naming.find(buffer.path, [typed[key]], tell=True)[0] for key in typed}
    given = {key: naming.code_for(buffer.path, named[key]) for key in named}
    problem = DesignProblem.of(options, given.get("beat"), given.get("start"))
    building = 0 if problem.rival else proposals.building_seconds(options)
    frames = LEAST_FRAMES * budget.frame_seconds(problem.edges, problem.link, options.q)
    drawing = budget.PROTOGRAPH * problem.constraints.edges**2 if problem.constraints else 0
    searching = LEAST_CANDIDATES * max(building, drawing) + frames / workers.count
    study.reserve(problem.edges, building, searching)
    naming.store_named(buffer.path, [named["beat"]] if problem.rival else [])
    share, is_new = SEARCH_BEFORE_COUNTING if options.errors else SEARCH, not study.winners
    search = LocalSearch(problem, study, share * study.seconds)
    if not (keys := study.winners):
        best = dict(search.run())
        study.remember("factors", study.memory.get("factors", {}) | best)
        study.remember("searched", study.spent)
        keys = list(best)
    result = study.finish(keys, None)
    codes = dict(zip(study.names, result.codes, strict=False))
    codes |= {named["beat"].match.name: problem.rival} if problem.rival else {}
    setting = with_correction(options.setting_among([]), BEST if problem.is_tuned else None)
    question = codes, setting, problem.target_fer
    evaluation = Evaluation(*question, buffer, workers, options.seed, options.axis)
    for code, key in zip(result.codes, keys, strict=False):
        evaluation.set_correction(code.id, study.memory["factors"][key])
    # A search that met its target early ends early, and a finished command has no time left.
    total = min(study.memory["searched"] / share, options.seconds)
    seconds = max(total - study.spent, (1 - share) * total / 2 * is_new)
    rows = _comparison(problem, study, evaluation, seconds)
    study.remember("spent", study.spent)
    # The first candidate is scored before the search counts any.
    return replace(result, candidates=result.candidates + 1, rows=rows)
