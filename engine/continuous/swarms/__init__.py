"""Particle swarms with jumps."""
