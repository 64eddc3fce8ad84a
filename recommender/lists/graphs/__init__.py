"""Graphs that come from something other than sessions: places, and groups of items."""
