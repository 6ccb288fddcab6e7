# Lets a kernel report progress and be interrupted while it runs without the GIL.
# The callback receives the work done. It raises to abort, or returns true to ask for a wind-down.

from cpython.ref cimport PyObject
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

cdef struct Pulse:
    PyObject* callback
    double due
    bint winding_down


cdef inline double now() noexcept nogil:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


cdef inline Pulse start_pulse(object callback) noexcept:
    # The caller keeps the callback alive.
    return Pulse(<PyObject*>callback, now() + 0.02, False)


cdef inline int beat(Pulse* pulse, long long done) except -1 nogil:
    if now() >= pulse.due:
        with gil:
            if (<object>pulse.callback)(done):
                pulse.winding_down = True
        pulse.due = now() + 0.02
    return pulse.winding_down
