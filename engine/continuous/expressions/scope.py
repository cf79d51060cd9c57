"""What the names in a formula stand for, and what to advise where one stands for nothing."""

import ast
from collections.abc import Mapping

from engine.continuous.expressions.builtins import (
    ALTERNATIVES,
    FUNCTIONS,
    KEYWORDS,
    MODULES,
    Function,
    find_function,
)
from engine.continuous.expressions.terms import Term, TermError
from engine.spec.errors import suggestion

Scope = Mapping[str, Term]

_OFTEN_VARIABLES = ("gamma", "beta", "psi", "var", "std", "norm", "size", "length", "power", "diff")
_ALL_FUNCTIONS = "The manual lists those that there are, under Expressions."
_KEYWORDS = ("loc", "scale", "num", "ndigits", "base", "a_min", "a_max", "shift", "weights")


def look_up(name: str, scope: Scope) -> Term:
    if name in scope:
        return scope[name]
    if name in ("x", "n"):
        hint = ", or write x[0] for the only one" * (name == "x")
        raise TermError(f"{name} needs the number of variables: add `dimension`{hint}")
    if name == "None":
        raise TermError("write inf or -inf for no limit")
    if name in FUNCTIONS:
        raise TermError(f"{name} is a function: write {name}(...)")
    if name[0] == "x" and name.lstrip("x_").isdecimal():
        hint = "Write x[0], x[1] and so on, or list the names in `variables`."
    elif not (hint := suggestion(name, scope)).startswith("Did"):
        hint = "Write x[0], x[1] and so on, or name it in `variables` or `constants`."
    if factors := _as_product(name, scope):
        hint = f"For a product, write {'*'.join(factors)}."
    raise TermError(f"{name[:40]!r} is unknown. {hint}")


def find_callee(node: ast.Call, scope: Scope) -> tuple[str, list[ast.expr]] | None:
    """The function's name and arguments, which for a method begin with its owner."""
    given, dotted = list(node.args), _dotted(node.func, scope)
    match node.func:
        case ast.Name(name) if name in scope and name in _OFTEN_VARIABLES:
            raise TermError(f"is a * missing after {name!r}? For the function, write np.{name}")
        case ast.Name("std" | "var" as name):
            raise TermError(f"write np.{name}(x) to divide by n, or np.{name}(x, ddof=1) by n - 1")
        case ast.Name(name):
            if name in scope and name not in FUNCTIONS and name != "range" and given:
                raise not_a_function(name, scope)
        case ast.Attribute() if "." in dotted and find_function(dotted):
            name = dotted
        case ast.Attribute(owner, name) if is_module(owner, scope):
            pass
        case ast.Attribute(owner, name) if name in FUNCTIONS and not _is_unknown(owner, scope):
            given.insert(0, owner)
        case ast.Attribute(attr=last) if dotted and last not in FUNCTIONS:
            name = dotted
        case _:
            return None
    return name, given


def positional_arguments(
    name: str, function: Function, given: list[ast.expr], keywords: list[ast.keyword], scope: Scope
) -> list[ast.expr]:
    """All the arguments of a call by position, if they are as many as the function takes."""
    match given, keywords:
        case [_], [ast.keyword(keyword, value)] if keyword and keyword == KEYWORDS.get(name):
            given = [*given, value]
        case _, [ast.keyword(keyword), *_]:
            raise TermError(f"write {name} without `{keyword}=`")
    for argument in given:
        match argument:
            case ast.Compare(ast.Name(word), [ast.Eq()]) if word in _KEYWORDS and word not in scope:
                raise TermError(f"write the arguments of {name} in order, without `{word}=`")
    fewest, most, _ = function
    if not fewest <= len(given) <= most:
        wanted = str(fewest) if fewest == most else f"{fewest} to {most}"
        hint = f", as in {name}(x[i] for i in range(n))" if name in ("sum", "prod") else ""
        raise TermError(f"{name} takes {wanted} argument{'s' * (most != 1)}{hint}")
    return given


def not_a_function(name: str, scope: Scope) -> TermError:
    return TermError(f"{name[:40]!r} is not a function. {_call_hint(name, scope)}")


def is_module(node: ast.expr, scope: Scope) -> bool:
    while isinstance(node, ast.Attribute) and node.attr in MODULES:
        node = node.value
    return isinstance(node, ast.Name) and node.id in MODULES and node.id not in scope


def _dotted(node: ast.expr, scope: Scope) -> str:
    """A name such as norm.cdf or NORM.S.DIST, less its modules; empty if it begins with a value."""
    parts: list[str] = []
    while isinstance(node, ast.Attribute):
        parts.insert(0, node.attr)
        node = node.value
    if not (isinstance(node, ast.Name) and _is_unknown(node, scope)):
        return ""
    return ".".join(part for part in (node.id, *parts) if part not in (*MODULES, "stats", "st"))


def _is_unknown(node: ast.expr, scope: Scope) -> bool:
    return isinstance(node, ast.Name) and node.id not in scope and node.id != "x"


def _as_product(name: str, scope: Scope) -> list[str]:
    """The known names that were perhaps written side by side, as in `ab`."""
    for cut in range(1, min(len(name), 40)):
        factors = [
            part.replace("\N{GREEK SMALL LETTER PI}", "pi") for part in (name[:cut], name[cut:])
        ]
        if all(factor in scope and factor not in ("e", "n", "x") for factor in factors):
            return factors
    return []


def _call_hint(name: str, scope: Scope) -> str:
    if name == "x" or (name in scope and scope[name].size is not None):
        return f"Write {name}[0] for its first item: indices count from 0."
    if name in scope:
        return "Is a * missing?"
    return ALTERNATIVES.get(name.lower()) or suggestion(name, FUNCTIONS) or _ALL_FUNCTIONS
