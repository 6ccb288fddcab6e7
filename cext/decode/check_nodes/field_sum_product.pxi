# Sum-product over GF(2^p). A message is q probabilities, and a check node convolves its messages,
# which the Walsh-Hadamard transform turns into a product.

# The transform leaves rounding errors near 1e-7 of the total; smaller probabilities mean nothing.
cdef float MESSAGE_FLOOR = 1e-8
cdef float PRODUCT_FLOOR = 1e-18

cdef enum:
    # From here on, a prior is made in two parts.
    LARGE_FIELD = 64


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


cdef inline vf multiply_message(
    vf* belief, const vf* message, vi has_message, Py_ssize_t q
) noexcept nogil:
    """Multiply `belief` by the message, in the lanes that have one. Return 1 over the peak."""
    cdef vf[4] peaks
    cdef Py_ssize_t i, j
    for j in range(4):
        peaks[j] = splat(1e-37)
    for i in range(0, q, 4):
        for j in range(4):
            belief[i + j] = choose(has_message, belief[i + j] * message[i + j], belief[i + j])
            peaks[j] = maximum(peaks[j], belief[i + j], False)
    peaks[0], peaks[2] = maximum(peaks[0], peaks[1], False), maximum(peaks[2], peaks[3], False)
    return splat(1) / maximum(peaks[0], peaks[2], False)


cdef inline void extend_prior(vf* eight, vf value, const vf* likelihoods) noexcept nogil:
    """Write `value` times the likelihood of each of the eight values of three more bits."""
    cdef int bit, j
    eight[0] = value
    for bit in range(3):
        for j in range(4):
            if j < 1 << bit:
                eight[j + (1 << bit)] = eight[j] * likelihoods[2 * bit + 1]
                eight[j] = eight[j] * likelihoods[2 * bit]


cdef inline vf peak_of(const vf* eight, int bit, int side) noexcept nogil:
    """Return the greatest of the four values among eight whose index has `bit` equal to `side`."""
    cdef int low = 1 if bit else 2, high = 2 if bit == 2 else 4
    eight += side << bit
    cdef vf peak = maximum(eight[0], eight[low], False)
    return maximum(peak, maximum(eight[high], eight[high + low], False), False)


cdef inline void multiply_all_but_one(
    vf* spectra, const vf* scales, vf* before, Py_ssize_t degree, Py_ssize_t q, const vf* upcoming
) noexcept nogil:
    """Replace each spectrum by the product of the others, and prefetch messages meanwhile."""
    cdef Py_ssize_t stride = q + 1, i, j
    cdef vf running, value, mean = splat(1.0 / q)
    for i in range(q):
        running = mean
        for j in range(degree):
            if upcoming:
                prefetch(upcoming + i * degree + j)
            before[j] = running
            value = spectra[j * stride + i] * scales[j]
            before[degree + j] = value
            running = running * value
        running = splat(1)
        for j in range(degree - 1, -1, -1):
            spectra[j * stride + i] = before[j] * running
            running = running * before[degree + j]


