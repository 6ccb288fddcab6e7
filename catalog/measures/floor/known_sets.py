"""What a run of `floor` takes from the catalog: the sets that it starts from, and a lower bound."""

from itertools import chain, islice, zip_longest

from catalog.core.code import Code
from catalog.link.channels import snr_of
from catalog.link.setting import Setting
from catalog.measures.base import Subject
from catalog.measures.distance.codewords import Word, sent_weight
from catalog.measures.distance.record import Distance
from catalog.measures.distance.sent import SentDistance
from catalog.measures.floor.record import Floors
from catalog.measures.traps.stored_sets import TrapSets
from catalog.theory.union_bound import union_bound

# A run's sets are stored with it, for its replay, so their number is limited.
MAX_KNOWN = 256


def _light_words(subject: Subject) -> list[Word]:
    """Return the known codewords, those with the fewest transmitted bits first."""
    words = {*subject.known(Distance).words, subject.known(SentDistance).word} - {()}
    return sorted(words, key=lambda word: (sent_weight(subject.code, word), word))


def known_sets(subject: Subject, setting: Setting) -> list[Word]:
    """Return the sets that are likeliest to do harm.

    They are in turn a light codeword, a stored trapping set, and a harmful set of each of the two
    longest earlier runs, by preference with the same setting.
    """
    traps, stopping = subject.known(TrapSets).sets, subject.known(Distance).stopping_set
    earlier = sorted(
        subject.known(Floors).runs.items(),
        key=lambda item: (item[0].setting != setting, -item[1].estimate.samples, item[0][1:]),
    )
    sources = [
        _light_words(subject),
        [stopping] if stopping and subject.code.q == 2 else [],
        sorted(traps, key=lambda bits: (len(bits) + 2 * traps[bits].b, bits)),
        *islice((result.course.harmful for _, result in earlier if result.course), 2),
    ]
    in_turn = filter(None, chain.from_iterable(zip_longest(*sources)))
    return list(islice(dict.fromkeys(in_turn), MAX_KNOWN))


def lightest_word(subject: Subject) -> Word:
    """Return the known codeword with the fewest transmitted bits, or () if none is known."""
    return next(iter(_light_words(subject)), ())


def codeword_bound(code: Code, word: Word, setting: Setting, point: float) -> float:
    """Return the FER that a codeword causes with any decoder, or 0 if none is certain."""
    # An outer code may correct what the word does to the message.
    if setting.outer_t or not word:
        return 0.0
    profile = {sent_weight(code, word): 1}
    if setting.channel == "bsc" or setting.reads == 1:
        # A decoder may get half of the ties right.
        return union_bound("bsc", profile, code.rate, point) / 2
    if setting.channel == "flash":
        # No reads tell more than the voltage itself, which is AWGN at this Es/N0.
        return union_bound("awgn", profile, 1, snr_of("flash", point))
    return union_bound(setting.channel, profile, code.rate, point)
