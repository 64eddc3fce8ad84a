"""Files in and out, and the report."""
