"""A beam search for low-weight codewords of a code whose parity is an accumulator, as in DVB.

The check nodes lie along the accumulator, each at a place. A message's ends are the places that it
meets an odd number of times. Its parity is 1 from the first end to the second, from the third to
the fourth, and so on. So the message of a light codeword has its ends in close pairs.

A beam grows messages one bit at a time, next to an end that has no close partner yet. It keeps
those of least cost: the weight of the bits and the paired ends, plus a penalty for each other end.
Of messages that are cyclic shifts of each other, it keeps one.
"""

import numpy as np

cimport cython
from draws cimport scramble
from libc.limits cimport INT_MAX
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy, memset
from progress cimport Progress, poll_progress, start_progress

cdef enum:
    # The most bits of a message, and the most ends.
    MAX_BITS = 12
    MAX_ENDS = 32
    # Extensions are listed until there are so many for each place in the beam. Many are the same
    # message, so a cost is closed only when those up to it could fill the beam SPARE times.
    MOST_EXTENSIONS = 32
    SPARE = 3


cdef struct Message:
    # A bit for each of the `count` ends that has no partner.
    uint64_t unpaired
    int cost, count
    int[MAX_ENDS] ends
    int[MAX_BITS] bits


# The message in the place `parent` of the beam, with a further bit. Those of one cost form a list.
cdef struct Extension:
    int parent, bit, earlier


cdef inline void add_ends(
    Message* new, const Message* old, const int* places, int count
) noexcept nogil:
    """Write the ends of a message with one more bit, which has these places in rising order."""
    cdef int i = 0, j = 0, own, other
    new.count = 0
    while i < old.count or j < count:
        own = old.ends[i] if i < old.count else INT_MAX
        other = places[j] if j < count else INT_MAX
        new.ends[new.count] = min(own, other)
        new.count += own != other
        i, j = i + (own <= other), j + (other <= own)


cdef inline int pair_ends(Message* message, int penalty) noexcept nogil:
    """Pair neighbouring ends at the least cost, mark the others, and return that cost."""
    cdef int[MAX_ENDS + 1] least
    cdef const int* ends = &message.ends[0]
    cdef int i
    least[0], least[1] = 0, penalty
    for i in range(1, message.count):
        least[i + 1] = min(least[i] + penalty, least[i - 1] + ends[i] - ends[i - 1])
    message.unpaired, i = 0, message.count
    while i:
        i -= 1
        if least[i + 1] == least[i] + penalty:
            message.unpaired |= <uint64_t>1 << i
        else:
            i -= 1
    return least[message.count]


cdef inline int least_parity_weight(const Message* message, int period) noexcept nogil:
    """Return the weight of a message's parity.

    Of an odd number of ends, one is shifted to near the last place, and its parity runs to there.
    """
    cdef const int* ends = &message.ends[0]
    cdef int i, pairs = 0, least = INT_MAX
    for i in range(message.count % 2, message.count, 2):
        pairs += ends[i + 1] - ends[i]
    if message.count % 2 == 0:
        return pairs
    for i in range(0, message.count, 2):
        if i:
            pairs += (ends[i - 1] - ends[i - 2]) - (ends[i] - ends[i - 1])
        least = min(least, pairs + period - ends[i] % period)
    return least


cdef inline uint64_t shape_of(const Message* message, int places, int period) noexcept nogil:
    """Return an odd hash of a message's ends, which no cyclic shift changes.

    Two messages that have the same distances between their ends, in any order, count as one.
    """
    cdef const int* ends = &message.ends[0]
    cdef int i, last = message.count - 1
    cdef uint64_t total = scramble(places + ends[0] - ends[last]) if message.count else 0
    for i in range(last):
        total += scramble(ends[i + 1] - ends[i])
    if period == places and message.count:
        total ^= scramble(~ends[0])
    return total | 1


