"""Lower and upper bounds on the minimum distance and on the size of the smallest stopping set."""
