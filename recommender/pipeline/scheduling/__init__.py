"""Run jobs on their schedules, and say whether they are healthy."""
