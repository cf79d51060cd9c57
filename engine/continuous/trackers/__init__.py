"""Algorithms for problems that move or are noisy."""
