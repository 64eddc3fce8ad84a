"""The job file: its keys, its name, and changes to it for one run."""
