"""Trips: the lists of a job that has a `[tour]`."""
