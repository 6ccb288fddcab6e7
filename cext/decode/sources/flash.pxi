# The reads of a flash cell, which turn its voltage into one of a few values.

cdef enum:
    MAX_REGIONS = 4


@cython.final
cdef class Regions:
    """The regions of a voltage's size. Each begins at one of the `thresholds`, and has a value.

    The first threshold is 0, and a voltage of 0 stands for a bit that was not stored.
    """

    cdef int count
    cdef float[MAX_REGIONS] thresholds, values

    def __init__(self, thresholds, values):
        self.count = len(thresholds)
        for region in range(self.count):
            self.thresholds[region], self.values[region] = thresholds[region], values[region]

    cdef inline vf read(self, vf voltage) noexcept nogil:
        """Return the value of each lane's region, with the voltage's sign."""
        cdef vf size = magnitude(voltage, False), value = splat(0)
        cdef int region
        for region in range(self.count):
            value = choose(
                less(splat(self.thresholds[region]), size), splat(self.values[region]), value
            )
        return with_sign(value, voltage, False)
