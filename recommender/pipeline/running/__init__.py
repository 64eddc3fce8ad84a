"""One run of a job. `run.execute` names its stages in order."""
