"""The test functions of the ant, swarm and immune papers, in their standard forms."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from engine.continuous.benchmarks import fixed, scalable
from engine.continuous.benchmarks.benchmark import Benchmark, Setting, at
from engine.continuous.landscapes.formula import Formula
from engine.continuous.landscapes.optimum import Optimum
from engine.core.aliases import Floats

DEFINITIONS = scalable.DEFINITIONS | fixed.DEFINITIONS
Weights = Callable[[int], Floats]


def formula(
    definition: str, weights: Weights | None = None, **options: Any
) -> Callable[[Setting], Formula]:
    def create(setting: Setting) -> Formula:
        n = setting.dimension
        return Formula(
            DEFINITIONS[definition], n, weights=weights(n) if weights else None, **options
        )

    return create


def griewank_weights(n: int) -> Floats:
    return np.reciprocal(math.tau * np.sqrt(np.arange(1, n + 1, dtype=np.float64)))


def _ellipsoid_weights(n: int) -> Floats:
    # A running product of a decimal root: NumPy's and libm's powers vary with the CPU.
    ratio = float(Decimal(100) ** (1 / Decimal(max(n - 1, 1))))
    return np.cumprod([1.0] + [ratio] * (n - 1), dtype=np.float64)


def _first_and_rest(first: float, rest: float) -> Weights:
    return lambda n: np.array([first] + [rest] * (n - 1), dtype=np.float64)


def _schwefel(setting: Setting) -> Formula:
    return formula("wrapped_schwefel" if setting.displaced else "schwefel")(setting)


def _schwefel_optimum(n: int) -> Optimum:
    position = np.full(n, 420.96874635998205)
    return Optimum(-418.9828872724337 * n, position, holds_within=(-525.0, 665.0))


def _scalable(
    name: str,
    summary: str,
    dimension: int,
    bounds: tuple[float, float],
    optimum: Callable[[int], Optimum],
    create: Callable[[Setting], Formula] | None = None,
    *,
    smallest: int = 1,
    **more: Any,
) -> Benchmark:
    return Benchmark(
        name=name,
        summary=summary,
        create=create or formula(name),
        optimum=optimum,
        dimension=dimension,
        smallest_dimension=smallest,
        bounds=bounds,
        **more,
    )


def _fixed(
    name: str,
    summary: str,
    bounds: Sequence[Any],
    value: float,
    position: Sequence[float],
    create: Callable[[Setting], Formula] | None = None,
    *,
    unique: bool = True,
    **more: Any,
) -> Benchmark:
    return Benchmark(
        name=name,
        summary=summary,
        create=create or formula(name),
        optimum=at(value, position, unique=unique),
        dimension=len(position),
        bounds=bounds,
        **more,
    )


def _shekel(wells: int, value: float, position: Sequence[float]) -> Benchmark:
    create = formula("shekel", _first_and_rest(wells, 0))
    return _fixed(f"shekel{wells}", f"{wells} narrow wells.", (0, 10), value, position, create)


_ORIGIN = at(0.0, 0.0)
_ROOT_7 = math.sqrt(7)

# fmt: off
CLASSIC = (
    _scalable("sphere", "A round bowl.", 30, (-100, 100), _ORIGIN),
    _scalable("de_jong", "The sphere at De Jong's size.", 3, (-5.12, 5.12), _ORIGIN,
              formula("sphere")),
    _scalable("ellipsoid", "A bowl whose axes span a factor of 100.", 10, (-3, 7), _ORIGIN,
              formula("weighted_sphere", _ellipsoid_weights)),
    _scalable("cigar", "A bowl with one long axis.", 10, (-3, 7), _ORIGIN,
              formula("weighted_sphere", _first_and_rest(1, 100))),
    _scalable("tablet", "A bowl with one short axis.", 10, (-3, 7), _ORIGIN,
              formula("weighted_sphere", _first_and_rest(100, 1))),
    _scalable("rosenbrock", "A narrow, curved valley.", 30, (-30, 30), at(0.0, 1.0), smallest=2),
    _scalable("zakharov", "A plate with steep, coupled sides.", 5, (-5, 10), _ORIGIN,
              formula("zakharov", lambda n: np.arange(1.0, n + 1) / 2)),
    _scalable("rastrigin", "A grid of local minima; separable.", 30, (-5.12, 5.12), _ORIGIN),
    _scalable("ackley", "A funnel in a rippled plain.", 30, (-32, 32), _ORIGIN),
    _scalable("griewank", "A wide bowl with fine, coupled ripples.", 30, (-600, 600), _ORIGIN,
              formula("griewank", griewank_weights)),
    _scalable("schwefel", "The best minimum is far from the next best; separable.", 30,
              (-500, 500), _schwefel_optimum, _schwefel),
    _scalable("penalized1", "Ripples inside steep walls.", 30, (-50, 50), at(0.0, -1.0)),
    _scalable("penalized2", "Finer ripples inside steep walls.", 30, (-50, 50), at(0.0, 1.0)),
    _scalable("levy", "Ripples that grow outwards.", 2, (-10, 10), at(0.0, 1.0)),
    _scalable("weierstrass", "Rough at every scale.", 10, (-0.5, 0.5), at(0.0, 0.0, unique=False)),
    _scalable("happy_cat", "A sharp groove round a sphere.", 10, (-2, 2), at(0.0, -1.0)),
    _scalable("expanded_schaffer_f6", "Schaffer's F6 over a ring of pairs.", 10, (-100, 100),
              _ORIGIN, smallest=2),
    _fixed("schaffer_f6", "Concentric rings.", (-100, 100), 0.0, (0, 0)),
    _fixed("branin", "Three global minima.", ((-5, 10), (0, 15)), 0.39788735772973816,
           (math.pi, 2.275), unique=False),
    _fixed("b2", "A rippled bowl, often called Bohachevsky 1.", (-100, 100), 0.0, (0, 0)),
    _fixed("bohachevsky", "The ARACO thesis's variant, with two global minima.", (-1, 1),
           -0.2400349851536427, (0, 0.23984682), unique=False),
    _fixed("rastrigin_cos18", "The ARACO thesis's Rastrigin.", (-1, 1), -2.0, (0, 0)),
    _fixed("easom", "One small hole in a plain.", (-100, 100), -1.0, (math.pi, math.pi)),
    _fixed("goldstein_price", "Four minima; values span six decades.", (-2, 2), 3.0, (0, -1)),
    _fixed("martin_gaddy", "A tilted bowl.", (-20, 20), 0.0, (5, 5)),
    _fixed("beale", "Flat valleys between steep corners.", (-4.5, 4.5), 0.0, (3, 0.5)),
    _fixed("six_hump_camel", "Six minima, two of them global.", (-5, 5), -1.031628453489877,
           (0.08984201, -0.7126564), unique=False),
    _fixed("shubert", "18 global minima among 760.", (-10, 10), -186.73090883102387,
           (-7.08350641, 4.85805688), formula("cosine_sums"), unique=False),
    _fixed("hansen", "9 global minima among 760.", (-10, 10), -176.54179313674564,
           (-1.3067077, 4.85805688), formula("cosine_sums", _first_and_rest(-1, 1)), unique=False),
    _fixed("hartmann3", "Four Gaussian wells.", (0, 1), -3.862782147820754,
           (0.11461435, 0.55564885, 0.85254695), formula("hartmann")),
    _fixed("hartmann6", "Four Gaussian wells.", (0, 1), -3.322368011415514,
           (0.20168951, 0.15001069, 0.47687397, 0.27533243, 0.31165162, 0.65730053),
           formula("hartmann")),
    _shekel(5, -10.153199679058224, (4.00003715, 4.00013328, 4.00003715, 4.00013328)),
    _shekel(7, -10.402940566818657, (4.00057292, 4.00068937, 3.99948971, 3.99960616)),
    _shekel(10, -10.536409816692043, (4.00074653, 4.00059293, 3.9996634, 3.9995098)),
    _fixed("asdr_f1", "Rosenbrock's valley upside down.", (-2.048, 2.048), 3905.93, (1, 1),
           maximise=True),
    _scalable("asdr_f2", "The reciprocal of Griewank's function.", 10, (-512, 512), at(10.0, 0.0),
              formula("asdr_f2", griewank_weights), maximise=True),
    _fixed("asdr_f3", "The point of a line, inside an ellipse, nearest to (2, 1).",
           ((-1.82, 0.84), (-0.41, 0.92)), 23 * _ROOT_7 / 8 - 9,
           ((_ROOT_7 - 1) / 2, (_ROOT_7 + 1) / 4), formula("asdr_f3", equalities=(True, False)),
           maximise=True, defaults={"penalty": 10.0, "tolerance": 1e-8}),
    _scalable("asdr_f4", "A spike where a chain of differences vanishes.", 100, (-2.56, 2.56),
              at(1e5, 0.0), smallest=2, maximise=True),
    _scalable("asdr_f5", "A spike where a chain of sines vanishes.", 100, (-2.56, 2.56),
              at(1e5, 0.0), smallest=2, maximise=True),
)
# fmt: on
