# Lets a kernel report progress and be interrupted while it runs without the GIL. The callback,
# which the kernels take as `tick`, receives the work done. It raises to abort, or returns true as a
# stop request: the kernel may then finish what it has started, and return what it has. If the
# callback has an attribute `work`, the stop is also requested at the first poll that has done so
# much, which does not depend on the clock.

from cpython.ref cimport PyObject
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

cdef struct Progress:
    PyObject* callback
    double due, work
    bint stop_requested


cdef inline double now() noexcept nogil:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


cdef inline Progress start_progress(object callback) noexcept:
    # The caller keeps the callback alive.
    return Progress(<PyObject*>callback, now() + 0.02, getattr(callback, "work", 1e300), False)


cdef inline int poll_progress(Progress* progress, long long done) except -1 nogil:
    """Call the callback, at most once in 20 ms. Return whether it has ever requested a stop."""
    if now() >= progress.due:
        with gil:
            if (<object>progress.callback)(done):
                progress.stop_requested = True
        progress.due = now() + 0.02
    progress.stop_requested |= done >= progress.work
    return progress.stop_requested
