"""Erasure decoding on the fly (Pham Sy, Savin, Declercq and Pham, "Scheduled-PEG").

Bits arrive one at a time and the decoder goes as far as it can. Success depends only on which bits
are missing, so the word sent is taken to be zero. A GF(q) symbol's eligible values then form a
subspace of GF(2)^p, which its check nodes narrow down.
"""

import numpy as np

cimport cython
from draws cimport draw, draw_into_place, substream
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset
from progress cimport Progress, poll_progress, start_progress

cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(unsigned long long bits)


cdef class _ErasureDecoder:
    """The base class of the erasure decoders, with the experiments that run on any of them.

    `transmitted` lists the bits that are sent. `unknown` is 0 once decoding is complete.
    """

    cdef const int[::1] column_start, column_rows, transmitted
    cdef int[::1] stack
    cdef int stacked, unknown

    def __init__(self, columns, const int[::1] transmitted):
        self.column_start, self.column_rows = columns.indptr, columns.indices
        self.transmitted = transmitted
        self.stack = np.zeros(columns.shape[0] + 1, np.intc)

    cdef void erase_all(self) noexcept nogil:
        """Start a frame, with every bit unknown."""
        pass

    cdef void receive(self, int bit) noexcept nogil:
        """Make one bit known. Its consequences may wait for `propagate`."""
        pass

    cdef void propagate(self) noexcept nogil:
        """Decode as far as the bits received allow."""
        pass

    cdef int unresolved_bits(self) noexcept nogil:
        return self.unknown

    cdef bint is_unresolved(self, int bit) noexcept nogil:
        return False

    def bits_needed(self, int at_least, uint64_t key, int64_t start, int trials, tick):
        """Return, for each random order of arrival, the bits received when decoding completes.

        It is -1 if decoding never does. No decoding is tried before `at_least` bits have arrived.
        """
        cdef int total = self.transmitted.shape[0], trial, received
        cdef int[::1] order = np.zeros(total, np.intc), needed = np.zeros(trials, np.intc)
        cdef Progress progress = start_progress(tick)
        cdef uint64_t state
        with nogil:
            for trial in range(trials):
                poll_progress(&progress, trial)
                state = substream(key, start + trial)
                order[:] = self.transmitted
                self.erase_all()
                received = 0
                while self.unknown and received < total:
                    self.receive(draw_into_place(&state, &order[0], received, total))
                    received += 1
                    # Nothing completes earlier, and one late pass is much cheaper than many.
                    if received >= at_least:
                        self.propagate()
                needed[trial] = -1 if self.unknown else received
        return np.asarray(needed)

    def residues(self, const uint8_t[:, ::1] erased, tick):
        """Return, for each row of erasures, a mask of the bits that stay unresolved."""
        cdef uint8_t[:, ::1] left = np.zeros_like(erased)
        cdef Progress progress = start_progress(tick)
        cdef int frame, i
        with nogil:
            for frame in range(erased.shape[0]):
                poll_progress(&progress, frame)
                self.erase_all()
                for i in range(self.transmitted.shape[0]):
                    if not erased[frame, self.transmitted[i]]:
                        self.receive(self.transmitted[i])
                self.propagate()
                for i in range(erased.shape[1] if self.unknown else 0):
                    left[frame, i] = self.is_unresolved(i)
        return np.asarray(left)

    cdef void decode(self, double erasure_rate, uint64_t state) noexcept nogil:
        """Decode one frame of the BEC, whose erasures are drawn from `state`."""
        cdef uint64_t threshold = <uint64_t>(erasure_rate * 9007199254740992.0)
        cdef int i
        self.erase_all()
        for i in range(self.transmitted.shape[0]):
            if draw(&state) >> 11 >= threshold:
                self.receive(self.transmitted[i])
        self.propagate()

    def residue(self, double erasure_rate, uint64_t key, int64_t frame, int bits):
        """Return the bits that one frame of `simulate` leaves unresolved."""
        cdef int bit
        self.decode(erasure_rate, substream(key, frame))
        return [bit for bit in range(bits) if self.is_unresolved(bit)]

    def simulate(
        self, double erasure_rate, uint64_t key, int64_t start, int frames, tick,
        const uint8_t[::1] counted=None,
    ):
        """Return the number of bits left unresolved in each frame of the BEC, until any stop
        request.

        The frames are those of the stream `key` from `start` on. With `counted`, only the bits that
        it marks count.
        """
        cdef int[::1] unresolved = np.zeros(frames, np.intc)
        cdef Progress progress = start_progress(tick)
        cdef int frame = 0, bit
        with nogil:
            while frame < frames and not progress.stop_requested:
                self.decode(erasure_rate, substream(key, start + frame))
                if counted is None:
                    unresolved[frame] = self.unresolved_bits()
                elif self.unknown:
                    for bit in range(counted.shape[0]):
                        unresolved[frame] += counted[bit] and self.is_unresolved(bit)
                frame += 1
                poll_progress(&progress, frame)
        return np.asarray(unresolved)[:frame]


