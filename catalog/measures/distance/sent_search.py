"""Search a rate-matched code by transmitted weight: the same searches, on its transmitted bits."""

from functools import partial

from catalog.base.progress import say
from catalog.measures.base import Subject
from catalog.measures.distance import slices
from catalog.measures.distance.codewords import as_symbols, within_cap
from catalog.measures.distance.puncturing import TransmittedCode, transmitted
from catalog.measures.distance.record import Distance, Effort
from catalog.measures.distance.search import DistanceSearch
from catalog.measures.distance.sent import SentDistance, note_sent
from catalog.measures.jobs import Status, Task


class SentSearch(DistanceSearch):
    """A distance search on the code of the transmitted bits.

    Once the punctured bits are eliminated, its `subject` becomes that code, and it passes its
    findings on to the `original` subject.
    """

    def __init__(self, original: Subject, seed: int, seconds: float) -> None:
        super().__init__(original, ["beam", "impulse", "isd", "exact"], None, seed, seconds)
        self.original = original
        self.setup_tasks = [Task(partial(transmitted, original.code), self.reduced)]

    def start(self) -> None:
        known = self.original.known(SentDistance)
        self.finished = self.seconds <= 0 or known.lower == known.weight

    def reduced(self, found: TransmittedCode | None) -> None:
        """Switch the search to the transmitted code, or finish if it is impossible or needless."""
        if found is None:
            say("the distance as sent was not searched: without its punctured bits, H is too dense")
        elif word := found.unsent_word():
            note_sent(self.original, [word])
        else:
            note_sent(self.original, self.known.words)
            known, sent = self.known, self.original.known(SentDistance)
            lower = max(sent.lower, self.lower - int((~self.code.sent_bits).sum()), 1)
            self.transmitted, self.code, self.bits = found, found.code, found.code.n
            self.subject = Subject(found.code, lower)
            words = found.projected([*known.words, *[sent.word] * bool(sent.word)])
            self.subject.add(Distance(within_cap(words), efforts=known.efforts))
            self.setup_tasks.append(
                Task(partial(slices.prepare, self.code, self.methods), self.begin)
            )
            return
        self.finished = True

    def add_findings(self, findings: Distance) -> None:
        fresh = [word for word in findings.words if word not in self.seen]
        super().add_findings(findings)
        known = self.known
        lightest = [word for word in fresh if len(word) == known.upper]
        words = within_cap(self.transmitted.completed(lightest)) if lightest else []
        note_sent(self.original, words)
        own = [effort for effort in known.efforts if effort.run == self.run]
        steps, seconds = sum(one.steps for one in own), sum(one.seconds for one in own)
        effort = Effort(self.run, "sent", self.seed, steps, seconds)
        support = as_symbols(words[0], self.original.code.field.bits)[0] if words else None
        self.original.add(Distance(words, stopping_set=support, efforts=[effort]))
        self.original.add(SentDistance(known.lower))

    def status(self) -> Status:
        known = self.original.known(SentDistance)
        bounds = f"{known.lower} to {known.weight}" if known.weight else f"at least {known.lower}"
        return f"distance as sent {bounds}", self.spent, self.seconds
