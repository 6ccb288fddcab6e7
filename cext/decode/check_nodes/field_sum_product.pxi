# Sum-product over GF(2^p). A message is q probabilities, and a check convolves its messages, which
# the Walsh-Hadamard transform turns into a product.

# The transform leaves rounding errors near 1e-7 of the total; smaller probabilities mean nothing.
cdef float MESSAGE_FLOOR = 1e-8
cdef float PRODUCT_FLOOR = 1e-18

cdef enum:
    # From here on, a prior is made in two parts.
    WIDE_FIELD = 64


cdef inline void multiply(vf* out, const vf* a, const vf* b, Py_ssize_t q) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(q):
        out[i] = a[i] * b[i]


cdef inline void rescale(vf* values, Py_ssize_t q) noexcept nogil:
    """Bring the peak to 1, so that long products neither vanish nor lose a value for good."""
    cdef vf even = splat(1e-37), odd = splat(1e-37)
    cdef Py_ssize_t i
    for i in range(0, q, 2):
        even = maximum(even, values[i], False)
        odd = maximum(odd, values[i + 1], False)
    even = splat(1) / maximum(even, odd, False)
    for i in range(q):
        values[i] = maximum(values[i] * even, splat(PRODUCT_FLOOR), False)


cdef inline vf weigh(vf* belief, const vf* message, vi heard, Py_ssize_t q) noexcept nogil:
    """Multiply by the message in the lanes that have one. Returns 1 over the peak."""
    cdef vf[4] peaks
    cdef Py_ssize_t i, j
    for j in range(4):
        peaks[j] = splat(1e-37)
    for i in range(0, q, 4):
        for j in range(4):
            belief[i + j] = choose(heard, belief[i + j] * message[i + j], belief[i + j])
            peaks[j] = maximum(peaks[j], belief[i + j], False)
    peaks[0], peaks[2] = maximum(peaks[0], peaks[1], False), maximum(peaks[2], peaks[3], False)
    return splat(1) / maximum(peaks[0], peaks[2], False)


cdef inline void extend_prior(vf* eight, vf value, const vf* chances) noexcept nogil:
    """By three more bits."""
    cdef int bit, j
    eight[0] = value
    for bit in range(3):
        for j in range(4):
            if j < 1 << bit:
                eight[j + (1 << bit)] = eight[j] * chances[2 * bit + 1]
                eight[j] = eight[j] * chances[2 * bit]


cdef inline vf peak_of(const vf* eight, int bit, int side) noexcept nogil:
    """Of the four values that have this bit on this side."""
    cdef int low = 1 if bit else 2, high = 2 if bit == 2 else 4
    eight += side << bit
    cdef vf peak = maximum(eight[0], eight[low], False)
    return maximum(peak, maximum(eight[high], eight[high + low], False), False)


cdef inline void exclude_each(
    vf* spectra, const vf* scales, vf* before, Py_ssize_t degree, Py_ssize_t q, const vf* next_up
) noexcept nogil:
    """Each spectrum becomes the product of the others. Meanwhile, messages are fetched."""
    cdef Py_ssize_t stride = q + 1, i, j
    cdef vf running, value, mean = splat(1.0 / q)
    for i in range(q):
        running = mean
        for j in range(degree):
            if next_up:
                prefetch(next_up + i * degree + j)
            before[j] = running
            value = spectra[j * stride + i] * scales[j]
            before[degree + j] = value
            running = running * value
        running = splat(1)
        for j in range(degree - 1, -1, -1):
            spectra[j * stride + i] = before[j] * running
            running = running * before[degree + j]


