"""Benchmarks of what goes on from a session: next_items and ordering."""
