"""EXIT analysis of a graph whose nodes come in types (Liva and Chiani, 2007).

A message is one number, its strength, which adds at a variable node: the variance of the LLR on
AWGN, or -log of the erasure probability on the BEC. Its equivocation is 1 minus its mutual
information. What adds at a check node is the reciprocal strength, whose information is the
message's equivocation. A node has a slot for each class of its edges, and the slots of one class
average their equivocations.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

# Tables run from 2^LOWEST to 2^HIGHEST, with 2^FINENESS even steps in each doubling.
cpdef enum:
    LOWEST = -60
    HIGHEST = 10
    FINENESS = 7

# An iteration that adds less than STALLED to the posteriors' strengths ends the analysis.
cdef double STALLED = 1e-7, LEAST = 2.0 ** LOWEST, MOST = 2.0 ** HIGHEST - 1


cdef struct SlotArrays:
    int nodes
    const int* start
    const int* edge
    const double* count
    const double* share


cdef inline double look_up(const double* table, double value) noexcept nogil:
    """Return a table's value at `value`, by linear interpolation.

    The float's own bits give the index.
    """
    cdef int64_t bits, rest = 52 - FINENESS, at
    value = min(max(value, LEAST), MOST)
    memcpy(&bits, &value, 8)
    at = (bits >> rest) - ((1023 + <int64_t>LOWEST) << FINENESS)
    value = (bits & ((<int64_t>1 << rest) - 1)) * (1.0 / (<int64_t>1 << rest))
    return table[at] + value * (table[at + 1] - table[at])


cdef class Transfer:
    """The EXIT recursion of one protograph or ensemble.

    `tables` has three rows: the equivocation of a strength, the strength of a mutual information,
    and the strength of an equivocation. `variables` and `checks` each hold their slots' starts by
    node, and the slots' classes, numbers of edges and shares of the class. `copies` has how often
    each variable node is sent.

    A layered schedule needs one slot for each class on either side.
    """

    cdef const double[:, ::1] tables
    cdef const double[::1] copies
    cdef double[::1] to_variables, to_checks, equivocations, posterior
    cdef int[::1] variable_of
    cdef SlotArrays variables, checks
    cdef int classes
    cdef object kept

    def __init__(self, tables, variables, checks, copies):
        self.tables, self.copies = tables, np.array(copies, float)
        self.kept = []
        self.variables, self.checks = self.slot_arrays(variables), self.slot_arrays(checks)
        self.classes = classes = np.max(variables[1]) + 1
        self.to_variables, self.to_checks, self.equivocations = np.zeros((3, classes))
        self.posterior, owner = np.zeros(len(copies)), np.zeros(classes, np.intc)
        owner[variables[1]] = np.repeat(np.arange(len(copies)), np.diff(variables[0]))
        self.variable_of = owner

    cdef SlotArrays slot_arrays(self, slots) except *:
        """Copy one side's arrays, keep them alive, and return pointers to them."""
        cdef const int[::1] start = np.array(slots[0], np.intc), edge = np.array(slots[1], np.intc)
        cdef const double[:, ::1] numbers = np.array(slots[2:], float)
        self.kept += [start, edge, numbers]
        return SlotArrays(start.shape[0] - 1, &start[0], &edge[0], &numbers[0, 0], &numbers[1, 0])

    def succeeds(self, double strength, int iterations, bint layered, double residue):
        """Return whether every variable node's equivocation falls to `residue` within `iterations`.

        `strength` is the channel's.
        """
        cdef double before = -1, after, weakest = 0
        cdef double needed = look_up(&self.tables[2, 0], residue)
        cdef int variable, _
        with nogil:
            self.begin(strength)
            for _ in range(iterations):
                if layered:
                    self.layered_iteration()
                else:
                    self.flooding_iteration(strength)
                weakest, after = needed, 0
                for variable in range(self.variables.nodes):
                    weakest = min(weakest, self.posterior[variable])
                    after += min(self.posterior[variable], needed)
                if weakest >= needed or after - before < STALLED:
                    break
                before = after
        return weakest >= needed

    def trajectory(self, double strength, int iterations):
        """Return the equivocations of the messages to the check nodes and back, by iteration and
        class."""
        cdef double[:, :, ::1] history = np.zeros((2, iterations, self.classes))
        cdef int iteration, edge
        self.begin(strength)
        for iteration in range(iterations):
            self.flooding_iteration(strength)
            for edge in range(self.classes):
                history[0, iteration, edge] = 1 - self.equivocation(self.to_checks[edge])
                history[1, iteration, edge] = self.equivocation(self.to_variables[edge])
        return np.asarray(history)

    @cython.final
    cdef inline double equivocation(self, double strength) noexcept nogil:
        return look_up(&self.tables[0, 0], strength)

    @cython.final
    cdef inline double strength_of(self, double information) noexcept nogil:
        """Return the strength that has this mutual information."""
        # Without a branch, which would often be mispredicted.
        return look_up(&self.tables[1 + (information > 0.5), 0], min(information, 1 - information))

    cdef void begin(self, double strength) noexcept nogil:
        """Reset the messages, for a channel of this strength."""
        cdef int variable
        memset(&self.to_variables[0], 0, self.classes * sizeof(double))
        for variable in range(self.variables.nodes):
            self.posterior[variable] = strength * self.copies[variable]

    cdef void update_nodes(
        self, SlotArrays* types, double* given, double* sent, bint are_variables
    ) noexcept nogil:
        """Update all the nodes of one side, from the strengths `given` to the reciprocal ones
        `sent`. With `are_variables`, the nodes' sums are the posteriors."""
        cdef int node, slot, edge
        cdef double total
        memset(&self.equivocations[0], 0, self.classes * sizeof(double))
        for node in range(types.nodes):
            total = self.posterior[node] if are_variables else sum_at(types, node, given)
            for slot in range(types.start[node], types.start[node + 1]):
                edge = types.edge[slot]
                self.equivocations[edge] += (
                    types.share[slot] * self.equivocation(total - given[edge])
                )
        for edge in range(self.classes):
            sent[edge] = self.strength_of(self.equivocations[edge])

    cdef void flooding_iteration(self, double strength) noexcept nogil:
        cdef int variable
        self.update_nodes(&self.variables, &self.to_variables[0], &self.to_checks[0], True)
        self.update_nodes(&self.checks, &self.to_checks[0], &self.to_variables[0], False)
        for variable in range(self.variables.nodes):
            self.posterior[variable] = (
                strength * self.copies[variable]
                + sum_at(&self.variables, variable, &self.to_variables[0])
            )

    cdef void layered_iteration(self) noexcept nogil:
        cdef SlotArrays* types = &self.checks
        cdef int check, slot, edge
        cdef double total, sent
        for check in range(types.nodes):
            for slot in range(types.start[check], types.start[check + 1]):
                edge = types.edge[slot]
                sent = self.posterior[self.variable_of[edge]] - self.to_variables[edge]
                self.equivocations[edge] = self.equivocation(sent)
            # In loops of their own, more of the look-ups overlap.
            for slot in range(types.start[check], types.start[check + 1]):
                edge = types.edge[slot]
                self.to_checks[edge] = self.strength_of(self.equivocations[edge])
            total = sum_at(types, check, &self.to_checks[0])
            for slot in range(types.start[check], types.start[check + 1]):
                edge = types.edge[slot]
                self.equivocations[edge] = self.equivocation(total - self.to_checks[edge])
            for slot in range(types.start[check], types.start[check + 1]):
                edge = types.edge[slot]
                sent = self.strength_of(self.equivocations[edge])
                self.posterior[self.variable_of[edge]] += (
                    types.count[slot] * (sent - self.to_variables[edge])
                )
                self.to_variables[edge] = sent


