"""Sessions in, weighted edges out. No SQL."""
