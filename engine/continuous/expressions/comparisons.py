"""Takes the syntax of a constraint apart, into comparisons of two sides each."""

import ast
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from engine.continuous.expressions.syntax import Source

_RELATIONS = {ast.Lt: "<", ast.Gt: "<", ast.LtE: "<=", ast.GtE: "<=", ast.Eq: "=="}


class Comparison(NamedTuple):
    node: ast.Compare
    left: ast.expr
    relation: str  # "<=", "<" or "=="
    right: ast.expr
    loops: list[ast.comprehension]  # it holds for each of their passes


def find_comparisons(source: Source) -> Iterator[Comparison]:
    return _within(source, source.tree, [])


def _within(source: Source, node: ast.expr, loops: list[ast.comprehension]) -> Iterator[Comparison]:
    match node:
        case (
            ast.BoolOp(ast.And(), parts) | ast.List([_, *_] as parts) | ast.Tuple([_, *_] as parts)
        ):
            pass
        case ast.Call(ast.Name("all" | "AND") | ast.Attribute(attr="all"), [_, *_] as parts, []):
            pass
        case ast.Call(ast.Attribute(inner, "all"), [], []):
            parts = [inner]
        case ast.GeneratorExp(inner, clauses) | ast.ListComp(inner, clauses):
            parts, loops = [inner], loops + clauses
        case ast.Compare(left, relations, rights):
            for relation, sides in zip(relations, pairwise([left, *rights]), strict=True):
                yield _comparison(source, node, relation, *sides, loops)
            return
        case ast.BoolOp():
            raise source.error(
                node, "for a <= 0 or b <= 0, write the one constraint min(a, b) <= 0"
            )
        case _:
            raise source.error(node, "a constraint needs <=, >= or ==")
    for part in parts:
        yield from _within(source, part, loops)


def _comparison(
    source: Source,
    node: ast.Compare,
    relation: ast.cmpop,
    left: ast.expr,
    right: ast.expr,
    loops: list[ast.comprehension],
) -> Comparison:
    if type(relation) not in _RELATIONS:
        hint = "For a != b, write abs(a - b) >= 1" if isinstance(relation, ast.NotEq) else ""
        raise source.error(right, f"a constraint needs <=, >= or ==. {hint}".strip())
    if isinstance(relation, ast.Gt | ast.GtE):
        left, right = right, left
    return Comparison(node, left, _RELATIONS[type(relation)], right, loops)
