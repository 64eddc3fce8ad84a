"""The lists of a home page: fresh ones, daily mixes, discovery and artist radio."""
