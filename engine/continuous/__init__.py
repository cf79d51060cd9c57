"""The continuous problem and its algorithms."""
