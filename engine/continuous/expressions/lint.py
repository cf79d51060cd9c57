"""Finds what is valid in a formula but was probably not meant. A correct formula earns nothing."""

import ast
import difflib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice

from engine.continuous.expressions.syntax import Source
from engine.continuous.expressions.terms import Term
from engine.spec.errors import quoted

_MOST_OF_A_KIND = 10
_CIRCULAR = {"sin", "cos", "tan", "sqrt", "log", "ln"}  # where 2 pi is at home
# Functions that a spreadsheet has too, with another meaning.
_AS_PYTHON = {
    "int": "rounds towards 0",
    "round": "rounds halves to the even number",
    "atan2": "takes y first",
}
_INVERSE_CIRCULAR = {"asin", "acos", "atan", "atan2", "arcsin", "arccos", "arctan", "arctan2"}


def lint(
    sources: Sequence[Source],
    variables: Sequence[str],
    constants: Mapping[str, Term],
    is_used: Sequence[bool],
) -> list[str]:
    """`is_used` says, for each coordinate, whether any value depends on it."""
    formula = _Formula(sources, variables, constants, len(is_used))
    doubts = [f"{source.path}: {doubt}" for source in sources for doubt in source.doubts]
    kinds = (formula.unused(is_used), formula.built_ins(), doubts, formula.dialects())
    return [warning for kind in kinds for warning in islice(kind, _MOST_OF_A_KIND)]


def _called(node: ast.AST | None) -> str:
    match node:
        case ast.Call(ast.Name(name)) | ast.Call(ast.Attribute(attr=name)):
            return name.lower()
    return ""


def _is_sum(node: ast.AST) -> bool:
    return _called(node) == "sum" or (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add))


