"""The job file, the stages of a run, and the scheduler."""
