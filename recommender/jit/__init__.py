"""Numba compilation and its cache, for the inner loops of counting and searching."""
