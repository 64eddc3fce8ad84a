"""Services' exports: how a table is known to be one, and what its fields mean."""
