"""How well a library of music is matched to a history, and how fast it is scanned."""
