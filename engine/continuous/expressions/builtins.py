"""The functions and constants that an expression may name."""

import ast
import math
from collections.abc import Callable, Sequence
from functools import partial
from functools import reduce as fold

from engine.continuous.expressions import derived, lists
from engine.continuous.expressions.derived import ONE, ZERO
from engine.continuous.expressions.terms import (
    Term,
    add,
    affine,
    apply,
    constant,
    divide,
    join,
    multiply,
    power,
    reduce,
    subtract,
)

CONSTANTS = {"pi": math.pi, "e": math.e, "tau": math.tau, "inf": math.inf, "nan": math.nan}
CONSTANTS |= dict.fromkeys(["PI", "Pi"], math.pi) | {"Inf": math.inf}
CONSTANTS |= dict.fromkeys(["True", "TRUE", "true"], 1.0)
CONSTANTS |= dict.fromkeys(["False", "FALSE", "false"], 0.0)
# What may stand before a function's or a constant's name.
MODULES = frozenset(
    "np numpy math Math scipy sp special linalg la LA jnp sympy torch".split()  # noqa: SIM905
)

# The fewest and the most arguments, and the term that a function makes of them.
Function = tuple[int, int, Callable[..., Term]]


def _extreme(of_list: str, of_pair: str, *arguments: Term) -> Term:
    if len(arguments) == 1:
        return reduce(of_list, arguments[0])
    return fold(partial(apply, of_pair), arguments)


def _over_cells(of_list: Callable[[Term], Term]) -> Function:
    """A spreadsheet's function of all the numbers in all its arguments."""
    return 1, 1000, lambda *cells: of_list(cells[0] if _is_one_list(cells) else join(cells))


def _rounding(to_unit: Callable[..., Term], to_whole: Callable[[Term], Term]) -> Function:
    return 1, 2, partial(to_unit, partial(derived.in_decimals, to_whole))


def _is_one_list(cells: tuple[Term, ...]) -> bool:
    return len(cells) == 1 and cells[0].size is not None


