"""Combinatorial bounds, and the reduction and the exact search that rest on them."""
