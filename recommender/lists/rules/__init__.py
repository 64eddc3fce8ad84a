"""The `[rules]` of a job, turned into the numbers that the search enforces."""