@cython.final
cdef class FieldSumProduct(_FieldDecoder):
    """The sum-product decoder over GF(2^p), with check node updates by the Walsh-Hadamard
    transform."""

    # With a clip, a message's least probability as a share of its greatest.
    cdef float clip_ratio
    cdef const uint8_t[:, ::1] quotient
    # By edge, where its message is. In layers, the two check nodes of a variable node of degree 2
    # each need only the other's latest, so they share a slot, and a usual code stays in the cache.
    cdef bint shares_slots
    cdef const int[::1] slots
    cdef vf* likelihoods  # by bit: the relative likelihoods of 0 and of 1
    cdef vf* belief
    cdef vf* spectra
    cdef vf* partial

    def __init__(self, graph, bint layered, float clip=0):
        _FieldDecoder.__init__(self, graph, layered, 4, 0)
        self.clip_ratio = exp(-clip) if clip else 0
        self.quotient = np.argsort(self.product, axis=1).astype(np.uint8)
        self.shares_slots = layered and self.q >= LARGE_FIELD
        starts, edges = np.asarray(self.column_start), np.asarray(self.column_edges)
        pairs = starts[: len(starts) - 1][(np.diff(starts) == 2) & self.shares_slots]
        owners = np.arange(len(edges))
        owners[edges[pairs + 1]] = edges[pairs]
        used, slots = np.unique(owners, return_inverse=True)
        self.slots, self.messages = slots.astype(np.intc), self.new_vectors(len(used) * self.q)
        self.likelihoods = self.new_vectors(2 * self.bits)
        self.belief = self.new_vectors(2 * self.q)
        # One spare vector in each spectrum keeps them from sharing cache sets.
        self.spectra = self.new_vectors(self.max_degree * (self.q + 1))
        self.partial = self.new_vectors((self.max_degree + 1) * self.q)

    cdef inline vf* message(self, int edge) noexcept nogil:
        return self.messages + self.slots[edge] * self.q

    cdef void prepare_new_frames(self, uint64_t lanes) noexcept nogil:
        """Turn the channel's LLRs into `likelihoods`."""
        cdef vf llr, unlikely
        cdef Py_ssize_t bit
        for bit in range(self.bits):
            llr = self.channel[bit]
            unlikely = exp_negative(minimum(magnitude(llr, False), splat(80), False))
            self.likelihoods[2 * bit] = choose(less(llr, splat(0)), unlikely, splat(1))
            self.likelihoods[2 * bit + 1] = choose(less(llr, splat(0)), splat(1), unlikely)

    cdef void fill_prior(self, vf* prior, Py_ssize_t variable, int bits) noexcept nogil:
        """Write the channel's likelihood of each value of a variable node's lowest `bits` bits."""
        cdef const vf* likelihoods = self.likelihoods + 2 * self.p * variable
        cdef Py_ssize_t bit, i
        cdef vf value
        prior[0] = splat(1)
        if bits >= 3:
            extend_prior(prior, splat(1), likelihoods)
        for bit in range(3 if bits >= 3 else 0, bits):
            for i in range(1 << bit):
                value = prior[i]
                prior[i] = value * likelihoods[2 * bit]
                prior[(1 << bit) + i] = value * likelihoods[2 * bit + 1]

    cdef inline vf multiply_prior(
        self, int variable, const vf* message, vi has_message, bint layered
    ) noexcept nogil:
        """Write to `belief` the prior times a layered message, or a flooding message in its place.

        The top three bits' part of the prior is never stored. Return 1 over the peak.
        """
        cdef Py_ssize_t span = self.q // 8, i, j
        cdef const vf* likelihoods = self.likelihoods + 2 * (self.p * variable + self.p - 3)
        cdef vf* belief = self.belief
        cdef vf[8] eight
        cdef vf peak = splat(1e-37), value
        self.fill_prior(belief, variable, self.p - 3)
        for i in range(span):
            extend_prior(eight, belief[i], likelihoods)
            for j in range(8):
                value = message[i + j * span]
                eight[j] = choose(has_message, eight[j] * value if layered else value, eight[j])
                belief[i + j * span] = eight[j]
            peak = maximum(peak, maximum(peak_of(eight, 2, 0), peak_of(eight, 2, 1), False), False)
        return splat(1) / peak

    cdef void variable_to_check(self, int edge, vf* spectrum, vi continuing) noexcept nogil:
        """Write the transform of an edge's variable-to-check message, for the symbol times its
        label.

        Between iterations, a flooding edge holds this message and a layered one the check node's.
        """
        cdef int entry, other, variable = self.row_variables[edge], taken = 0
        cdef vf* belief = self.belief
        cdef vf scale = splat(1), least = splat(0)
        cdef vi has_message
        cdef Py_ssize_t i, q = self.q
        cdef int first = self.column_start[variable], end = self.column_start[variable + 1]
        if q < LARGE_FIELD or (self.layered and end - first == 1):
            self.fill_prior(belief, variable, self.p)
        for i in range(q if q < LARGE_FIELD and not self.layered else 0):
            belief[i] = choose(continuing, self.message(edge)[i], belief[i])
        if q >= LARGE_FIELD and not self.layered:
            self.multiply_prior(variable, self.message(edge), continuing, False)
        for entry in range(first, end if self.layered else first):
            other = self.column_edges[entry]
            if other == edge:
                continue
            has_message = continuing if other > edge else splat_int(-1)
            for i in range(q if taken else 0):
                belief[i] = maximum(belief[i] * scale, least, False)
            if taken or q < LARGE_FIELD:
                scale = multiply_message(belief, self.message(other), has_message, q)
            else:
                scale = self.multiply_prior(variable, self.message(other), has_message, True)
            taken, least = taken + 1, splat(PRODUCT_FLOOR)
        transform_from(spectrum, belief, &self.quotient[self.labels[edge], 0], scale, least, q)

    cdef void update_check_node(self, int first, int end, vi continuing) noexcept nogil:
        cdef Py_ssize_t q = self.q, stride = q + 1, degree = end - first, j
        cdef const uint8_t* places
        cdef vf* spectra = self.spectra
        cdef vf* scales = self.partial
        cdef vf[10] few
        cdef const vf* ahead = NULL
        cdef const vf* upcoming
        cdef int variable, column
        cdef bint completes_pair
        if not self.layered and end < self.slots.shape[0]:
            ahead = self.message(end)
        cdef vf* spectrum
        cdef vf* outgoing
        for j in range(degree):
            spectrum = spectra + j * stride
            self.variable_to_check(first + j, spectrum, continuing)
            scales[j] = splat(1) / spectrum[0]
        # The usual degrees unroll.
        if degree == 4:
            multiply_all_but_one(spectra, scales, few, 4, q, ahead)
        elif degree == 5:
            multiply_all_but_one(spectra, scales, few, 5, q, ahead)
        else:
            multiply_all_but_one(spectra, scales, scales + degree, degree, q, ahead)
        for j in range(degree):
            spectrum, variable = spectra + j * stride, self.row_variables[first + j]
            column = self.column_start[variable]
            completes_pair = self.shares_slots and self.column_start[variable + 1] - column == 2
            completes_pair = completes_pair and self.column_edges[column] != first + j
            outgoing = self.belief + q if completes_pair else self.message(first + j)
            places = &self.quotient[self.labels[first + j], 0]
            upcoming = self.message(self.sibling_edge(end + j if self.layered else first + j))
            if self.clip_ratio:
                self.transform_clipped(outgoing, spectrum, places)
            else:
                transform_into(outgoing, spectrum, places, splat(MESSAGE_FLOOR), q, upcoming)
            if completes_pair:
                self.update_degree_two(variable, self.message(first + j), outgoing, False)

    cdef void transform_clipped(
        self, vf* values, vf* spectrum, const uint8_t* places
    ) noexcept nogil:
        """Do as `transform_into`, but raise each probability to `clip_ratio` times the greatest."""
        cdef vf least = splat(MESSAGE_FLOOR)
        cdef Py_ssize_t i
        transform_stages(spectrum, self.q, 1, self.q)
        for i in range(self.q):
            least = maximum(least, spectrum[i] * splat(self.clip_ratio), False)
        for i in range(self.q):
            values[places[i]] = maximum(spectrum[i], least, False)

    cdef inline void update_degree_two(
        self, int variable, vf* left, vf* right, bint floods
    ) noexcept nogil:
        """Update a variable node of degree 2, the common case over large fields, in one pass.

        In layers, the later message then takes the place of the earlier.
        """
        cdef Py_ssize_t span = self.q // 8, i, j, place
        cdef const vf* likelihoods = self.likelihoods + 2 * (self.p * variable + self.p - 3)
        cdef vf* belief = self.belief
        cdef vf[8] eight
        cdef vf[6] peaks
        cdef vf to_right, from_right
        self.fill_prior(belief, variable, self.p - 3)
        for j in range(6):
            peaks[j] = splat(1e-37)
        for i in range(span):
            extend_prior(eight, belief[i], likelihoods)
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
        place = (variable + 1) * self.p - 3
        for j in range(3):
            self.posterior[place + j] = log_ratio(peaks[2 * j], peaks[2 * j + 1])
        self.write_bit_llrs(belief, variable, self.p - 3)

    cdef void update_variable_node(self, int variable) noexcept nogil:
        """Write a variable node's posterior LLRs and, in flooding, its outgoing messages.

        If its edges share a slot, `update_check_node` has done that already.
        """
        cdef Py_ssize_t q = self.q, first = self.column_start[variable], j, i
        cdef Py_ssize_t degree = self.column_start[variable + 1] - first
        cdef vf* after = self.belief
        cdef vf* before
        cdef vf* message
        cdef vf value
        if degree == 2 and q >= LARGE_FIELD:
            if not self.shares_slots:
                message = self.message(self.column_edges[first])
                self.update_degree_two(
                    variable, message, self.message(self.column_edges[first + 1]), True
                )
            return
        self.fill_prior(self.partial, variable, self.p)
        for j in range(degree):
            before = self.partial + j * q
            multiply(before + q, before, self.message(self.column_edges[first + j]), q)
            if j % 2 and j + 1 < degree:
                rescale(before + q, q)
        self.write_bit_llrs(self.partial + degree * q, variable, self.p)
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

    cdef void write_bit_llrs(self, vf* belief, int variable, int bits) noexcept nogil:
        """Write each bit's LLR between the likeliest symbols with that bit 0 and 1.

        It overwrites `belief`.
        """
        cdef vf if_zero, if_one
        cdef Py_ssize_t bit, i
        for bit in range(bits - 1, -1, -1):
            if_zero = splat(1e-37)
            if_one = splat(1e-37)
            for i in range(1 << bit):
                if_zero = maximum(if_zero, belief[i], False)
                if_one = maximum(if_one, belief[i + (1 << bit)], False)
                belief[i] = maximum(belief[i], belief[i + (1 << bit)], False)
            self.posterior[variable * self.p + bit] = log_ratio(if_zero, if_one)
