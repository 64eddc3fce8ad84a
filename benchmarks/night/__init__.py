"""Benchmarks of the whole night: import, graph, search and publish."""
