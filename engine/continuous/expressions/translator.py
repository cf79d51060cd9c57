"""Turns a syntax tree into terms. A kind of node with no method here is refused.

The innermost loop of a sum becomes operations on whole lists. Where that cannot be done, as for an
index that is only valid under a condition, and for outer loops, the loop is unrolled.
"""

import ast
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from functools import reduce as fold
from itertools import pairwise

import numpy as np

from engine.continuous.expressions import lists, terms
from engine.continuous.expressions.builtins import (
    CONSTANTS,
    FUNCTIONS,
    OPERATORS,
    find_function,
    inner_work,
)
from engine.continuous.expressions.comparisons import Comparison, find_comparisons
from engine.continuous.expressions.derived import is_false
from engine.continuous.expressions.scope import (
    Scope,
    find_callee,
    is_module,
    look_up,
    not_a_function,
    positional_arguments,
)
from engine.continuous.expressions.syntax import Source
from engine.continuous.expressions.terms import Term, TermError, constant
from engine.continuous.expressions.tolerances import Constraint
from engine.core.aliases import Floats
from engine.spec.errors import DocumentError

MOST_DEPTH = 100
MOST_STEPS = 150_000  # pieces of syntax, counted once for each unrolled pass
MOST_WORK = 20_000_000  # numbers computed for one point

Loop = ast.GeneratorExp | ast.ListComp


@dataclass(frozen=True)
class Choice:
    """An index that depends on the variables."""

    index: Term
    size: int  # of the list
    source: Source
    node: ast.expr