@cython.final
cdef class Peeling(_ErasureDecoder):
    """The binary peeling decoder: a check node with one unknown bit resolves it."""

    # By check node: the number of unknown bits in the high half, the sum of their indices in the
    # low.
    cdef int64_t[::1] state, initial_state
    cdef uint8_t[::1] known
    # Bits in the reverse of the order in which they became known.
    cdef int[::1] degree_one_checks, known_order

    def __init__(self, columns, transmitted):
        _ErasureDecoder.__init__(self, columns, transmitted)
        m, n = columns.shape
        initial = np.zeros(m, np.int64)
        owners = np.repeat(np.arange(n, dtype=np.int64), np.diff(columns.indptr))
        np.add.at(initial, columns.indices, owners + (1 << 32))
        self.initial_state, self.state = initial, initial.copy()
        self.degree_one_checks = np.flatnonzero(initial >> 32 == 1).astype(np.intc)
        self.known, self.known_order = np.zeros(n, np.uint8), np.zeros(n, np.intc)

    cdef void erase_all(self) noexcept nogil:
        self.state[:] = self.initial_state
        self.known[:] = 0
        self.unknown = self.known.shape[0]
        self.stacked = self.degree_one_checks.shape[0]
        self.stack[:self.stacked] = self.degree_one_checks

    cdef bint is_unresolved(self, int bit) noexcept nogil:
        return not self.known[bit]

    cdef void receive(self, int bit) noexcept nogil:
        cdef int edge, check, stacked = self.stacked
        cdef int64_t share = (<int64_t>1 << 32) + bit, left
        if self.known[bit]:
            return
        self.known[bit] = True
        self.unknown -= 1
        self.known_order[self.unknown] = bit
        for edge in range(self.column_start[bit], self.column_start[bit + 1]):
            check = self.column_rows[edge]
            left = self.state[check] - share
            self.state[check] = left
            self.stack[stacked] = check
            stacked += left >> 32 == 1
        self.stacked = stacked

    cdef void propagate(self) noexcept nogil:
        cdef int64_t left
        while self.stacked:
            self.stacked -= 1
            left = self.state[self.stack[self.stacked]]
            if left:
                self.receive(<int>left)

    cdef void undo_to(self, int unknown) noexcept nogil:
        """Go back to when `unknown` bits were unknown."""
        cdef int edge, bit
        while self.unknown < unknown:
            bit = self.known_order[self.unknown]
            self.known[bit] = False
            self.unknown += 1
            for edge in range(self.column_start[bit], self.column_start[bit + 1]):
                self.state[self.column_rows[edge]] += (<int64_t>1 << 32) + bit

    def stopping_sets(self, const int[:, ::1] orders, tick):
        """Return a minimal stopping set for each order, as a mask of bits.

        It is what is left when the order's bits arrive from the last to the first, and each is lost
        that would complete the decoding.
        """
        cdef uint8_t[:, ::1] left = np.zeros((orders.shape[0], self.known.shape[0]), np.uint8)
        cdef Progress progress = start_progress(tick)
        cdef int row, i, before
        with nogil:
            for row in range(orders.shape[0]):
                poll_progress(&progress, row)
                self.erase_all()
                self.propagate()
                for i in range(orders.shape[1] - 1, -1, -1):
                    before = self.unknown
                    self.receive(orders[row, i])
                    self.propagate()
                    if not self.unknown:
                        self.undo_to(before)
                for i in range(left.shape[1]):
                    left[row, i] = not self.known[i]
        return np.asarray(left)


# A subspace is a uint64: byte b is the basis vector whose lowest set bit is b, or 0.

cdef inline uint8_t reduced(uint64_t space, uint8_t vector) noexcept nogil:
    """Reduce a vector by the subspace's basis.

    The result is 0 exactly if it lies in the subspace.
    """
    cdef uint8_t pivot
    while vector:
        pivot = <uint8_t>(space >> 8 * lowest_bit(vector))
        if not pivot:
            break
        vector ^= pivot
    return vector


cdef inline uint64_t with_vector(uint64_t space, uint8_t vector) noexcept nogil:
    """Return the span of a subspace and a vector."""
    vector = reduced(space, vector)
    return space | <uint64_t>vector << 8 * lowest_bit(vector) if vector else space


cdef inline uint64_t with_image(
    uint64_t space, uint64_t other, const uint8_t* times
) noexcept nogil:
    """Return the sum of `space` and the image of `other` under the linear map `times`."""
    while other:
        space = with_vector(space, times[<uint8_t>other])
        other >>= 8
    return space


