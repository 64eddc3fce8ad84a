"""Runs: their record, their scheduled slots, and how long they are kept."""
