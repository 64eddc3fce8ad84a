"""All of PostgreSQL: tables, edge access, runs, publishing, the embedded server."""
