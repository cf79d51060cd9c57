"""How closely a constraint must hold where the caller gives no `tolerance`.

All are shares of the size of the constraint's own terms, so that a change of units changes nothing.
"""

from typing import NamedTuple

import numpy as np

from engine.continuous.domain.space import Space
from engine.core.aliases import Floats


class Closeness(NamedTuple):
    """How far an equality may be off."""

    of_terms: float  # of their sum
    # In t2 - t1 == 60 the terms may be timestamps, and then the constant is what tells the size.
    of_constant: float
    near_zero: float  # of the smallest term's typical size, since in x == 0 the terms vanish


CLOSE = Closeness(1e-9, 1e-7, 1e-12)
ROUGH = Closeness(1e-6, 1e-6, 5e-7)
TIGHTEST = 1e-13  # of the terms, whatever the constant: a search cannot aim more closely
ROUNDING = 2e-15  # of the terms of an inequality: about ten roundings

_WIDEST = 1e3  # wider bounds say that a size is unknown, rather than that it is large


def closeness_for(algorithm: str) -> Closeness:
    """`auto` steps onto an equality. The others have only a penalty, and must hit it by chance."""
    return CLOSE if algorithm == "auto" else ROUGH


def typical_sizes(space: Space) -> Floats:
    """A modest guess at the size of each variable."""
    low, high = space.box
    least = np.abs(np.clip(0.0, low, high))
    sizes: Floats = np.where(space.is_log, least, least + np.minimum(high - low, _WIDEST))
    return sizes
