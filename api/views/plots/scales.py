"""Axes for numbers of any size.

Logarithms are taken here and drawn on a linear axis. Matplotlib's own logarithmic axis has no place
for an error of exactly 0, and labels its ticks with mathtext, which is slow.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from engine.core.aliases import Floats

if TYPE_CHECKING:
    from matplotlib.axis import Axis

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LARGEST = 1e300  # leaves Matplotlib room for its margins
_SMALLEST_LOGARITHMIC_RATIO = 30
_MOST_TICKS = 7


@dataclass(frozen=True)
class Scale:
    """Logarithmic if it has `ticks`, which are exponents. There 0 has a place below them all."""

    ticks: tuple[float, ...] = ()
    zero: float | None = None

    @classmethod
    def fitting(cls, numbers: ArrayLike) -> "Scale":
        """Logarithmic if no number is negative and they span enough."""
        values = np.asarray(numbers, dtype=float)
        values = values[np.isfinite(values)]
        positive = values[values > 0]
        if not positive.size or values.min() < 0:
            return cls()
        low, high = float(positive.min()), float(positive.max())
        if high < low * _SMALLEST_LOGARITHMIC_RATIO:
            return cls()
        first, last = math.log10(low), math.log10(high)
        step = next(
            s for s in (0.5, 1, 2, 5, 10, 20, 50, 100, 200) if last - first <= s * _MOST_TICKS
        )
        steps = range(math.ceil(first / step), math.ceil(last / step) + 1)
        ticks = tuple(math.floor(k * step) + math.log10(3) * (k * step % 1 > 0) for k in steps)
        return cls(ticks, first - 0.8 * step if positive.size < values.size else None)

    def __call__(self, numbers: ArrayLike) -> Floats:
        """Positions on the axis; NaN for what is not finite."""
        values = np.asarray(numbers, dtype=float)
        values = np.where(np.isfinite(values), np.clip(values, -_LARGEST, _LARGEST), np.nan)
        if not self.ticks:
            return values
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(values == 0, self.zero or 0.0, np.log10(values))

    def mark(self, axis: "Axis", label: str, *, counts: bool = False) -> None:
        from matplotlib import ticker

        axis.set_label_text(label)
        if not self.ticks:
            axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10], integer=counts))
            if counts:
                axis.set_major_formatter(ticker.FuncFormatter(_count))
            return
        labels = {tick: _power(tick) for tick in self.ticks}
        if self.zero is not None:
            labels = {self.zero: "0"} | labels
        axis.set_major_locator(ticker.FixedLocator(list(labels)))
        axis.set_major_formatter(ticker.FixedFormatter(list(labels.values())))


def _power(exponent: float) -> str:
    if -3 <= exponent < 5:
        return f"{10.0**exponent:g}"
    return "3·" * (exponent % 1 > 0) + "10" + str(math.floor(exponent)).translate(_SUPERSCRIPTS)


def _count(number: float, _: Any) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(number) >= size:
            return f"{number / size:g}{suffix}"
    return f"{number:g}"
