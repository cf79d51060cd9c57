"""Processes that take jobs from the store and solve them, and the supervisor that keeps them."""
