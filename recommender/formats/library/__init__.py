"""A folder of music: its files, their tags, and which items of a dataset they are."""
