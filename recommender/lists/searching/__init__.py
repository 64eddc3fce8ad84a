"""Find the lists of an audience: by a large search for each owner, or by many small ones."""
