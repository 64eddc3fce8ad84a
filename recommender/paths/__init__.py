"""The Heavy Path Problem: graphs and the searches over them. No SQL, no files."""
