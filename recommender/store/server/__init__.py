"""The server: reaching it, migrating it, and what it allows us to do."""
