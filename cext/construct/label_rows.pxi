# One row's binary image is a code whose parity-check columns are the powers e to e + p - 1 of the
# primitive element, for each label e. Its light words are counted by their syndromes.

cdef enum:
    # Words of weight 0 to 6 are counted.
    WEIGHTS = 7


@cython.final
cdef class _RowImage:
    """The low weights of one row's binary image, as one of its labels varies."""

    # The powers twice over, and their exponents by weight.
    cdef const uint8_t[::1] powers
    cdef const int[::1] by_weight, weight_start
    cdef int order, bits
    # The patterns on all symbols but one, by weight and syndrome.
    cdef int64_t others[WEIGHTS][MAX_Q]

    def __init__(self, powers):
        weights = np.unpackbits(powers[:, None], axis=1).sum(axis=1)
        self.powers, self.order, self.bits = np.tile(powers, 2), len(powers), weights.max()
        self.by_weight = np.argsort(weights, kind="stable").astype(np.intc)
        self.weight_start = np.searchsorted(np.sort(weights), range(WEIGHTS + 1)).astype(np.intc)

    cdef void leave_out(self, const int[::1] labels, int place) noexcept nogil:
        """Fill `others` for all the symbols but the one at `place`."""
        cdef int variable, bit, column, weight, syndrome
        memset(self.others, 0, sizeof(self.others))
        self.others[0][0] = 1
        for variable in range(labels.shape[0]):
            for bit in range(self.bits if variable != place else 0):
                column = self.powers[labels[variable] + bit]
                for weight in range(WEIGHTS - 1, 0, -1):
                    for syndrome in range(self.order + 1):
                        self.others[weight][syndrome] += self.others[weight - 1][syndrome ^ column]

    cdef int64_t count_words(self, int label, int weight) noexcept nogil:
        """Return the number of words of a weight, if the symbol left out takes this label."""
        cdef int64_t count = self.others[weight][0]
        cdef int own, i
        for own in range(1, weight + 1):
            for i in range(self.weight_start[own], self.weight_start[own + 1]):
                count += self.others[weight - own][self.powers[self.by_weight[i] + label]]
        return count

    cdef bint improve(self, int[::1] labels, int place, int64_t[::1] spectrum) noexcept nogil:
        """Give one symbol its best label, and the row its spectrum.

        Return whether the label changed.
        """
        cdef int before = labels[place], label, weight
        cdef int64_t surplus = 0
        self.leave_out(labels, place)
        self.fill_spectrum(before, spectrum)
        for label in range(self.order):
            for weight in range(2, WEIGHTS):
                surplus = self.count_words(label, weight) - spectrum[weight]
                if surplus:
                    break
            if surplus < 0:
                labels[place] = label
                self.fill_spectrum(label, spectrum)
        return labels[place] != before

    cdef void fill_spectrum(self, int label, int64_t[::1] spectrum) noexcept nogil:
        cdef int weight
        for weight in range(WEIGHTS):
            spectrum[weight] = self.count_words(label, weight)


def descend(int[:, ::1] sets, powers, tick):
    """Improve each set of labels in place, until no change of one label gives its image fewer
    light words. Returns each image's number of words of weight 0 to 6."""
    cdef _RowImage row = _RowImage(powers)
    cdef int64_t[:, ::1] spectra = np.zeros((sets.shape[0], WEIGHTS), np.int64)
    cdef Progress progress = start_progress(tick)
    cdef int degree = sets.shape[1], i, place, settled
    with nogil:
        for i in range(sets.shape[0]):
            place = settled = 0
            while settled < degree:
                poll_progress(&progress, i)
                settled = 1 if row.improve(sets[i], place, spectra[i]) else settled + 1
                place = (place + 1) % degree
    return np.asarray(spectra)
