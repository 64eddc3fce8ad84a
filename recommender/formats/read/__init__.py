"""Files in: `sessions.read_sessions`, `items.read_items` and `edges.read_edges`."""
