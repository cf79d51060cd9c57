"""Lets an objective read the expressions that changes of Type IV add to it."""

from collections.abc import Callable

import numpy as np

from engine.continuous.expressions.loading import load_expression
from engine.continuous.problem.objective import ContinuousObjective
from engine.core.aliases import Json
from engine.spec.library import Library
from engine.spec.limits import Limits

Loader = Callable[[Json, Library, Limits], ContinuousObjective]


def taking_terms(load: Loader) -> Loader:
    def load_taking_terms(given: Json, library: Library, limits: Limits) -> ContinuousObjective:
        def read_term(objective: ContinuousObjective, expression: str) -> ContinuousObjective:
            term = {
                "expression": expression,
                "dimension": objective.dimension,
                "bounds": [None, None],
                "variables": list(objective.variables) or None,
                "constants": objective.request.get("constants"),
                "integers": np.flatnonzero(objective.space.is_integer).tolist(),
            }
            return load_expression(term, library, limits)

        loaded = load(given, library, limits)
        loaded.read_term = read_term
        return loaded

    return load_taking_terms