class Translator:
    """Translates the texts of one objective, which share the limits."""

    def __init__(self, names: Scope, dimension: int | None, most_coordinates: int) -> None:
        self.dimension = dimension or 0  # if not given, it follows the highest index used
        self._x = terms.variables(np.arange(dimension or most_coordinates, dtype=np.float64))
        self._globals = {name: constant(value) for name, value in CONSTANTS.items()}
        if dimension is not None:
            self._globals |= {"x": self._x, "n": constant(dimension)}
        self._globals |= names
        self._steps = self._work = self._depth = 0
        self.choices: list[Choice] = []
        self.is_exhausted = False  # past a limit, so nothing more is worth a try

    def objective(self, source: Source) -> Term:
        self._source = source
        match node := source.tree:
            case ast.Compare(ast.Name() | ast.Call(), [ast.Eq()]):
                raise source.error(
                    node,
                    "write only what follows the =; a comparison alone belongs in `constraints`",
                )
            case ast.Compare():
                raise source.error(node, "a comparison alone belongs in `constraints`")
            case ast.Tuple([_, second, *_]):
                raise source.error(
                    second, "the objective must be one number. Write 0,5 as 0.5 and 1,000 as 1000"
                )
        value = self._visit(node, self._globals)
        if value.size == 1 and not value.is_table:  # as x^2 is, with one variable
            return terms.take(value, np.array(0.0))
        if value.size is not None:
            raise source.error(
                node, "this is a list; the objective must be one number, as sum(...) is"
            )
        return value

    def constraint(self, source: Source) -> list[Constraint]:
        self._source = source
        return [self._comparison(each) for each in find_comparisons(source)]

    def _comparison(self, comparison: Comparison) -> Constraint:
        node, left, relation, right, loops = comparison

        def excess(scope: Scope) -> Term:
            return terms.subtract(self._visit(left, scope), self._visit(right, scope))

        with self._at(node):
            loop = ast.copy_location(ast.GeneratorExp(node, loops), node)
            term = self._loop(loop, self._globals, excess) if loops else excess(self._globals)
            return Constraint(terms.join([term]), relation)

    @contextmanager
    def _at(self, node: ast.expr) -> Iterator[None]:
        try:
            yield
        except TermError as error:
            raise self._source.error(node, str(error)) from None

    def _spend(self, node: ast.expr, work: int, steps: int = 1) -> None:
        self._steps += steps
        self._work += work
        if self._steps > MOST_STEPS:
            reason = f"unrolled, this has over {MOST_STEPS:,} parts, which is the limit"
        elif self._work > MOST_WORK:
            reason = f"this needs over {MOST_WORK:,} operations for one point, which is the limit"
        elif self._depth > MOST_DEPTH:
            reason = f"this is nested over {MOST_DEPTH} deep, which is the limit"
        else:
            return
        self.is_exhausted = True
        raise self._source.error(node, reason)

    def _visit(self, node: ast.expr, scope: Scope) -> Term:
        self._depth += 1
        try:
            self._spend(node, 0)
            value = self._translate(node, scope)
            self._spend(node, 0 if isinstance(node, ast.Name) else value.rows, steps=0)
            return value
        except TermError as error:
            raise self._source.error(node, str(error)) from None
        finally:
            self._depth -= 1

    def _translate(self, node: ast.expr, scope: Scope) -> Term:
        match node:
            case ast.Constant(int() | float() as value):
                if not abs(value) < 1e308:
                    raise TermError("this number is too large")
                return constant(float(value))
            case ast.Name(name):
                return look_up(name, scope)
            case ast.BinOp():
                return self._chain(node, scope)
            case ast.UnaryOp(ast.UAdd(), operand):
                return self._visit(operand, scope)
            case ast.UnaryOp(ast.USub(), operand):
                return terms.affine(self._visit(operand, scope), -1)
            case ast.UnaryOp(ast.Not(), operand):
                return is_false(self._visit(operand, scope))
            case ast.BoolOp(operator, operands):
                return fold(OPERATORS[type(operator)], [self._visit(v, scope) for v in operands])
            case ast.Compare(left, relations, rights) if all(
                type(relation) in OPERATORS for relation in relations
            ):
                sides = pairwise([self._visit(side, scope) for side in (left, *rights)])
                truths = [OPERATORS[type(r)](*ab) for r, ab in zip(relations, sides, strict=True)]
                return fold(OPERATORS[ast.And], truths)
            case ast.IfExp(test, body, otherwise):
                condition = self._visit(test, scope)
                if (known := terms.number_of(condition)) is not None and known == known:
                    return self._visit(body if known else otherwise, scope)
                branches = self._visit(body, scope), self._visit(otherwise, scope)
                return terms.apply("select", condition, *branches)
            case ast.Call():
                return self._call(node, scope)
            case ast.Subscript():
                return self._subscript(node, scope)
            case ast.List(items) | ast.Tuple(items):
                return lists.stack([self._visit(item, scope) for item in items])
            case ast.GeneratorExp(item) | ast.ListComp(item):
                return self._loop(node, scope, lambda inner: self._visit(item, inner))
            case ast.Attribute(owner, name) if is_module(owner, scope):
                if name in CONSTANTS or name == "E":
                    return constant(CONSTANTS[name.lower()])
                return look_up(name, {})
            case ast.Attribute(owner, "T"):
                return lists.transpose(self._visit(owner, scope))
            case ast.Attribute(owner, "size"):
                return lists.cell_count(self._visit(owner, scope))
            case ast.Attribute(owner, "shape"):
                whole = self._visit(owner, scope)
                return constant(whole.data.shape if whole.is_table else [lists.length(whole)])
            case ast.Attribute(attr=name) if name in FUNCTIONS or name in CONSTANTS:
                raise TermError(f"write {name} with no module before it")
        raise TermError("this is not allowed in an expression")

    def _chain(self, node: ast.BinOp, scope: Scope) -> Term:
        """a + b + c ... leans left as deep as it is long, so it is walked without recursion."""
        links = [node]
        while isinstance(links[-1].left, ast.BinOp):
            links.append(links[-1].left)
        value = self._visit(links[-1].left, scope)
        for link in reversed(links):
            if type(link.op) not in OPERATORS:
                raise self._source.error(link.right, "the operator before this is not allowed")
            right = self._visit(link.right, scope)
            operator = type(link.op)
            value = self._operate(
                link.right, operator.__name__, OPERATORS[operator], [value, right]
            )
            self._spend(link, value.rows)
        return value

    def _operate(
        self, node: ast.expr, name: str, make: Callable[..., Term], arguments: Sequence[Term]
    ) -> Term:
        """Applies an operator or a function."""
        for table in (each.data for each in arguments if each.is_table):
            self._spend(node, 3 * table.size, steps=3 * min(table.shape))
        with self._at(node):
            return make(*arguments)

    def _call(self, node: ast.Call, scope: Scope) -> Term:
        if (callee := find_callee(node, scope)) is None:
            self._visit(node.func, scope)
            raise TermError("this is not a function; is a * missing?")
        name, given = callee
        function = (1, 3, self._range) if name in ("range", "arange") else find_function(name)
        if function is None:
            raise not_a_function(name, scope)
        given = positional_arguments(name, function, given, node.keywords, scope)
        arguments = [self._visit(argument, scope) for argument in given]
        self._spend(node, inner_work(name, arguments))
        return self._operate(node, name, function[2], arguments)

    def _range(self, *ends: Term) -> Term:
        numbers = [int(_whole(_single(end))) for end in ends]
        if numbers[2:] == [0]:
            raise TermError("the step of a range cannot be 0")
        passes = range(*numbers)
        if len(passes) > MOST_WORK - self._work:
            raise TermError(f"this needs over {MOST_WORK:,} operations for one point, the limit")
        return constant(np.arange(passes.start, passes.stop, passes.step, dtype=np.float64))

    def _subscript(self, node: ast.Subscript, scope: Scope) -> Term:
        owner, indices = node.value, [node.slice]
        match node:
            case ast.Subscript(_, ast.Tuple(several)):
                indices = several
            case ast.Subscript(ast.Subscript(ast.Name(name) as table, row), column) if (
                name in scope
                and scope[name].is_table
                and not isinstance(row, ast.Slice | ast.Tuple)
            ):
                owner, indices = table, [row, column]
        open_ended = isinstance(owner, ast.Name) and owner.id == "x" and "x" not in scope
        items = self._x if open_ended else self._visit(owner, scope)
        if items.size is None or items.looped or not 0 < len(indices) <= 1 + items.is_table:
            raise TermError("only a list can be indexed")
        if len(indices) == 2:
            return self._cell(items, indices[0], indices[1], scope)
        if isinstance(indices[0], ast.Slice):
            if open_ended:
                raise TermError("a slice of x needs the number of variables: add `dimension`")
            return terms.take(items, self._slice(indices[0], items.size, scope))
        index = self._visit(indices[0], scope)
        if open_ended and (positions := _whole(index)).size:
            if positions.min() < 0:
                raise TermError("a negative index needs the number of variables: add `dimension`")
            self.dimension = max(self.dimension, min(int(positions.max()) + 1, items.size))
        index = self._checked(index, items.size, indices[0])
        if index.is_constant:
            return terms.take(items, index.data, looped=index.looped)
        self._spend(node, max(items.data.size, items.size))
        return lists.choose(items, index)

    def _cell(self, table: Term, row: ast.expr, column: ast.expr, scope: Scope) -> Term:
        """table[row, column], where either may be a slice."""
        first, second = (
            constant(self._slice(node, size, scope))
            if isinstance(node, ast.Slice)
            else self._checked(self._visit(node, scope), size, node)
            for node, size in zip((row, column), table.data.shape, strict=True)
        )
        is_sliced = isinstance(row, ast.Slice) or isinstance(column, ast.Slice)
        if is_sliced and first.size is not None and second.size is not None:
            if first.looped or second.looped or not (first.is_constant and second.is_constant):
                raise TermError("a table takes one row or one column at a time")
            self._spend(row, first.rows * second.rows)
            return constant(table.data[np.ix_(first.data.astype(int), second.data.astype(int))])
        if not (first.is_constant and second.is_constant):
            self._spend(row, table.data.size)
            return lists.choose_cell(table, first, second)
        place = terms.add(terms.affine(first, table.data.shape[1]), second)
        return terms.take(constant(table.data.ravel()), place.data, looped=place.looped)

    def _checked(self, index: Term, size: int, node: ast.expr) -> Term:
        """A constant index, counted from the front. Any other is noted, for the bounds to judge."""
        if not index.is_constant:
            self.choices.append(Choice(index, size, self._source, node))
            return index
        positions = _whole(index)
        if (outside := positions[(positions < -size) | (positions >= size)]).size:
            hint = ", since indices count from 0" * bool(outside[0] == size)
            raise TermError(f"index {outside[0]:.0f} is outside 0 to {size - 1}{hint}")
        return constant(positions % max(size, 1), looped=index.looped)

    def _slice(self, node: ast.Slice, size: int, scope: Scope) -> Floats:
        ends = [
            end and int(_whole(_single(self._visit(end, scope))))
            for end in (node.lower, node.upper, node.step)
        ]
        if ends[2] == 0:
            raise TermError("the step of a slice cannot be 0")
        return np.arange(*slice(*ends).indices(size), dtype=np.float64)

    def _loop(
        self, node: Loop, scope: Scope, item: Callable[[Scope], Term], level: int = 0
    ) -> Term:
        if level == len(node.generators):
            return _single(item(scope))
        if level > MOST_DEPTH // 10:
            raise TermError(f"at most {MOST_DEPTH // 10} `for` clauses may follow each other")
        clause = node.generators[level]
        bound = self._bind(clause.target, clause.iter, scope)
        passes = min(each.rows for each in bound.values())
        if level + 1 == len(node.generators) and _is_innermost(node):
            used, chosen = self.dimension, len(self.choices)
            try:
                return self._at_once(clause, bound, passes, scope, item)
            except (DocumentError, TermError):
                if self.is_exhausted:
                    raise
                self.dimension = used  # unrolling either succeeds or finds the real fault
                del self.choices[chosen:]
        pieces = []
        self._spend(node, 0, steps=passes)
        for k in range(passes):
            inner = {**scope, **{name: terms.take(v, np.array(k)) for name, v in bound.items()}}
            if all(self._filter(test, inner) for test in clause.ifs):
                pieces.append(self._loop(node, inner, item, level + 1))
        self._spend(node, sum(piece.rows for piece in pieces))
        return terms.join(pieces)

    def _at_once(
        self,
        clause: ast.comprehension,
        bound: Scope,
        passes: int,
        scope: Scope,
        item: Callable[[Scope], Term],
    ) -> Term:
        def scope_of(kept: Floats) -> Scope:
            return {**scope, **{k: terms.take(v, kept, looped=True) for k, v in bound.items()}}

        kept = np.arange(passes, dtype=np.float64)
        self._spend(clause.iter, passes * len(bound))
        for test in clause.ifs:
            kept = kept[np.broadcast_to(self._filter(test, scope_of(kept)) != 0, kept.shape)]
        if kept.size == 0:
            return terms.join([])
        value = item(scope_of(kept))
        if not value.looped:
            raise TermError("not one number for each pass")
        return terms.in_loop(value, False)

    def _filter(self, test: ast.expr, scope: Scope) -> Floats:
        condition = self._visit(test, scope)
        if not condition.is_constant or (condition.size is not None and not condition.looped):
            raise self._source.error(
                test, "a loop's `if` cannot depend on the variables: write (a if ... else 0)"
            )
        return condition.data

    def _bind(self, target: ast.expr, source: ast.expr, scope: Scope) -> dict[str, Term]:
        """The list that each name of a `for` runs through."""
        match target, source:
            case ast.Tuple([_, *_] as names), ast.Call(ast.Name("zip"), zipped, []) if len(
                names
            ) == len(zipped):
                bound = [self._bind(*pair, scope) for pair in zip(names, zipped, strict=True)]
                merged = {name: items for each in bound for name, items in each.items()}
                if len({items.size for items in merged.values()}) > 1:
                    raise self._source.error(source, "these lists differ in length")
                return merged
            case ast.Tuple([ast.Name(counter), rest]), ast.Call(ast.Name("enumerate"), [inner], []):
                merged = self._bind(rest, inner, scope)
                size = next(iter(merged.values())).rows
                return {counter: constant(np.arange(size, dtype=np.float64))} | merged
            case ast.Name(name), _:
                items = self._visit(source, scope)
                if items.size is None:
                    raise self._source.error(source, "a loop needs a list, such as range(n)")
                return {name: items}
        raise self._source.error(target, "these names do not match what the loop runs through")


@lru_cache(maxsize=64)
def _is_innermost(loop: Loop) -> bool:
    parts = (loop.elt, *loop.generators[-1].ifs)
    return not any(isinstance(each, Loop) for part in parts for each in ast.walk(part))


def _single(term: Term) -> Term:
    if term.size is not None:
        raise TermError("this needs one number here, not a list")
    return term


def _whole(term: Term) -> Floats:
    if not term.is_constant:
        raise TermError("a range, a slice or an index of x cannot depend on the variables")
    if term.data.ndim > 1 or not np.all(
        (np.abs(term.data) < 2**53) & (term.data == np.rint(term.data))
    ):
        raise TermError("an index or a range needs whole numbers")
    return term.data
