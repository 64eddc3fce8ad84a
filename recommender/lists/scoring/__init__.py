"""Which items a personal list is made from, and what each is worth to its owner."""
