"""Which column is the item, the session, the time and so on."""
