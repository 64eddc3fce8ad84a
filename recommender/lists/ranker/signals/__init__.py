"""What the ranker knows of a candidate. Each module has signals of one kind."""
