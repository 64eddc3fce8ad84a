"""Many small searches of one graph, a batch at a time in compiled code."""
