"""Instances, their files, distances and neighbour lists."""