@cython.final
cdef class ProtographTransfer(Transfer):
    """The EXIT recursion of one base matrix after another, all with so many `rows`."""

    cdef int[::1] row_start, column_start, by_column
    cdef double[:, ::1] counts

    def __init__(self, tables, int rows, copies):
        cells = rows * len(copies)
        self.tables, self.copies = tables, np.array(copies, float)
        self.posterior = np.zeros(len(copies))
        self.to_variables, self.to_checks, self.equivocations = np.zeros((3, cells))
        self.variable_of, self.by_column = np.zeros((2, cells), np.intc)
        self.row_start = np.zeros(rows + 1, np.intc)
        self.column_start = np.zeros(len(copies) + 1, np.intc)
        # Each cell is a class, and all its edges have the whole share of it.
        cdef const int[::1] by_row = np.arange(cells, dtype=np.intc)
        self.counts, self.kept = np.ones((3, cells)), by_row
        cdef const double* whole = &self.counts[2, 0]
        self.checks = SlotArrays(rows, &self.row_start[0], &by_row[0], &self.counts[0, 0], whole)
        self.variables = SlotArrays(
            len(copies), &self.column_start[0], &self.by_column[0], &self.counts[1, 0], whole
        )

    def load(self, const int64_t[:, ::1] base):
        """Take the edges of this base."""
        cdef int rows = self.checks.nodes, columns = self.variables.nodes, row, column, edge, slot
        if base.shape[0] != rows or base.shape[1] != columns:
            raise ValueError("the base has another shape")
        self.classes, self.column_start[:] = 0, 0
        for row in range(rows):
            for column in range(columns):
                if base[row, column]:
                    self.variable_of[self.classes] = column
                    self.counts[0, self.classes] = base[row, column]
                    self.column_start[column] += 1
                    self.classes += 1
            self.row_start[row + 1] = self.classes
        for column in range(columns):
            self.column_start[column + 1] += self.column_start[column]
        for edge in range(self.classes - 1, -1, -1):
            self.column_start[self.variable_of[edge]] -= 1
            slot = self.column_start[self.variable_of[edge]]
            self.by_column[slot], self.counts[1, slot] = edge, self.counts[0, edge]


cdef inline double sum_at(SlotArrays* types, int node, const double* given) noexcept nogil:
    """Return the sum of the strengths on all of a node's edges."""
    cdef int slot
    cdef double total = 0
    for slot in range(types.start[node], types.start[node + 1]):
        total += types.count[slot] * given[types.edge[slot]]
    return total
