"""Time zones by name, in any case."""

from zoneinfo import ZoneInfo, available_timezones


def zone_name(name: str) -> str | None:
    """The name as the tz database spells it, or None if it has no such zone."""
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        return {each.casefold(): each for each in available_timezones()}.get(name.casefold())
