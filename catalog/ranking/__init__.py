"""Which code to use: those near a size, ranked by the Eb/N0 that each needs."""