_AS_THEY_ARE = "abs sqrt cbrt exp expm1 log1p sin cos floor erf erfc erfcx erfinv erfcinv"
_OF_ONE: dict[str, Callable[[Term], Term]] = {
    **{name: partial(apply, name) for name in f"{_AS_THEY_ARE} gamma lgamma digamma".split()},
    "ceil": derived.ceil,
    "trunc": partial(derived.odd, partial(apply, "floor")),
    "sign": derived.sign,
    "negative": lambda a: affine(a, -1),
    "reciprocal": derived.inverse,
    "logical_not": derived.is_false,
    "square": lambda a: multiply(a, a),
    "exp2": partial(power, constant(2)),
    "log2": lambda a: derived.log(a, constant(2)),
    "log10": lambda a: derived.log(a, constant(10)),
    "tan": lambda a: divide(apply("sin", a), apply("cos", a)),
    "cot": lambda a: divide(apply("cos", a), apply("sin", a)),
    "sec": lambda a: derived.inverse(apply("cos", a)),
    "csc": lambda a: derived.inverse(apply("sin", a)),
    "asin": lambda a: apply("atan2", a, derived.other_side(a)),
    "acos": lambda a: apply("atan2", derived.other_side(a), a),
    "atan": lambda a: apply("atan2", a, ONE),
    "sinh": derived.sinh,
    "cosh": derived.cosh,
    "tanh": partial(derived.odd, derived.tanh),
    "sech": lambda a: derived.inverse(derived.cosh(a)),
    "coth": lambda a: derived.inverse(derived.odd(derived.tanh, a)),
    "asinh": partial(derived.odd, derived.asinh),
    "acosh": derived.acosh,
    "atanh": derived.atanh,
    "sinc": derived.sinc,
    "sind": partial(derived.of_degrees, "sin"),
    "cosd": partial(derived.of_degrees, "cos"),
    "tand": lambda a: divide(derived.of_degrees("sin", a), derived.of_degrees("cos", a)),
    "radians": derived.radians,
    "degrees": lambda a: affine(a, 180 / math.pi),
    "factorial": lambda a: apply("gamma", affine(a, 1, 1)),
    "expit": lambda a: derived.inverse(affine(apply("exp", affine(a, -1)), 1, 1)),
    "logit": lambda a: apply("log", divide(a, affine(a, -1, 1))),
    "sum": lists.total,
    "prod": partial(reduce, "product"),
    "mean": lists.mean,
    "median": lists.median,
    "sort": lists.in_order,
    "flip": lists.flip,
    "reversed": lists.reverse,
    "ptp": lambda items: subtract(reduce("greatest", items), reduce("least", items)),
    "count_nonzero": lambda items: lists.total(derived.is_true(items)),
    "len": lambda items: constant(lists.length(items)),
    "length": lists.list_length,
    "size": lists.cell_count,
    "diff": lists.differences,
    "cumsum": partial(lists.running, "add"),
    "cumprod": partial(lists.running, "multiply"),
    "logsumexp": lists.log_sum_exp,
    "all": lambda items: reduce("product", derived.is_true(items)),
    "any": lambda items: derived.is_false(reduce("product", derived.is_false(items))),
    "transpose": lists.transpose,
    "array": lambda items: items,
    "ones": partial(lists.filled, 1),
    "zeros": partial(lists.filled, 0),
    "ones_like": partial(lists.filled_like, 1),
    "zeros_like": partial(lists.filled_like, 0),
}
_OF_TWO: dict[str, Callable[[Term, Term], Term]] = {
    **{name: partial(apply, name) for name in ("atan2", "minimum", "maximum")},
    "pow": power,
    "mod": partial(apply, "modulo"),
    "fmod": derived.fmod,
    "copysign": derived.copysign,
    "nthroot": derived.nth_root,
    "add": add,
    "subtract": subtract,
    "multiply": multiply,
    "divide": divide,
    "logical_and": lambda a, b: multiply(derived.is_true(a), derived.is_true(b)),
    "logical_or": lambda a, b: derived.is_false(multiply(*map(derived.is_false, (a, b)))),
    "logaddexp": derived.log_of_sum,
    "xlogy": lambda a, b: apply("select", a, multiply(a, apply("log", b)), ZERO),
    "beta": derived.beta,
    "betaln": derived.log_beta,
    "comb": derived.combinations,
    "dot": lists.dot,
    "dist": lambda a, b: lists.norm(subtract(a, b)),
    "roll": lists.roll,
    "append": lambda a, b: join([a, b]),
    "polyval": lists.polynomial,
}
FUNCTIONS: dict[str, Function] = {
    **{name: (1, 1, make) for name, make in _OF_ONE.items()},
    **{name: (2, 2, make) for name, make in _OF_TWO.items()},
    "round": (1, 2, partial(derived.rounded, partial(apply, "round"))),
    "log": (1, 2, derived.log),
    "hypot": (2, 1000, lambda *sides: fold(partial(apply, "hypot"), sides)),
    "heaviside": (1, 2, derived.step),
    "clip": (3, 3, lambda a, low, high: apply("minimum", apply("maximum", a, low), high)),
    "where": (3, 3, partial(apply, "select")),
    "min": (1, 1000, partial(_extreme, "least", "minimum")),
    "max": (1, 1000, partial(_extreme, "greatest", "maximum")),
    "norm": (1, 2, lists.norm),
    "var": (1, 2, lambda items, ddof=ZERO: lists.variance(items, ddof)),
    "std": (1, 2, lambda items, ddof=ZERO: apply("sqrt", lists.variance(items, ddof))),
    "ndtr": (1, 3, derived.normal_cdf),
    "ndtri": (1, 3, derived.normal_quantile),
    "norm.sf": (1, 3, derived.normal_tail),
    "norm.pdf": (1, 3, derived.normal_pdf),
    "norm.logpdf": (1, 3, derived.normal_log_pdf),
    "interp": (3, 3, lists.interpolate),
    "linspace": (3, 3, lists.evenly),
}
_ALIASES = {
    "ln": "log",
    **dict.fromkeys(["fabs", "absolute"], "abs"),
    **dict.fromkeys(["fsum", "\N{GREEK CAPITAL LETTER SIGMA}"], "sum"),
    **dict.fromkeys(["asarray", "float", "float64", "list"], "array"),
    **dict.fromkeys(["gammaln", "loggamma"], "lgamma"),
    **dict.fromkeys(["tgamma", "\N{GREEK CAPITAL LETTER GAMMA}"], "gamma"),
    **dict.fromkeys(["norm.cdf", "normcdf", "normsdist", "pnorm"], "ndtr"),
    **dict.fromkeys(["norm.ppf", "norminv", "normsinv", "qnorm"], "ndtri"),
    **dict.fromkeys(["norm.inv", "norm.s.inv"], "ndtri"),
    **dict.fromkeys(["normpdf", "dnorm"], "norm.pdf"),
    **dict.fromkeys(["matmul", "mmult", "vdot"], "dot"),
    **dict.fromkeys(["int", "fix"], "trunc"),
    **dict.fromkeys(["rint", "around"], "round"),
    **dict.fromkeys(["binom", "nchoosek", "combin"], "comb"),
    **dict.fromkeys(["if", "ifelse"], "where"),
    **{"product": "prod", "average": "mean", "power": "pow", "ceiling": "ceil", "psi": "digamma"},
    **{"amin": "min", "amax": "max", "deg2rad": "radians", "rad2deg": "degrees"},
    **{"sigmoid": "expit", "fact": "factorial", "clamp": "clip", "sgn": "sign"},
    **{"rem": "fmod", "sorted": "sort", "numel": "size"},
    **{f"arc{name[1:]}": name for name in ("asin", "acos", "atan", "atan2")},
    **{f"arc{name[1:]}": name for name in ("asinh", "acosh", "atanh")},
}
FUNCTIONS |= {alias: FUNCTIONS[name] for alias, name in _ALIASES.items()}
# The one keyword that a function takes, for its second argument.
KEYWORDS = {"norm": "ord", "var": "ddof", "std": "ddof", "round": "decimals"}

