"""Schedules of changes, and the measures of how well a run follows them."""
