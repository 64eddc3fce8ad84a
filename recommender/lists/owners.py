"""The columns that say whom a list is for, in Python and in SQL."""

# A session's lists name its user too. Lists for everyone have none of them.
OWNER_COLUMNS = ("seed_item", "user_key", "session_key", "group_key")
OWNER_SEPARATOR = "\x1f"


def owner_key(*keys: str | None) -> str:
    """One text for an owner, from their keys in the order of the columns."""
    return OWNER_SEPARATOR.join(key for key in keys if key is not None)