# Any function may be written in capitals. These are then a spreadsheet's, and differ from NumPy's.
SPREADSHEET: dict[str, Function] = {
    "SUM": _over_cells(lists.total),
    "PRODUCT": _over_cells(partial(reduce, "product")),
    "AVERAGE": _over_cells(lists.mean),
    "MIN": _over_cells(partial(reduce, "least")),
    "MAX": _over_cells(partial(reduce, "greatest")),
    "MEDIAN": _over_cells(lists.median),
    "COUNT": _over_cells(lists.cell_count),
    "SUMSQ": _over_cells(lists.sum_of_squares),
    "VAR": _over_cells(lambda items: lists.variance(items, ONE)),
    "STDEV": _over_cells(lambda items: apply("sqrt", lists.variance(items, ONE))),
    "VAR.P": _over_cells(lambda items: lists.variance(items, ZERO)),
    "STDEV.P": _over_cells(lambda items: apply("sqrt", lists.variance(items, ZERO))),
    "NORMDIST": (4, 4, derived.normal_distribution),
    "NORM.S.DIST": (2, 2, derived.normal_distribution),
    "SUMPRODUCT": (1, 1000, lambda *items: lists.total(fold(multiply, items))),
    "SUMXMY2": (2, 2, lambda a, b: lists.sum_of_squares(subtract(a, b))),
    "LOG": (1, 2, lambda a, base=None: derived.log(a, base or constant(10))),
    "ATAN2": (2, 2, lambda x, y: apply("atan2", y, x)),
    "INT": FUNCTIONS["floor"],
    "ROUND": _rounding(derived.rounded, partial(derived.odd, derived.half_up)),
    "ROUNDUP": _rounding(derived.rounded, partial(derived.odd, derived.ceil)),
    "ROUNDDOWN": _rounding(derived.rounded, _OF_ONE["trunc"]),
    "TRUNC": _rounding(derived.rounded, _OF_ONE["trunc"]),
    "CEILING": _rounding(derived.to_multiple, derived.ceil),
    "FLOOR": _rounding(derived.to_multiple, _OF_ONE["floor"]),
    "AND": (1, 1000, lambda *tests: fold(multiply, map(derived.is_true, tests))),
    "OR": (1, 1000, lambda *tests: derived.is_false(fold(multiply, map(derived.is_false, tests)))),
    "NOT": (1, 1, derived.is_false),
    "PI": (0, 0, lambda *_: constant(math.pi)),
}
SPREADSHEET |= {
    alias: SPREADSHEET[name]
    for alias, name in {"NORM.DIST": "NORMDIST", "VAR.S": "VAR", "STDEV.S": "STDEV"}.items()
}

