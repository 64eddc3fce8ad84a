"""Choose a job's settings and judge them: what `init`, `tune` and `evaluate` do. No SQL."""
