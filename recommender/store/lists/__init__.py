"""Stored lists: writing and publishing them, reading them back, and comparing them."""
