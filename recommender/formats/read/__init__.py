"""Files in: `sessions.read_sessions`, and likewise for `items`, `edges` and `feedback`."""
