"""Primal heuristics. They find good paths, and prove nothing."""
