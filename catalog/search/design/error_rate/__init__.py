"""Design for error rates: the objectives `ebn0` and `floor`, and `--beat`."""
