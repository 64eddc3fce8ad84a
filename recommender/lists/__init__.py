"""Paths into recommendations: rules, per-item and per-user lists, evaluation. No SQL."""