@cython.final
cdef class AccumulatorBeam:
    """A beam of `width` messages, in a matrix that has a row for each place and a column for each
    message bit. It is given by `rows` and `columns`, with sorted indices. A cyclic shift of the
    message moves its ends by `period` places, which are all of them if there is no such symmetry.
    """

    cdef const int[::1] row_start, row_bits, column_start, column_places
    cdef int places, period, width, penalty, size, count, listed, wanted, most
    cdef readonly int max_weight
    # By the parity of the size, so that the next size has rows of its own.
    cdef Message[:, ::1] messages
    cdef Extension[::1] extensions
    # By cost, the last extension and their number.
    cdef int[::1] last, histogram
    # While a message is extended: what a new end at each place would cost, and its own bits.
    cdef int[::1] end_costs
    cdef uint8_t[::1] is_set
    cdef uint64_t[::1] seen

    def __init__(self, rows, columns, int period, int width):
        self.row_start, self.row_bits = rows.indptr, rows.indices
        self.column_start, self.column_places = columns.indptr, columns.indices
        self.places, self.period, self.width = rows.shape[0], period, width
        self.messages = np.zeros((2, width), f"u8,i4,i4,({MAX_ENDS},)i4,({MAX_BITS},)i4")
        self.extensions = np.zeros(MOST_EXTENSIONS * width, "i4,i4,i4")
        self.is_set = np.zeros(rows.shape[1], np.uint8)
        self.seen = np.zeros(2 << int(width).bit_length(), np.uint64)

    def grow(
        self, const int[::1] roots, int penalty, int max_weight, int window_above_lightest, tick
    ):
        """Grow a beam from these bits, and return its light messages, each after its weight.

        That is the weight of its codeword after the best shift, and is at most `max_weight`, which
        falls to `window_above_lightest` over the lightest.
        """
        cdef Progress progress = start_progress(tick)
        cdef Message* message
        cdef int place, weight
        cdef list found = []
        self.penalty, self.max_weight, self.size = penalty, max_weight, 0
        self.last, self.histogram = np.zeros((2, MAX_BITS + MAX_ENDS * penalty + 1), np.intc)
        self.end_costs = np.full(self.places, penalty, np.intc)
        with nogil:
            memset(&self.messages[0, 0], 0, sizeof(Message))
            self.clear_extensions()
            for place in range(min(roots.shape[0], self.width)):
                self.list_extension(0, roots[place], 0)
            while self.listed and not poll_progress(&progress, 0):
                self.keep_cheapest()
                self.clear_extensions()
                for place in range(self.count):
                    if place % 64 == 63 and poll_progress(&progress, 0):
                        break
                    message = &self.messages[self.size % 2, place]
                    weight = self.size + least_parity_weight(message, self.period)
                    if weight <= self.max_weight:
                        self.max_weight = min(self.max_weight, weight + window_above_lightest)
                        with gil:
                            found.append((weight, list(message.bits)[:self.size]))
                    if self.size < MAX_BITS:
                        self.extend(place)
        return found

    cdef void clear_extensions(self) noexcept nogil:
        self.last[:] = -1
        self.histogram[:] = 0
        self.listed, self.wanted, self.most = 0, 0, self.last.shape[0] - 1

    cdef inline void list_extension(self, int parent, int bit, int cost) noexcept nogil:
        """List an extension of a cost up to `most`, and lower that once there are enough."""
        if self.listed == self.extensions.shape[0]:
            return
        self.extensions[self.listed] = Extension(parent, bit, self.last[cost])
        self.last[cost] = self.listed
        self.listed, self.wanted = self.listed + 1, self.wanted + 1
        self.histogram[cost] += 1
        while self.wanted > SPARE * self.width:
            self.wanted -= self.histogram[self.most]
            self.most -= 1

    cdef void extend(self, int parent) noexcept nogil:
        """List a message's extensions by a bit near an unpaired end, with estimated costs."""
        cdef const Message* own = &self.messages[self.size % 2, parent]
        cdef const int* row_start = &self.row_start[0]
        cdef const int* row_bits = &self.row_bits[0]
        cdef const int* column_start = &self.column_start[0]
        cdef const int* column_places = &self.column_places[0]
        cdef int* end_costs = &self.end_costs[0]
        cdef int[MAX_ENDS] lows, highs
        cdef int count = 0, penalty = self.penalty, i, place, edge, bit, entry, cost, end
        for i in range(own.count):
            if own.unpaired >> i & 1:
                # From twice the penalty on, two ends are cheaper apart.
                end = own.ends[i]
                lows[count] = max(end - 2 * penalty, 0)
                highs[count] = min(end + 2 * penalty, self.places)
                for place in range(lows[count], highs[count]):
                    end_costs[place] = min(end_costs[place], abs(place - end) - penalty)
                count += 1
        for i in range(self.size):
            self.is_set[own.bits[i]] = True
        for i in range(count if own.cost - count * penalty < self.max_weight else 0):
            for edge in range(row_start[lows[i]], row_start[highs[i]]):
                bit, cost = row_bits[edge], own.cost + 1
                for entry in range(column_start[bit], column_start[bit + 1]):
                    cost += end_costs[column_places[entry]]
                if max(cost, 0) <= self.most and not self.is_set[bit]:
                    self.list_extension(parent, bit, max(cost, 0))
        for i in range(self.size):
            self.is_set[own.bits[i]] = False
        for i in range(count):
            for place in range(lows[i], highs[i]):
                end_costs[place] = penalty

    cdef void keep_cheapest(self) noexcept nogil:
        """Make the cheapest extensions the new beam."""
        cdef int cost, entry
        memset(&self.seen[0], 0, 8 * self.seen.shape[0])
        self.count, self.size = 0, self.size + 1
        for cost in range(self.last.shape[0]):
            entry = self.last[cost]
            while entry >= 0 and self.count < self.width:
                self.add_if_new(self.extensions[entry])
                entry = self.extensions[entry].earlier

    cdef inline void add_if_new(self, Extension one) noexcept nogil:
        """Put an extension into the beam, unless it is there already or has too many ends."""
        cdef const Message* old = &self.messages[(self.size - 1) % 2, one.parent]
        cdef Message* new = &self.messages[self.size % 2, self.count]
        cdef int first = self.column_start[one.bit], degree = self.column_start[one.bit + 1] - first
        if old.count + degree > MAX_ENDS:
            return
        add_ends(new, old, &self.column_places[first], degree)
        cdef uint64_t shape = shape_of(new, self.places, self.period)
        cdef uint64_t mask = self.seen.shape[0] - 1, slot = shape >> 1 & mask
        while self.seen[slot]:
            if self.seen[slot] == shape:
                return
            slot = (slot + 1) & mask
        self.seen[slot] = shape
        memcpy(new.bits, old.bits, sizeof(new.bits))
        new.bits[self.size - 1] = one.bit
        new.cost = self.size + pair_ends(new, self.penalty)
        self.count += 1
