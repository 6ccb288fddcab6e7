"""`catalog design`: the search for the best code of a size, or for one that beats a rival."""
