"""Estimates of error rates that are too low to count. docs/methods/floors.md has the method.

Two estimators share the failures. Importance sampling (`importance`, `mixture`, `tilt`) takes those
on the sets that it has learned (`learning`, `candidates`, `set_search`). Splitting (`splitting`)
needs no sets, and takes the rest. `estimator` schedules both, `evidence` adds up their results and
decides whether the sum is confirmed, and `record` stores it.
"""
