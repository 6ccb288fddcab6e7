"""Error rates of small codes, from every pattern of flips or erasures."""

import numpy as np

import catalog
from tests.oracles import unresolved_bits


def patterns(code, chance):
    bits = int(code.sent_bits.sum())
    hit = np.arange(2**bits)[:, None] >> np.arange(bits) & 1
    return hit, chance ** hit.sum(axis=1) * (1 - chance) ** (bits - hit.sum(axis=1))


def bsc_fer(code, chance, **decoder):
    flips, chances = patterns(code, chance)
    llrs = np.zeros((len(flips), len(code.sent_bits)))
    llrs[:, code.sent_bits] = (1 - 2 * flips) * np.log((1 - chance) / chance)
    posteriors = catalog.Decoder(code, **decoder).decode(llrs).posteriors
    return chances[(posteriors <= 0).any(axis=1)].sum()


def bec_fer(code, chance):
    erasures, chances = patterns(code, chance)
    H, sent = code.H.toarray(), np.flatnonzero(code.sent_bits)
    return chances[[unresolved_bits(H, code.q, set(sent[row == 0])) > 0 for row in erasures]].sum()