cdef inline uint64_t preimage_within(
    uint64_t space, uint64_t target, const uint8_t* times
) noexcept nogil:
    """Return the subspace of the vectors v of `space` with times[v] in `target`."""
    cdef uint64_t kept = 0, origins = 0
    cdef uint8_t vector, image
    cdef int shift
    while space:
        vector = <uint8_t>space
        space >>= 8
        image = times[vector]
        while image:
            shift = 8 * lowest_bit(image)
            if not <uint8_t>(target >> shift):
                target |= <uint64_t>image << shift
                origins |= <uint64_t>vector << shift
                break
            image ^= <uint8_t>(target >> shift)
            vector ^= <uint8_t>(origins >> shift)
        if not image:
            kept = with_vector(kept, vector)
    return kept


@cython.final
cdef class EligibleSets(_ErasureDecoder):
    """The erasure decoder over GF(q), which tracks each variable node's eligible values.

    A variable node keeps only the values that its check nodes' other neighbours can cancel.
    """

    cdef const int[::1] row_start, row_variables
    cdef const uint8_t[::1] labels
    cdef const uint8_t[:, ::1] product
    cdef uint8_t[:, ::1] bit_of
    cdef uint8_t[::1] waiting
    cdef uint64_t[::1] eligible, sum_before
    cdef uint64_t whole_space
    cdef int p, head

    def __init__(self, rows, columns, product, transmitted):
        _ErasureDecoder.__init__(self, columns, transmitted)
        self.row_start, self.row_variables, self.labels = rows.indptr, rows.indices, rows.data
        self.product = product
        self.p = len(product).bit_length() - 1
        self.whole_space = 0x8040201008040201ULL & (~0ULL >> (64 - 8 * self.p))
        self.bit_of = (np.arange(len(product)) >> np.arange(self.p)[:, None] & 1).astype(np.uint8)
        self.waiting = np.zeros(rows.shape[0], np.uint8)
        self.eligible = np.zeros(rows.shape[1], np.uint64)
        self.sum_before = np.zeros(np.diff(rows.indptr).max() + 1, np.uint64)

    cdef void erase_all(self) noexcept nogil:
        cdef int check
        self.eligible[:] = self.whole_space
        self.unknown = self.eligible.shape[0]
        self.waiting[:] = True
        self.head, self.stacked = 0, self.waiting.shape[0]
        for check in range(self.stacked):
            self.stack[check] = check

    cdef inline int next_in_ring(self, int place) noexcept nogil:
        # The waiting check nodes form a ring: first in, first out needs far fewer visits.
        return 0 if place + 1 == self.stack.shape[0] else place + 1

    cdef void restrict(self, int variable, uint64_t target, const uint8_t* times) noexcept nogil:
        """Keep a variable node's values v with times[v] in `target`, and queue its check nodes if
        any are lost."""
        cdef uint64_t before = self.eligible[variable]
        cdef uint64_t after = preimage_within(before, target, times)
        cdef int edge, check
        if after == before:
            return
        self.eligible[variable] = after
        self.unknown -= after == 0
        for edge in range(self.column_start[variable], self.column_start[variable + 1]):
            check = self.column_rows[edge]
            if not self.waiting[check]:
                self.waiting[check] = True
                self.stack[self.stacked] = check
                self.stacked = self.next_in_ring(self.stacked)

    cdef void receive(self, int bit) noexcept nogil:
        self.restrict(bit // self.p, 0, &self.bit_of[bit % self.p, 0])

    cdef void propagate(self) noexcept nogil:
        cdef int check
        while self.head != self.stacked:
            check = self.stack[self.head]
            self.head = self.next_in_ring(self.head)
            self.update_check_node(self.row_start[check], self.row_start[check + 1])
            self.waiting[check] = False

    cdef void update_check_node(self, int first, int end) noexcept nogil:
        """Restrict each neighbour of the check node whose edges run from `first` to `end`."""
        cdef uint64_t total = 0, own
        cdef const uint8_t* times
        cdef int edge
        for edge in range(first, end):
            self.sum_before[edge - first] = total
            if (total & self.whole_space) != self.whole_space:
                times = &self.product[self.labels[edge], 0]
                total = with_image(total, self.eligible[self.row_variables[edge]], times)
        total = 0
        for edge in range(end - 1, first - 1, -1):
            own = self.eligible[self.row_variables[edge]]
            if not own:
                continue
            times = &self.product[self.labels[edge], 0]
            if (self.sum_before[edge - first] & self.whole_space) != self.whole_space:
                self.restrict(
                    self.row_variables[edge],
                    with_image(self.sum_before[edge - first], total, &self.product[1, 0]),
                    times,
                )
            total = with_image(total, own, times)
            if (total & self.whole_space) == self.whole_space:
                break

    cdef bint is_unresolved(self, int bit) noexcept nogil:
        return (self.eligible[bit // self.p] >> bit % self.p) & 0x0101010101010101ULL != 0

    cdef int unresolved_bits(self) noexcept nogil:
        cdef int bit, count = 0
        for bit in range(self.eligible.shape[0] * self.p if self.unknown else 0):
            count += self.is_unresolved(bit)
        return count


include "inactivation.pxi"
