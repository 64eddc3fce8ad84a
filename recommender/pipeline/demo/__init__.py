"""A generated sample, and the jobs that show the product on it."""
