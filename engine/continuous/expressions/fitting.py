"""What the form of a least-squares formula says about its parameters, as its author would see it.

Those that enter linearly can be solved for. For the others, the readings that each is combined with
suggest where to start: `t - t0` puts t0 among the times, and `k * t` puts k near 1 over their span.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.continuous.domain.space import Space
from engine.continuous.expressions import assembler, terms
from engine.continuous.expressions.machine import Machine
from engine.continuous.expressions.residuals import find_residuals
from engine.continuous.expressions.terms import Term
from engine.continuous.landscapes.fit import Fit
from engine.continuous.landscapes.landscape import Landscape

MOST_PARAMETERS = 64
_MOST_DERIVATIVES = 20_000_000  # numbers in the Jacobian
_STALL_WORK = 7e8  # operations, which take about half a second
_MANY_READINGS = 100  # for each parameter
_LINEAR = ("add", "subtract", "affine", "sum", "join", "gather")
_REPEATING = ("sin", "cos", "modulo", "floor", "round")

# The ends of a range, after its kind: 1 for values, 2 for sizes, 3 + j for multiples of x[j].
Guess = tuple[int, float, float]
_NO_GUESS: Guess = (0, 0.0, 0.0)


@dataclass(frozen=True)
class LeastSquares:
    residuals: Term
    is_linear: list[bool]  # the residuals are linear in all of these together
    guesses: list[Guess]
    radians: float  # the most that a rate can add to an angle over the readings, within its bounds

    def landscape(self, plain: Landscape, result: Term) -> Fit:
        """`result` is what `plain` computes."""

        def create_full() -> Machine:
            both = Term("join", result.rows + self.residuals.rows, (result, self.residuals))
            program = replace(assembler.assemble(both, plain.dimension), batch_size=1)
            return Machine(program, plain.dimension, ())

        return Fit(
            plain, create_full, result.rows, self.residuals.rows, self.is_linear, self.guesses
        )


def recognise(objective: Term, space: Space, *, maximise: bool) -> LeastSquares | None:
    n = space.is_integer.size
    residuals = find_residuals(objective, maximise=maximise) if n <= MOST_PARAMETERS else None
    if residuals is None or residuals.rows * n > _MOST_DERIVATIVES:
        return None
    ordered = terms.walk(residuals)
    guesses, radians = _guess(ordered, space, 1.0 * residuals.rows if _repeats(ordered) else 100.0)
    return LeastSquares(
        residuals,
        _find_linear(ordered, space.is_integer | space.is_log),
        [_NO_GUESS if space.is_log[j] else guesses[j] for j in range(n)],
        radians,
    )


def default_stall(result: Term, work: int, space: Space, fit: LeastSquares | None) -> int | None:
    """For a formula over many readings, the evaluations without a gain that are worth the wait."""
    ordered, n = terms.walk(result), space.is_integer.size
    if max(term.rows for term in ordered) < _MANY_READINGS * n:
        return None
    least, radians = 1500 * n, np.inf
    if fit and result.rows == 1 and not space.is_integer.any():
        # Minima multiply with the parameters that have to be guessed.
        guessed = min(fit.is_linear.count(False), 10)
        least, radians = max(60 * 3**guessed, 1000 if guessed > 1 else 300), fit.radians
    stall = max(_STALL_WORK / work, least)
    return int(np.clip(12 * radians, stall, 10 * stall) if _repeats(ordered) else stall)


def _repeats(ordered: list[Term]) -> bool:
    """Whether the model is periodic or stepped in a parameter, so that its minima are many."""
    return any(term.operation in _REPEATING for term in ordered)


def _find_linear(ordered: list[Term], excluded: np.ndarray) -> list[bool]:
    """Sets of parameters are bit masks. Of two that multiply each other, the first is taken."""
    uses: dict[Term, int] = {}
    products: set[tuple[int, int]] = set()
    for term in ordered:
        masks = [uses[argument] for argument in term.arguments]
        if term.operation == "variables":
            masks = [1 << int(j) for j in set(term.data.flat)]
        uses[term] = 0
        for mask in masks:
            uses[term] |= mask
        if term.operation == "multiply":
            products.add((masks[0], masks[1]))
        elif term.operation == "divide":
            products.add((masks[1], masks[1]))
        elif term.arguments and term.operation not in _LINEAR:
            products.add((uses[term], uses[term]))
    chosen = 0
    for j in np.flatnonzero(~excluded).tolist():
        wider = chosen | 1 << j
        if not any(a & wider and b & wider for a, b in products):
            chosen = wider
    return [bool(chosen >> j & 1) for j in range(excluded.size)]


def _guess(ordered: list[Term], space: Space, finest: float) -> tuple[list[Guess], float]:
    """Also gives `radians`. `finest` is how many of the model's features may fit into the span."""
    guesses, radians = [_NO_GUESS] * space.is_integer.size, 0.0
    spans: dict[Term, float] = {}  # of lists that are readings, or readings less a parameter
    powers: dict[Term, tuple[int, int, float]] = {}  # j, p and c of a number c x[j]^p
    slopes: dict[Term, tuple[int, np.ndarray]] = {}  # j and the ends of t, for a list t x[j]
    with np.errstate(all="ignore"):
        for term in ordered:
            match term.operation, term.arguments:
                case "constant", _ if term.rows > 1:
                    spans[term] = np.ptp(term.data)
                case "variables", _ if term.size is None:
                    powers[term] = (int(term.data), 1, np.float64(1))
                case "affine", [a] if a in spans:
                    spans[term] = spans[a] * abs(term.data[0])
                case "affine", [a] if a in powers and term.data[1] == 0:
                    powers[term] = (*powers[a][:2], powers[a][2] * term.data[0])
                case "multiply", [a, b] if a is b and a in spans:
                    spans[term] = spans[a] * spans[a]
                case "multiply", [a, b] if a is b and a in powers:
                    powers[term] = (powers[a][0], 2 * powers[a][1], powers[a][2] * powers[a][2])
                case "divide", [a, b] if a.is_constant and a.size is None and b in powers:
                    powers[term] = (powers[b][0], -powers[b][1], a.data.sum() / powers[b][2])
                case "add" | "subtract", [a, b] if a in slopes or b in slopes:
                    line, number = (a, b) if a in slopes else (b, a)
                    if number in powers and powers[number][1] == 1:  # the line crosses 0
                        j, _, factor = powers[number]
                        ends = slopes[line][1] / (-factor if term.operation == "add" else factor)
                        guesses[j] = (3 + slopes[line][0], ends.min(), ends.max())
                case "add" | "subtract" | "multiply" | "divide", [a, b]:
                    readings, number = (a, b) if a in spans else (b, a)
                    if readings not in spans or number not in powers:
                        continue
                    j, power, factor = powers[number]
                    is_slope = term.operation == "multiply" and power == 1 and not space.is_log[j]
                    if is_slope and readings.is_constant:
                        slopes[term] = (
                            j,
                            factor * np.array([readings.data.min(), readings.data.max()]),
                        )
                    if term.operation in ("add", "subtract"):
                        spans[term] = spans[readings]
                        if readings.is_constant and power == 1:
                            ends = readings.data / (-factor if term.operation == "add" else factor)
                            guesses[j] = (1, ends.min(), ends.max())
                    elif guesses[j][0] == 0 and (term.operation == "multiply" or number is b):
                        if term.operation == "divide":
                            power, factor = -power, 1 / factor
                        span = spans[readings] * abs(factor)
                        ends = _root(np.array([0.3, finest]) / span, power)
                        guesses[j] = (2, ends.min(), ends.max())
                        low, high = space.lower[j], space.upper[j]
                        sizes = np.abs([low, high, np.clip(0.0, low, high)])
                        radians = max(radians, span * np.max(sizes**power))
    guesses = [guess if np.isfinite(guess).all() else _NO_GUESS for guess in guesses]
    return guesses, radians if any(kind for kind, _, _ in guesses) else np.inf


def _root(numbers: np.ndarray, power: int) -> np.ndarray:
    """`power` is plus or minus a power of two. Unlike `**`, this rounds alike on every CPU."""
    for _ in range(abs(power).bit_length() - 1):
        numbers = np.sqrt(numbers)
    return numbers if power > 0 else 1 / numbers
