"""Has no Python names: see sorting.pxd."""
