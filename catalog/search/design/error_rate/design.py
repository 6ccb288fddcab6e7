"""Search for an error rate, store the winners, and measure them beside their rival."""

from dataclasses import dataclass

from catalog.base.options import OptionError
from catalog.runs import naming
from catalog.runs.workers import Workers
from catalog.search.design.error_rate.local_search import LocalSearch
from catalog.search.design.error_rate.problem import DesignProblem
from catalog.search.design.error_rate.settling import Entrant, Settling
from catalog.search.design.options import DesignOptions
from catalog.search.study import Study, winners_names
from catalog.store.write_buffer import WriteBuffer

# Of the time, for the search; and if the errors to count are given, which takes what it takes.
SEARCH, SEARCH_BEFORE_COUNTING = 0.62, 0.85


@dataclass(frozen=True)
class Contest:
    """The winners are in the search's order."""

    winners: list[Entrant]
    rival: Entrant | None
    target_fer: float
    candidates: int

    @property
    def entrants(self) -> list[Entrant]:
        """A rival that is itself among the winners stands once."""
        is_apart = self.rival and all(one.code != self.rival.code for one in self.winners)
        return [*self.winners, self.rival] if self.rival and is_apart else self.winners

    def figure(self, objective: str) -> float | None:
        best = self.winners[0]
        if objective == "floor":
            return best.floor["fer"] if best.floor else None
        return best.needs[self.target_fer].point if self.target_fer in best.needs else None


def design(options: DesignOptions, name: str, buffer: WriteBuffer, workers: Workers) -> Contest:
    named = naming.find(buffer.path, [options.beat], tell=True) if options.beat else []
    rival = naming.code_for(buffer.path, named[0]) if named else None
    problem = DesignProblem.against(options, rival) if rival else DesignProblem.of_sizes(options)
    if not problem.variants:
        raise OptionError("families", "none of them can have this size and these degrees")
    # A name may pass to another code, and a longer count needs no new search.
    question = options.model_copy(update={"beat": rival and rival.id, "errors": None})
    if options.start:
        start = naming.code_for(buffer.path, *naming.find(buffer.path, [options.start], tell=True))
        problem = problem.starting_from(start)
        question = question.model_copy(update={"start": start.id})
    study = Study(question, winners_names(name, options.keep), buffer, workers)
    naming.store_standards(buffer.path, named)
    share = SEARCH_BEFORE_COUNTING if options.errors else SEARCH
    search = LocalSearch(problem, study, share * options.seconds)
    if not (keys := study.winners):
        best = search.run()
        study.remember("factors", study.memory.get("factors", {}) | dict(best))
        study.remember("searched", study.spent)
        keys = [candidate.key for candidate in best]
    winners = [
        Entrant(name, code, study.memory["factors"][key])
        for name, code, key in zip(study.names, study.store(keys, None), keys, strict=False)
    ]
    beaten = Entrant(named[0].match.name, rival, problem.first_factor) if rival else None
    # A search that met its target early ends early.
    seconds = min(study.memory["searched"] / share, options.seconds)
    settling = Settling(problem, study, (1 - share) * seconds)
    contest = Contest(winners, beaten, problem.target_fer, search.count)
    settling.run(contest.entrants)
    return contest
