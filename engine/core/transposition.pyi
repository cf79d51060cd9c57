"""Has no Python names: see transposition.pxd."""
