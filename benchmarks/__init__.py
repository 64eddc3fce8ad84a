"""Measurements of speed and memory, on the real data that lies beside the checkout."""
