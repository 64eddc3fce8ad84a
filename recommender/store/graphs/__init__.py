"""Stored graphs: writing and loading them, and searching through their indexes."""
