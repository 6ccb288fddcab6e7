# Maximum-likelihood erasure decoding by inactivation. Where peeling is stuck, a bit is set aside as
# an unknown and peeling goes on, so each later bit is a sum of these few. The check nodes that it
# did not use are then equations in them, and so is each bit that arrives afterwards.

@cython.final
cdef class Inactivation(_ErasureDecoder):
    """The binary maximum-likelihood erasure decoder.

    `unknown` is the number of equations that are lacking.
    """

    cdef Peeling peeling
    cdef const int[::1] row_start, row_columns, by_degree
    # The bits that peeling alone left, in turn: each with the check node that gave it, or -1.
    cdef int[::1] bits, checks, place
    cdef uint8_t[::1] is_used
    # Vectors of `words` words. An equation stands at its lowest unknown.
    cdef uint64_t[::1] sums, equations, vector, has_equation
    cdef int count, inactive, words
    cdef bint is_solved, is_reduced

    def __init__(self, rows, columns, transmitted):
        _ErasureDecoder.__init__(self, columns, transmitted)
        m, n = rows.shape
        self.peeling = Peeling(columns, transmitted)
        self.row_start, self.row_columns = rows.indptr, rows.indices
        self.by_degree = np.argsort(-np.diff(columns.indptr), kind="stable").astype(np.intc)
        self.bits, self.checks, self.place = np.full((3, n), -1, np.intc)
        self.is_used = np.zeros(m, np.uint8)
        # Only as much of these is touched as a frame needs.
        self.sums, self.equations = np.empty((2, n * (n // 64 + 1)), np.uint64)
        self.vector, self.has_equation = np.zeros((2, n // 64 + 1), np.uint64)

    cdef void erase_all(self) noexcept nogil:
        cdef int turn
        for turn in range(self.count):
            self.place[self.bits[turn]] = -1
        self.peeling.erase_all()
        self.count, self.inactive, self.unknown = 0, 0, 1
        self.is_solved = self.is_reduced = False

    cdef inline uint64_t* sum_of(self, int turn) noexcept nogil:
        """Return the inactive bits that sum to the bit of this turn, as a vector."""
        return &self.sums[<Py_ssize_t>turn * self.words]

    cdef void receive(self, int bit) noexcept nogil:
        if not self.is_solved:
            self.peeling.receive(bit)
        elif self.place[bit] >= 0:
            memcpy(&self.vector[0], self.sum_of(self.place[bit]), 8 * self.words)
            self.add_equation()

    cdef void propagate(self) noexcept nogil:
        cdef int check
        if self.is_solved:
            return
        self.is_solved, self.unknown = True, 0
        self.peeling.propagate()
        if not self.peeling.unknown:
            return
        self.triangulate()
        self.unknown, self.words = self.inactive, self.inactive // 64 + 1
        self.has_equation[:self.words] = 0
        self.substitute()
        for check in range(self.is_used.shape[0]):
            if self.unknown and not self.is_used[check]:
                self.sum_check(&self.vector[0], check, -1)
                self.add_equation()

    cdef inline void add_to_triangle(self, int bit, int by) noexcept nogil:
        """Make a bit known: solved by the check node `by`, or inactivated if that is -1.

        `stack` collects the check nodes that are down to two unknown bits.
        """
        cdef int edge
        self.bits[self.count], self.checks[self.count], self.place[bit] = bit, by, self.count
        self.count += 1
        self.peeling.receive(bit)
        for edge in range(self.column_start[bit], self.column_start[bit + 1]):
            self.stack[self.stacked] = self.column_rows[edge]
            self.stacked += self.peeling.state[self.column_rows[edge]] >> 32 == 2

    cdef inline int degree(self, int bit) noexcept nogil:
        return self.column_start[bit + 1] - self.column_start[bit]

    cdef int bit_to_inactivate(self) noexcept nogil:
        """Return one of the two unknown bits of some check node, or -1 if there is none.

        Inactivating it lets peeling go on at once.
        """
        cdef int check, edge, bit, other
        while self.stacked:
            self.stacked -= 1
            check = self.stack[self.stacked]
            if self.peeling.state[check] >> 32 == 2:
                edge = self.row_start[check]
                while self.peeling.known[self.row_columns[edge]]:
                    edge += 1
                bit = self.row_columns[edge]
                other = <int>self.peeling.state[check] - bit
                return bit if self.degree(bit) >= self.degree(other) else other
        return -1

    cdef void triangulate(self) noexcept nogil:
        """Peel to the end, and inactivate a bit wherever peeling is stuck."""
        cdef int check, bit, heaviest = 0
        self.stacked = 0
        for check in range(self.is_used.shape[0]):
            self.is_used[check] = not self.peeling.state[check]
            self.stack[self.stacked] = check
            self.stacked += self.peeling.state[check] >> 32 == 2
        while self.peeling.unknown:
            if self.peeling.stacked:
                self.peeling.stacked -= 1
                check = self.peeling.stack[self.peeling.stacked]
                if self.peeling.state[check]:
                    self.is_used[check] = True
                    self.add_to_triangle(<int>self.peeling.state[check], check)
                continue
            bit = self.bit_to_inactivate()
            while bit < 0 or self.peeling.known[bit]:
                bit = self.by_degree[heaviest]
                heaviest += 1
            self.inactive += 1
            self.add_to_triangle(bit, -1)

    cdef inline void sum_check(self, uint64_t* total, int check, int without) noexcept nogil:
        """Add up the sums of a check node's bits, apart from that of the turn `without`."""
        cdef const uint64_t* term
        cdef int edge, word, turn, words = self.words
        memset(total, 0, 8 * words)
        for edge in range(self.row_start[check], self.row_start[check + 1]):
            turn = self.place[self.row_columns[edge]]
            if turn >= 0 and turn != without:
                term = self.sum_of(turn)
                for word in range(words):
                    total[word] ^= term[word]

    cdef void substitute(self) noexcept nogil:
        """Express each bit as a sum of the inactive ones.

        Once `is_reduced`, a sum is 0 exactly if the equations decide its bit.
        """
        cdef int turn, unknown = 0
        for turn in range(self.count):
            if self.checks[turn] >= 0:
                self.sum_check(self.sum_of(turn), self.checks[turn], turn)
                continue
            memset(self.sum_of(turn), 0, 8 * self.words)
            self.sum_of(turn)[unknown >> 6] = <uint64_t>1 << (unknown & 63)
            unknown += 1
            if self.is_reduced:
                self.reduce(self.sum_of(turn))

    cdef void reduce(self, uint64_t* vector) noexcept nogil:
        """Take out every unknown that has an equation."""
        cdef const uint64_t* equation
        cdef uint64_t head, solved
        cdef Py_ssize_t word, later, words = self.words
        for word in range(words):
            head, solved = vector[word], self.has_equation[word]
            while head & solved:
                equation = &self.equations[(64 * word + lowest_bit(head & solved)) * words]
                head ^= equation[word]
                for later in range(word + 1, words):
                    vector[later] ^= equation[later]
            vector[word] = head

    cdef void add_equation(self) noexcept nogil:
        """Reduce `vector`, and keep it as an equation if it is independent of the others."""
        cdef Py_ssize_t word, bit
        self.reduce(&self.vector[0])
        for word in range(self.words):
            if self.vector[word]:
                bit = 64 * word + lowest_bit(self.vector[word])
                memcpy(&self.equations[bit * self.words], &self.vector[0], 8 * self.words)
                self.has_equation[word] |= <uint64_t>1 << (bit & 63)
                self.unknown -= 1
                return

    cdef bint is_unresolved(self, int bit) noexcept nogil:
        cdef int word
        if not self.unknown or self.place[bit] < 0:
            return False
        if not self.is_reduced:
            self.is_reduced = True
            self.substitute()
        for word in range(self.words):
            if self.sum_of(self.place[bit])[word]:
                return True
        return False

    cdef int unresolved_bits(self) noexcept nogil:
        cdef int turn, count = 0
        for turn in range(self.count):
            count += self.is_unresolved(self.bits[turn])
        return count