def _names_in(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


class _Formula:
    def __init__(
        self,
        sources: Sequence[Source],
        variables: Sequence[str],
        constants: Mapping[str, Term],
        dimension: int,
    ) -> None:
        self._variables, self._constants, self._dimension = variables, constants, dimension
        self._nodes = [(source, node) for source in sources for node in ast.walk(source.tree)]
        self._parents = {
            child: node for _, node in self._nodes for child in ast.iter_child_nodes(node)
        }
        functions = {node.func for _, node in self._nodes if isinstance(node, ast.Call)}
        self._names = [
            (source, node)
            for source, node in self._nodes
            if isinstance(node, ast.Name) and node not in functions
        ]
        self._counts = Counter(node.id for _, node in self._names)
        self._bound = {node.id for _, node in self._names if isinstance(node.ctx, ast.Store)}
        self._declared = {*variables, *constants}
        self._has_data = any(each.size not in (None, dimension) for each in constants.values())

    def unused(self, is_used: Sequence[bool]) -> Iterator[str]:
        idle = [j for j, used in enumerate(is_used) if not used]
        if self._variables:
            for name in (self._variables[j] for j in idle):
                if name in self._bound:
                    yield f"The variable {quoted(name)} is never used: a loop takes its name."
                elif name not in self._counts:
                    yield (
                        f"The variable {quoted(name)} is never used, so its value in the answer "
                        f"means nothing.{self._likely(name)}"
                    )
        elif idle:
            listed = ", ".join(f"x[{j}]" for j in idle[:5]) + ", ..." * (len(idle) > 5)
            hint = " Indices count from 0, so the first variable is x[0]." * (idle[0] == 0)
            if len(idle) == 1:
                yield f"{listed} is never used, so its value in the answer means nothing.{hint}"
            else:
                yield f"{listed} are never used, so their values in the answer mean nothing.{hint}"
        for name in self._constants:
            if name not in self._counts:
                yield f"The constant {quoted(name)} is never used.{self._likely(name)}"

    def _likely(self, unused: str) -> str:
        """A name that stands where this one belongs is undeclared, or has another place too."""
        suspects = {
            name.lower(): name
            for name, count in self._counts.most_common()[::-1]
            if name not in self._bound and (count > 1 or name not in self._declared)
        } or {name.lower(): name for name in self._counts}
        near = difflib.get_close_matches(unused.lower(), suspects, n=1, cutoff=0.5)
        if not near:
            near = difflib.get_close_matches(unused, self._declared & set(self._counts), n=1)
        if not near:
            return ""
        return f" Was it meant where the formula has {quoted(suspects.get(near[0], near[0]))}?"

    def built_ins(self) -> Iterator[str]:
        checks = {
            "n": (self._n_looks_unmeant, f"the dimension, {self._dimension}", "len(x)"),
            "e": (self._e_looks_unmeant, "Euler's number, 2.718...", "math.e"),
            "tau": (self._tau_looks_unmeant, "2*pi", "math.tau"),
        }
        for name, (looks_unmeant, meaning, plainly) in checks.items():
            if name in self._declared or name in self._bound:
                continue
            uses = ((source, node) for source, node in self._names if node.id == name)
            if found := next((use for use in uses if looks_unmeant(use[1])), None):
                reason = (
                    f"{name!r} is not declared, so it is {meaning}. Name it in `bounds` or "
                    f"`constants`, or write {plainly} if that is meant"
                )
                yield f"{found[0].path}: {found[0].remark(found[1], reason)}"

    def _roles(self, node: ast.AST) -> list[str]:
        """What the node is to each operation round it, from the inside out."""
        roles: list[str] = []
        while (parent := self._parents.get(node)) is not None and len(roles) < 12:
            match parent:
                case ast.BinOp(left, ast.Pow()):
                    roles.append("base" if node is left else "exponent")
                case ast.BinOp(_, ast.Div(), right) if node is right:
                    roles.append("divisor")
                case ast.BinOp(_, ast.Mult() | ast.Div()):
                    roles.append("factor")
                case ast.BinOp(_, ast.Add() | ast.Sub()):
                    roles.append("term")
                case ast.Call(args=arguments) if _called(parent) in ("pow", "power"):
                    roles.append("base" if node is arguments[0] else "exponent")
                case ast.Call():
                    roles.append(_called(parent))
                case ast.UnaryOp():
                    pass
                case _:
                    roles.append("other")
            node = parent
        return [*roles, "other"]

    def _n_looks_unmeant(self, node: ast.Name) -> bool:
        roles = self._roles(node)
        if self._runs_through_x:
            return self._has_data and roles[0] == "exponent"
        if self._variables:
            return self._has_data or roles[0] != "divisor" or not self._divides_all(node)
        return self._has_data or roles[0] in ("exponent", "range") or self._scales_a_variable(node)

    def _scales_a_variable(self, node: ast.AST) -> bool:
        """As in n * R * x[0] / x[1], and unlike the 10 * n of Rastrigin's function."""
        if self._roles(node)[0] != "factor":
            return False
        while self._roles(node)[0] in ("factor", "divisor"):
            node = self._parents[node]
        return any(isinstance(each, ast.Subscript) for each in ast.walk(node))

    @cached_property
    def _runs_through_x(self) -> bool:
        """Whether x is used as a whole, or by an index that is not just a number."""
        if "x" in self._declared:
            return False
        parents = (self._parents.get(node) for _, node in self._names if node.id == "x")
        return not all(
            isinstance(parent, ast.Subscript) and isinstance(parent.slice, ast.Constant)
            for parent in parents
        )

    def _divides_all(self, node: ast.Name) -> bool:
        """As in a mean of the variables."""
        product = self._parents[node]
        if self._roles(product)[0] == "factor":
            product = self._parents[product]
        sums = (each for each in ast.walk(product) if _is_sum(each))
        return self._dimension > 1 and any(_names_in(s) >= set(self._variables) for s in sums)

    def _e_looks_unmeant(self, node: ast.Name) -> bool:
        roles = self._roles(node)
        if roles[0] == "base":
            match self._parents[node]:
                case ast.BinOp(right=ast.Constant()):  # an eccentricity, or an error
                    return bool(self._variables) and "base" not in roles[1:]
            return False
        if {"log", "ln"} & set(roles[:2]):
            return False
        if roles[0] == "term" and self._subtracts_exp:
            return False
        if roles[0] == "exponent" or self._has_data or {"c", "d"} <= self._declared:
            return True
        return bool(self._variables) and roles[0] in ("factor", "divisor") and "base" not in roles

    @cached_property
    def _subtracts_exp(self) -> bool:
        """As in Ackley's function, where e cancels exp(1) at the optimum."""
        return any(
            isinstance(node, ast.BinOp)
            and isinstance(node.op, ast.Sub)
            and _called(node.right) == "exp"
            for _, node in self._nodes
        )

    def _tau_looks_unmeant(self, node: ast.Name) -> bool:
        roles = self._roles(node)
        outer = next(role for role in roles if role not in ("factor", "term", "divisor"))
        if outer in _CIRCULAR:
            return roles[0] == "divisor" and outer in ("sin", "cos", "tan")
        if any(_called(each) in _INVERSE_CIRCULAR for _, each in self._nodes):
            return False
        return roles[0] == "divisor" or outer in ("exp", "exponent") or self._has_data

    def dialects(self) -> Iterator[str]:
        """Where a spreadsheet and a program read the same text differently."""
        for source, node in self._nodes:
            if isinstance(node, ast.expr) and (guess := _guess(node, source)):
                yield f"{source.path}: {source.remark(node, guess)}"


def _guess(node: ast.expr, source: Source) -> str | None:
    match node, source.is_spreadsheet:
        case ast.Call(ast.Name("LOG"), [_]), False:
            return "LOG is read as a spreadsheet's, to base 10. Write LOG10 or LN to be sure"
        case ast.Call(ast.Name("ATAN2")), False:
            return "ATAN2 is read as a spreadsheet's, with x first. atan2(y, x) has y first"
        case ast.Call(ast.Name(name), [_]), True if name.lower() == "log" and name != "LOG":
            return f"{name} is read as the natural logarithm. Write LOG10 or LN to be sure"
        case ast.Call(ast.Name(name)), True if name.lower() in _AS_PYTHON and not name.isupper():
            meaning = _AS_PYTHON[name.lower()]
            return f"{name} is read as Python's, which {meaning}. A spreadsheet's is {name.upper()}"
        case ast.Call(ast.Name(name), [_]), _ if name.lower() in ("std", "var") and name != "VAR":
            return f"{name} divides by n. For n - 1, write np.{name.lower()}(x, ddof=1)"
        case ast.Call(ast.Attribute(ast.Name("torch"), "std" | "var" as name), [_], []), _:
            return f"{name} divides by n, unlike PyTorch's. For n - 1, add ddof=1"
        case ast.UnaryOp(ast.USub(), ast.BinOp(op=ast.Pow()) as power), True if (
            power.col_offset == node.col_offset + 2  # no bracket between them
        ):
            return "-a^b is read as -(a^b), where a spreadsheet has (-a)^b. Brackets settle it"
        case ast.BinOp(_, ast.Pow(), ast.BinOp(op=ast.Pow()) as power), True if (
            power.end_col_offset == node.end_col_offset
        ):
            return "a^b^c is read as a^(b^c), where a spreadsheet has (a^b)^c. Brackets settle it"
    return None
