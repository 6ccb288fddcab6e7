"""The test of which blocks of columns can join a set of them without closing a short walk.

A rule is a list of terms, one for each block that a walk visits. It is broken if their values at
some distinct blocks sum to zero. With the first two terms left open, the others forbid some sums of
those two. A table of these then tells by look-ups alone whether two more blocks fit together.
"""

import numpy as np

cimport cython
from draws cimport draw_into_place
from libc.stdint cimport uint8_t, uint64_t
from progress cimport Progress, poll_progress, start_progress

# The table of forbidden sums holds one more than a number of members, in a byte.
MOST_BLOCKS = 254


@cython.final
cdef class Packing:
    """A set of up to `most` blocks, with the other blocks that are compatible with it.

    `values` is by term and block. A rule is its row of `pairs`, its other terms, and then -1. Every
    order of a rule's terms must be there, or a multiple of it by a unit.
    """

    cdef const int[:, ::1] values, pairs, rules
    # By pair and sum, up to twice the size: one more than the members that it took to forbid it.
    cdef uint8_t[:, ::1] forbidden
    # By number of members: the blocks that fit them.
    cdef int[:, ::1] fitting
    cdef int[::1] counts, members, scratch
    cdef int size, most, depth
    cdef uint64_t state
    cdef Progress progress
    # Whether the last call passed over any block that fitted.
    cdef readonly bint sampled

    def __init__(self, values, pairs, rules, int size, int most, uint64_t key):
        self.values, self.pairs, self.rules = values, pairs, rules
        self.size, self.most, self.state = size, most, key
        blocks, forbidden = values.shape[1], np.zeros((len(pairs), 2 * size), np.uint8)
        forbidden[rules[rules[:, 1] < 0, 0], ::size] = 1
        self.forbidden = forbidden
        self.fitting = np.tile(np.arange(blocks + 1, dtype=np.intc), (most + 1, 1))
        self.counts = np.full(most + 1, blocks, np.intc)
        self.members, self.scratch = np.zeros(most, np.intc), np.zeros(blocks + 1, np.intc)

    def extend(self, const int[:, ::1] sets, int looks, tick):
        """Return, for each set, up to `looks` blocks that fit it, and how many others fit with
        each.

        The counts are -1 where there is no block, and 0 for a set's last. It is quickest if sets
        that start alike are neighbours.
        """
        cdef int[:, ::1] blocks = np.zeros((sets.shape[0], looks), np.intc)
        cdef int[:, ::1] left = np.full((sets.shape[0], looks), -1, np.intc)
        cdef int row
        self.progress, self.sampled = start_progress(tick), False
        with nogil:
            for row in range(sets.shape[0]):
                poll_progress(&self.progress, row)
                self.move_to(&sets[row, 0], sets.shape[1])
                self.score(looks, &blocks[row, 0], &left[row, 0])
        return np.asarray(blocks), np.asarray(left)

    cdef void move_to(self, const int* members, int count) noexcept nogil:
        """Make these blocks the members, and reuse the work for those that start the present set
        too."""
        cdef int shared = 0
        while shared < min(self.depth, count) and self.members[shared] == members[shared]:
            shared += 1
        while self.depth > shared:
            self.mark_sums(self.depth + 1, 0)
            self.depth -= 1
        for shared in range(shared, count):
            self.members[shared], self.depth = members[shared], shared + 1
            self.counts[shared + 1] = self.filter_compatible(
                members[shared], &self.fitting[shared, 0], self.counts[shared],
                &self.fitting[shared + 1, 0],
            )
            self.mark_sums(0, self.depth + 1)

    cdef void mark_sums(self, uint8_t old, uint8_t new) noexcept nogil:
        """Change from `old` to `new` the marks of the sums that the last member forbids, with any
        others."""
        cdef int rule, last = self.depth - 1
        for rule in range(self.rules.shape[0]):
            if self.rules[rule, 1] >= 0:
                self.add_terms(
                    &self.forbidden[self.rules[rule, 0], 0], &self.rules[rule, 1], last, last + 1,
                    0, old, new,
                )

    cdef void add_terms(
        self, uint8_t* forbidden, const int* terms, int first, int end, int total,
        uint8_t old, uint8_t new,
    ) noexcept nogil:
        """Give a rule's next term each member from `first` to `end`, and its later terms earlier
        ones. Mark the sums that would complete `total` to zero."""
        cdef const int* values = &self.values[terms[0], 0]
        cdef int place, rest, size = self.size
        for place in range(first, end):
            rest = total - values[self.members[place]]
            rest += size * (rest < 0)
            if terms[1] >= 0:
                self.add_terms(forbidden, terms + 1, 0, place, rest, old, new)
            else:
                forbidden[rest] = forbidden[rest + size] = (
                    new if forbidden[rest] == old else forbidden[rest]
                )

    cdef int filter_compatible(
        self, int block, const int* others, int count, int* kept
    ) noexcept nogil:
        """Keep those of `others` that fit with the block, and return how many.

        No block fits with itself, as that is a 4-cycle.
        """
        cdef const uint8_t* forbidden
        cdef const int* values
        cdef int pair, place, other, passed
        for pair in range(self.pairs.shape[0]):
            forbidden = &self.forbidden[pair, self.values[self.pairs[pair, 0], block]]
            values, passed = &self.values[self.pairs[pair, 1], 0], 0
            for place in range(count):
                other = kept[passed] = others[place]
                passed += forbidden[values[other]] == 0
            others, count = kept, passed
            if not count:
                break
        return count

    cdef int score(self, int looks, int* blocks, int* left) except -1 nogil:
        """Write one set's row of the results of `extend`."""
        cdef int* fitting = &self.fitting[self.depth, 0]
        cdef int* kept = &self.scratch[0]
        cdef int count = self.counts[self.depth], place, other, passed, found
        cdef bint sampled = count > looks
        self.sampled |= sampled
        for place in range(min(count, looks)):
            if sampled:
                draw_into_place(&self.state, fitting, place, count)
            blocks[place], left[place] = fitting[place], 0
        for place in range(min(count, looks) if self.depth + 1 < self.most else 0):
            if place % 16 == 15:
                poll_progress(&self.progress, place)
            if sampled:
                left[place] = self.filter_compatible(fitting[place], fitting, count, kept)
                continue
            # Each two are tried once, and count for both.
            passed, other = self.filter_compatible(fitting[place], fitting, place, kept), 0
            left[place] += passed
            for found in range(passed):
                while fitting[other] != kept[found]:
                    other += 1
                left[other] += 1
        return 0
