"""CMA-ES, L-SHADE, local searches, and the `auto` that combines them."""
