"""Search for an error rate, store the winners, and measure them beside their rival."""

from dataclasses import replace

from catalog.base.names import MAX_NAME
from catalog.base.progress import say
from catalog.core.code import Code
from catalog.link.decoder_options import BEST
from catalog.link.request import with_correction
from catalog.runs import budget, naming
from catalog.runs.entries import construct
from catalog.runs.evaluate import Evaluation
from catalog.search.design import proposals
from catalog.search.design.error_rate.comparison import Comparison
from catalog.search.design.error_rate.local_search import LocalSearch, NoCandidate
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.design.options import DesignOptions
from catalog.search.study import SearchResult, Study, family_of
from catalog.store import reads
from catalog.store.connection import reading

# The search's share of the time. It is larger if --errors lets the counting take what it takes.
SEARCH, SEARCH_BEFORE_COUNTING = 0.62, 0.85
# The fewest frames in which a search finds the waterfall, tries some codes and measures the best.
# It also needs the time to build so many candidates one after another.
LEAST_FRAMES, LEAST_CANDIDATES = 20_000, 5


def _problem(
    options: DesignOptions, study: Study, rival: Code | None, start: Code | None
) -> DesignProblem:
    """Return the problem, with the limits under which any stored search of it began."""
    # The searches of releases without a fit have a state that does not say.
    if (state := study.memory.get("state")) and state.get("is_loose", True):
        reason = "it goes on from a stored search without those limits"
        return DesignProblem.loose(options, rival, start, reason)
    return DesignProblem.of(options, rival, start)


def _reserve(problem: DesignProblem, study: Study) -> None:
    """Set aside the time to store the winners, or refuse too small a budget."""
    building = 0 if problem.rival else proposals.building_seconds(problem.options)
    frames = LEAST_FRAMES * budget.frame_seconds(problem.edges, problem.link, problem.options.q)
    drawing = budget.PROTOGRAPH * problem.constraints.edges**2 if problem.constraints else 0
    searching = LEAST_CANDIDATES * max(building, drawing) + frames / study.workers.count
    study.reserve(problem.edges, building, searching)


def _search(problem: DesignProblem, study: Study, seconds: float) -> list[str]:
    """Search until the time is up, and return the winners' keys."""
    if problem.warning:
        say(f"warning: {problem.warning}")
    best = dict(LocalSearch(problem, study, seconds).run())
    study.remember("factors", study.memory.get("factors", {}) | best)
    study.remember("searched", study.spent)
    return list(best)


def _stored_reordered_rival(study: Study, rival: str) -> dict[str, Code]:
    """Store the rival in its best order of layers, if that is another, and return it by name."""
    if not (key := study.memory["state"].get("reordered_rival")):
        return {}
    name = f"{rival[: MAX_NAME // 2]}-reordered"
    entry = construct(family_of(key), name, f"The code {rival}, with its block rows reordered.")
    with reading(study.buffer.path) as connection:
        owner = reads.name_owners(connection, [name]).get(name, entry.code.id)
    if owner != entry.code.id:
        entry = replace(entry, name=f"{name}-{entry.code.id[:8]}")
    study.buffer.add_entry(entry)
    study.buffer.commit()
    return {entry.name: entry.code}


def design(options: DesignOptions, study: Study) -> SearchResult:
    """Search for a code, store the winners, and measure them beside any rival."""
    buffer, workers = study.buffer, study.workers
    typed = options.model_dump(include={"beat", "start"}, exclude_none=True)
    found = {key: naming.find(buffer.path, [typed[key]], tell=True)[0] for key in typed}
    given = {key: naming.code_for(buffer.path, found[key]) for key in found}
    rival, start = given.get("beat"), given.get("start")
    study.count = study.memory.get("state", {}).get("count", 0)
    _reserve(problem := _problem(options, study, rival, start), study)
    naming.store_named(buffer.path, [found["beat"]] if rival else [])
    share, is_new = SEARCH_BEFORE_COUNTING if options.errors else SEARCH, not study.winners
    try:
        keys = study.winners or _search(problem, study, share * study.seconds)
    except NoCandidate:
        if problem.is_loose or options.has_limits:
            raise
        problem = DesignProblem.loose(options, rival, start, "no such code could be built")
        keys = _search(problem, study, share * study.seconds)
    result = study.finish(keys, None)
    reordered = _stored_reordered_rival(study, found["beat"].match.name) if rival else {}
    codes = dict(zip(study.names, result.codes, strict=False)) | reordered
    codes |= {found["beat"].match.name: rival} if rival else {}
    setting = with_correction(options.setting_among([]), BEST if problem.is_tuned else None)
    question = codes, setting, problem.target_fer
    evaluation = Evaluation(*question, buffer, workers, options.seed, options.axis)
    for code, key in zip(result.codes, keys, strict=False):
        evaluation.set_correction(code.id, study.memory["factors"][key])
    # A search that met its target early ends early, and a finished command has no time left.
    total = min(study.memory["searched"] / share, options.seconds)
    seconds = max(total - study.spent, (1 - share) * total / 2 * is_new)
    reordered_rival = next(iter(reordered.values()), None)
    rows = Comparison(problem, study, evaluation, reordered_rival).rows(seconds)
    study.remember("spent", study.spent)
    # The first candidate is scored before the search counts any.
    return replace(
        result, candidates=result.candidates + 1, rows=rows, reordered_rival=reordered_rival
    )
