"""The Python API on DataFrames: what a job does, with frames in place of its queries."""
