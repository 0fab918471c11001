"""Checks of what a user asks for: axes, ranges, tolerances and threads."""
