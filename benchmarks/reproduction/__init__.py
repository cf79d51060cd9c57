"""Reruns the papers' tables from examples/reproduction, and writes docs/reproduction.md."""