@cython.final
cdef class FieldSumProduct(_Field):
    # With a clip, a message's least probability as a share of its greatest.
    cdef float least_share
    cdef const uint8_t[:, ::1] quotient
    # By edge, where its message is. In layers, the two checks of a symbol of degree 2 each need
    # only the other's latest, so they share a slot, and a usual code stays in the cache.
    cdef bint shares
    cdef const int[::1] slots
    cdef vf* chances  # by bit: the relative likelihoods of 0 and of 1
    cdef vf* belief
    cdef vf* spectra
    cdef vf* partial

    def __init__(self, graph, bint layered, float clip=0):
        _Field.__init__(self, graph, layered, 4, 0)
        self.least_share = exp(-clip) if clip else 0
        self.quotient = np.argsort(self.product, axis=1).astype(np.uint8)
        self.shares = layered and self.q >= WIDE_FIELD
        starts, edges = np.asarray(self.column_start), np.asarray(self.column_edges)
        pairs = starts[: len(starts) - 1][(np.diff(starts) == 2) & self.shares]
        owners = np.arange(len(edges))
        owners[edges[pairs + 1]] = edges[pairs]
        used, slots = np.unique(owners, return_inverse=True)
        self.slots, self.messages = slots.astype(np.intc), self.new_vectors(len(used) * self.q)
        self.chances = self.new_vectors(2 * self.bits)
        self.belief = self.new_vectors(2 * self.q)
        # One spare vector in each spectrum keeps them from sharing cache sets.
        self.spectra = self.new_vectors(self.widest * (self.q + 1))
        self.partial = self.new_vectors((self.widest + 1) * self.q)

    cdef inline vf* message(self, int edge) noexcept nogil:
        return self.messages + self.slots[edge] * self.q

    cdef void welcome(self, uint64_t lanes) noexcept nogil:
        cdef vf llr, unlikely
        cdef Py_ssize_t bit
        for bit in range(self.bits):
            llr = self.channel[bit]
            unlikely = exp_negative(minimum(magnitude(llr, False), splat(80), False))
            self.chances[2 * bit] = choose(less(llr, splat(0)), unlikely, splat(1))
            self.chances[2 * bit + 1] = choose(less(llr, splat(0)), splat(1), unlikely)

    cdef void fill_prior(self, vf* prior, Py_ssize_t symbol, int bits) noexcept nogil:
        """Of its lowest bits."""
        cdef const vf* chances = self.chances + 2 * self.p * symbol
        cdef Py_ssize_t bit, i
        cdef vf value
        prior[0] = splat(1)
        if bits >= 3:
            extend_prior(prior, splat(1), chances)
        for bit in range(3 if bits >= 3 else 0, bits):
            for i in range(1 << bit):
                value = prior[i]
                prior[i] = value * chances[2 * bit]
                prior[(1 << bit) + i] = value * chances[2 * bit + 1]

    cdef inline vf weigh_prior(
        self, int symbol, const vf* message, vi heard, bint layered
    ) noexcept nogil:
        """Into `belief`: the prior times a layered message, or a flooding one in its place. The
        top three bits' part of the prior is never stored. Returns 1 over the peak."""
        cdef Py_ssize_t span = self.q // 8, i, j
        cdef const vf* chances = self.chances + 2 * (self.p * symbol + self.p - 3)
        cdef vf* belief = self.belief
        cdef vf[8] eight
        cdef vf peak = splat(1e-37), value
        self.fill_prior(belief, symbol, self.p - 3)
        for i in range(span):
            extend_prior(eight, belief[i], chances)
            for j in range(8):
                value = message[i + j * span]
                eight[j] = choose(heard, eight[j] * value if layered else value, eight[j])
                belief[i + j * span] = eight[j]
            peak = maximum(peak, maximum(peak_of(eight, 2, 0), peak_of(eight, 2, 1), False), False)
        return splat(1) / peak

    cdef void towards_check(self, int edge, vf* spectrum, vi keep) noexcept nogil:
        """The transform of the symbol's message, for the symbol times its label.

        Between iterations, a flooding edge holds this message and a layered one the check's.
        """
        cdef int entry, other, symbol = self.row_symbols[edge], taken = 0
        cdef vf* belief = self.belief
        cdef vf scale = splat(1), least = splat(0)
        cdef vi heard
        cdef Py_ssize_t i, q = self.q
        cdef int first = self.column_start[symbol], end = self.column_start[symbol + 1]
        if q < WIDE_FIELD or (self.layered and end - first == 1):
            self.fill_prior(belief, symbol, self.p)
        for i in range(q if q < WIDE_FIELD and not self.layered else 0):
            belief[i] = choose(keep, self.message(edge)[i], belief[i])
        if q >= WIDE_FIELD and not self.layered:
            self.weigh_prior(symbol, self.message(edge), keep, False)
        for entry in range(first, end if self.layered else first):
            other = self.column_edges[entry]
            if other == edge:
                continue
            heard = keep if other > edge else splat_int(-1)
            for i in range(q if taken else 0):
                belief[i] = maximum(belief[i] * scale, least, False)
            if taken or q < WIDE_FIELD:
                scale = weigh(belief, self.message(other), heard, q)
            else:
                scale = self.weigh_prior(symbol, self.message(other), heard, True)
            taken, least = taken + 1, splat(PRODUCT_FLOOR)
        transform_from(spectrum, belief, &self.quotient[self.labels[edge], 0], scale, least, q)

    cdef void update_check(self, int first, int end, vi keep) noexcept nogil:
        cdef Py_ssize_t q = self.q, stride = q + 1, degree = end - first, j
        cdef const uint8_t* places
        cdef vf* spectra = self.spectra
        cdef vf* scales = self.partial
        cdef vf[10] few
        cdef const vf* ahead = NULL
        cdef const vf* wanted
        cdef int symbol, column
        cdef bint closes
        if not self.layered and end < self.slots.shape[0]:
            ahead = self.message(end)
        cdef vf* spectrum
        cdef vf* outgoing
        for j in range(degree):
            spectrum = spectra + j * stride
            self.towards_check(first + j, spectrum, keep)
            scales[j] = splat(1) / spectrum[0]
        # The usual degrees unroll.
        if degree == 4:
            exclude_each(spectra, scales, few, 4, q, ahead)
        elif degree == 5:
            exclude_each(spectra, scales, few, 5, q, ahead)
        else:
            exclude_each(spectra, scales, scales + degree, degree, q, ahead)
        for j in range(degree):
            spectrum, symbol = spectra + j * stride, self.row_symbols[first + j]
            column = self.column_start[symbol]
            closes = self.shares and self.column_start[symbol + 1] - column == 2
            closes = closes and self.column_edges[column] != first + j
            outgoing = self.belief + q if closes else self.message(first + j)
            places = &self.quotient[self.labels[first + j], 0]
            wanted = self.message(self.heard_by(end + j if self.layered else first + j))
            if self.least_share:
                self.transform_clipped(outgoing, spectrum, places)
            else:
                transform_into(outgoing, spectrum, places, splat(MESSAGE_FLOOR), q, wanted)
            if closes:
                self.update_pair(symbol, self.message(first + j), outgoing, False)

    cdef void transform_clipped(
        self, vf* values, vf* spectrum, const uint8_t* places
    ) noexcept nogil:
        cdef vf least = splat(MESSAGE_FLOOR)
        cdef Py_ssize_t i
        transform_stages(spectrum, self.q, 1, self.q)
        for i in range(self.q):
            least = maximum(least, spectrum[i] * splat(self.least_share), False)
        for i in range(self.q):
            values[places[i]] = maximum(spectrum[i], least, False)

    cdef inline void update_pair(self, int symbol, vf* left, vf* right, bint floods) noexcept nogil:
        """A symbol of degree 2, the common case over wide fields, in one pass. In layers, the
        later message then takes the place of the earlier."""
        cdef Py_ssize_t span = self.q // 8, i, j, place
        cdef const vf* chances = self.chances + 2 * (self.p * symbol + self.p - 3)
        cdef vf* belief = self.belief
        cdef vf[8] eight
        cdef vf[6] peaks
        cdef vf to_right, from_right
        self.fill_prior(belief, symbol, self.p - 3)
        for j in range(6):
            peaks[j] = splat(1e-37)
        for i in range(span):
            extend_prior(eight, belief[i], chances)
            for j in range(8):
                place = i + j * span
                to_right, from_right = eight[j] * left[place], right[place]
                if floods:
                    left[place], right[place] = eight[j] * from_right, to_right
                else:
                    left[place] = from_right
                eight[j] = to_right * from_right
            for j in range(6):
                peaks[j] = maximum(peaks[j], peak_of(eight, j // 2, j % 2), False)
            belief[i] = maximum(peak_of(eight, 2, 0), peak_of(eight, 2, 1), False)
        place = (symbol + 1) * self.p - 3
        for j in range(3):
            self.posterior[place + j] = log_ratio(peaks[2 * j], peaks[2 * j + 1])
        self.decide(belief, symbol, self.p - 3)

    cdef void update_symbol(self, int symbol) noexcept nogil:
        cdef Py_ssize_t q = self.q, first = self.column_start[symbol], j, i
        cdef Py_ssize_t degree = self.column_start[symbol + 1] - first
        cdef vf* after = self.belief
        cdef vf* before
        cdef vf* message
        cdef vf value
        if degree == 2 and q >= WIDE_FIELD:
            if not self.shares:
                message = self.message(self.column_edges[first])
                self.update_pair(symbol, message, self.message(self.column_edges[first + 1]), True)
            return
        self.fill_prior(self.partial, symbol, self.p)
        for j in range(degree):
            before = self.partial + j * q
            multiply(before + q, before, self.message(self.column_edges[first + j]), q)
            if j % 2 and j + 1 < degree:
                rescale(before + q, q)
        self.decide(self.partial + degree * q, symbol, self.p)
        if self.layered:
            return
        for i in range(q):
            after[i] = splat(1)
        for j in range(degree - 1, -1, -1):
            message = self.message(self.column_edges[first + j])
            before = self.partial + j * q
            for i in range(q):
                value = message[i]
                message[i] = before[i] * after[i]
                after[i] = after[i] * value
            if j and (degree - j) % 2 == 0:
                rescale(after, q)
            if degree > 3:
                rescale(message, q)

    cdef void decide(self, vf* belief, int symbol, int bits) noexcept nogil:
        """Each bit's LLR between the likeliest symbols with that bit 0 and 1. Spoils `belief`."""
        cdef vf if_zero, if_one
        cdef Py_ssize_t bit, i
        for bit in range(bits - 1, -1, -1):
            if_zero = splat(1e-37)
            if_one = splat(1e-37)
            for i in range(1 << bit):
                if_zero = maximum(if_zero, belief[i], False)
                if_one = maximum(if_one, belief[i + (1 << bit)], False)
                belief[i] = maximum(belief[i], belief[i + (1 << bit)], False)
            self.posterior[symbol * self.p + bit] = log_ratio(if_zero, if_one)
