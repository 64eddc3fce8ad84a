"""A job's input, from a dataset or from the user's own tables."""
