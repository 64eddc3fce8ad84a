"""Benchmarks of what goes on from a session: next_items, continuation and ordering."""
