"""The variables: their names and bounds, and how closely a constraint on them must hold."""
