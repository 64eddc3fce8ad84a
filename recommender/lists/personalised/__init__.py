"""A list for each item or each user: many small searches of one graph."""
