"""Imported datasets: filling them, removing them, and erasing a user from them."""
