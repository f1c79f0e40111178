"""Which points of a problem can meet: the pairs, their graph, and groups that grow in it."""
