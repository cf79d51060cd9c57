"""Has no Python names: see tactics.pxd."""
