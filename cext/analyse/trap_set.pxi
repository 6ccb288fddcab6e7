# An elementary set that grows and shrinks a variable node at a time. Members are known by their
# places.

cdef inline uint64_t place_bit(int place) noexcept nogil:
    return <uint64_t>1 << place


# A walk that filled the places from `first` up to `end`. A path has a stem of 0 variable nodes.
cdef struct TakenWalk:
    int first, end, stem


cdef class GrowingSet:
    """A set of variable nodes, kept as a stack, with the subgraph that it induces."""

    cdef const int[::1] column_start, column_rows, row_start, row_columns
    # By check node: its number of neighbours in the set, and the place of the first.
    cdef uint8_t[::1] induced_degree, owner
    # By variable node: it is a member, or ruled out.
    cdef uint8_t[::1] excluded
    cdef int size, open_count, degree_sum
    cdef int[MAX_SIZE] members
    # By place: the members that share a check node with it, and those that share several.
    cdef uint64_t[MAX_SIZE] adjacent, doubled
    # By step of a walk among the members: the places that it has used.
    cdef uint64_t[MAX_SIZE] walked
    cdef bint has_isolated_variable

    def __init__(self, rows, columns):
        self.row_start, self.row_columns = rows.indptr, rows.indices
        self.column_start, self.column_rows = columns.indptr, columns.indices
        self.induced_degree, self.owner = np.zeros((2, rows.shape[0]), np.uint8)
        self.excluded = np.zeros(rows.shape[1], np.uint8)
        self.has_isolated_variable = not np.diff(columns.indptr).all()

    @cython.final
    cdef inline int degree(self, int variable) noexcept nogil:
        return self.column_start[variable + 1] - self.column_start[variable]

    @cython.final
    cdef inline int hits(self, int variable) noexcept nogil:
        """Return a variable node's open check nodes, or -1 if it would be the third member on
        one."""
        cdef int edge, total = 0, any_two = 0
        for edge in range(self.column_start[variable], self.column_start[variable + 1]):
            total += self.induced_degree[self.column_rows[edge]]
            any_two |= self.induced_degree[self.column_rows[edge]]
        return -1 if any_two & 2 else total

    @cython.final
    cdef inline void push(self, int variable) noexcept nogil:
        cdef int edge, check, other, place = self.size
        cdef uint64_t adjacent = 0, doubled = 0
        for edge in range(self.column_start[variable], self.column_start[variable + 1]):
            check = self.column_rows[edge]
            if self.induced_degree[check]:
                other = self.owner[check]
                doubled |= adjacent & place_bit(other)
                adjacent |= place_bit(other)
                self.doubled[other] |= self.adjacent[other] & place_bit(place)
                self.adjacent[other] |= place_bit(place)
                self.open_count -= 2
            else:
                self.owner[check] = place
            self.induced_degree[check] += 1
        self.members[place], self.adjacent[place], self.doubled[place] = variable, adjacent, doubled
        self.excluded[variable] += 1
        self.open_count += self.degree(variable)
        self.degree_sum += self.degree(variable)
        self.size += 1

    @cython.final
    cdef inline void pop(self) noexcept nogil:
        cdef int edge, check, place = self.size - 1, variable = self.members[place]
        for edge in range(self.column_start[variable], self.column_start[variable + 1]):
            check = self.column_rows[edge]
            self.induced_degree[check] -= 1
            if self.induced_degree[check]:
                self.adjacent[self.owner[check]] &= ~place_bit(place)
                self.doubled[self.owner[check]] &= ~place_bit(place)
                self.open_count += 2
        self.excluded[variable] -= 1
        self.open_count -= self.degree(variable)
        self.degree_sum -= self.degree(variable)
        self.size = place

    @cython.final
    cdef inline int list_open_checks(self, int first_place, int* checks) noexcept nogil:
        """List the open check nodes of the members from `first_place` on, and return how many."""
        cdef int place, edge, variable, count = 0
        for place in range(first_place, self.size):
            variable = self.members[place]
            for edge in range(self.column_start[variable], self.column_start[variable + 1]):
                checks[count] = self.column_rows[edge]
                count += self.induced_degree[self.column_rows[edge]] == 1
        return count

    @cython.final
    cdef inline bint has_even_majority(self, int variable) noexcept nogil:
        """Return whether most of a variable node's check nodes have an even degree in the set."""
        cdef int edge, odd = 0
        for edge in range(self.column_start[variable], self.column_start[variable + 1]):
            odd += self.induced_degree[self.column_rows[edge]] & 1
        return 2 * odd < self.degree(variable)

    @cython.final
    cdef bint is_absorbing(self) noexcept nogil:
        cdef int place
        for place in range(self.size):
            if not self.has_even_majority(self.members[place]):
                return False
        return True

    @cython.final
    cdef bint is_fully_absorbing(self, int* scratch) noexcept nogil:
        """Return whether every variable node outside an absorbing set also has an even majority."""
        cdef int i, edge
        for i in range(self.list_open_checks(0, scratch)):
            for edge in range(self.row_start[scratch[i]], self.row_start[scratch[i] + 1]):
                if not self.has_even_majority(self.row_columns[edge]):
                    return False
        return not self.has_isolated_variable

    @cython.final
    cdef bint has_earlier_walk(self, const TakenWalk* taken) noexcept nogil:
        """Return whether the set holds a closing walk that comes before the one taken.

        That is a shorter one, or else one with a longer stem, or else one with a lower variable
        node.
        """
        cdef uint64_t starts = 0
        cdef int place
        for place in range(taken.first):
            starts |= self.adjacent[place]
        self.walked[0] = place_bit(taken.first) - 1
        return self.closes_earlier(taken, starts, 0)

    @cython.final
    cdef bint closes_earlier(
        self, const TakenWalk* taken, uint64_t choices, int steps
    ) noexcept nogil:
        """Continue the search of `has_earlier_walk` by one of the places in `choices`, after
        `steps` steps."""
        cdef uint64_t used = self.walked[steps], own = place_bit(taken.end) - 1, touched, longer
        cdef bint is_last = taken.first + steps + 1 == taken.end
        cdef int step
        choices &= ~used
        while choices:
            step = lowest_bit(choices)
            choices &= choices - 1
            touched, longer = self.adjacent[step] & used, used | place_bit(step)
            if touched & (touched - 1) or self.doubled[step] & used:
                if not is_last or not touched & self.walked[taken.stem]:
                    return True
                if not (taken.stem and touched & self.walked[taken.stem - 1]):
                    if self.lowest_variable(longer & ~own) < self.lowest_variable(own & ~longer):
                        return True
            elif not is_last:
                self.walked[steps + 1] = longer
                if self.closes_earlier(taken, self.adjacent[step], steps + 1):
                    return True
        return False

    @cython.final
    cdef inline int lowest_variable(self, uint64_t places) noexcept nogil:
        cdef int variable = self.excluded.shape[0]
        while places:
            variable = min(variable, self.members[lowest_bit(places)])
            places &= places - 1
        return variable
