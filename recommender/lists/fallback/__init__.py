"""Lists for the seeds and users that the search leaves without one."""
