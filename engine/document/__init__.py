"""Checking job documents."""
