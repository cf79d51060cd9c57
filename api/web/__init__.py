"""What all routes share, one concern to a module: access, bodies, errors, waiting, metrics."""