# What to write for functions that are not taken.
ALTERNATIVES = {
    **dict.fromkeys(
        ["index", "choose", "lookup", "vlookup", "xlookup", "take"],
        "Write a list and an index, such as sizes[k] or [2, 5, 9][k]: indices count from 0.",
    ),
    **dict.fromkeys(
        ["iferror", "isnan", "isfinite", "nan_to_num", "nansum", "nanmean"],
        "Test the operand instead, as in where(b != 0, a / b, 0).",
    ),
    **dict.fromkeys(
        ["map", "arrayfun", "sumif", "countif"], "Write a loop, as in sum(v^2 for v in x)."
    ),
    **dict.fromkeys(["concatenate", "hstack"], "Write append(a, b)."),
    **dict.fromkeys(["fmin", "fmax"], "Write min(a, b) or max(a, b)."),
    **dict.fromkeys(["eye", "diag", "outer"], "Give the table in `constants`."),
    **dict.fromkeys(["trapz", "trapezoid"], "Write sum(diff(t) * (y[1:] + y[:-1])) / 2."),
    "remainder": "Write mod(a, b) for NumPy's, or a - b * round(a / b) for math's.",
    "inner": "Write dot(a, b).",
    "interp1": "Write interp(at, xs, ys).",
    "lg": "Write log10(a) or log2(a).",
}

OPERATORS: dict[type[ast.AST], Callable[[Term, Term], Term]] = {
    ast.Add: add,
    ast.Sub: subtract,
    ast.Mult: multiply,
    ast.Div: divide,
    ast.Pow: power,
    ast.MatMult: lists.dot,
    ast.Mod: partial(apply, "modulo"),
    ast.FloorDiv: lambda a, b: apply("floor", divide(a, b)),
    ast.Lt: partial(apply, "less"),
    ast.LtE: partial(apply, "less_equal"),
    ast.Gt: lambda a, b: apply("less", b, a),
    ast.GtE: lambda a, b: apply("less_equal", b, a),
    ast.Eq: partial(apply, "equal"),
    ast.NotEq: lambda a, b: derived.is_false(apply("equal", a, b)),
    # Where the left side settles it, the right may be undefined.
    ast.And: lambda a, b: apply("select", a, derived.is_true(b), ZERO),
    ast.Or: lambda a, b: apply("select", a, ONE, derived.is_true(b)),
}


def find_function(name: str) -> Function | None:
    return SPREADSHEET.get(name) or FUNCTIONS.get(name) or _in_any_case(name)


def _in_any_case(name: str) -> Function | None:
    return FUNCTIONS.get(name.lower()) or SPREADSHEET.get(name.upper())


def inner_work(name: str, arguments: Sequence[Term]) -> int:
    """Roughly, the numbers that a function of many steps computes on the way to its value."""
    rows = [each.rows for each in arguments]
    size = sum(rows)
    match name.lower():
        case "cumsum" | "cumprod":
            return 4 * size * size.bit_length()
        case "sort" | "sorted" | "median" if not all(each.is_constant for each in arguments):
            return 3 * size * size.bit_length() ** 2
        case "interp":
            return 6 * size * rows[1].bit_length()
        case "polyval":
            return 2 * rows[0] * (rows[1] + 100)
    return 0
