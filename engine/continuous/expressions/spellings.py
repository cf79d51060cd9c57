"""Rewrites a formula as people type it, token by token, for Python's parser."""

import keyword
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from engine.continuous.domain.names import spelling
from engine.continuous.expressions.builtins import find_function

# `^` cannot simply be read as Python's operator of that sign, which binds more loosely than `+`.
_SIGNS = {
    **dict.fromkeys(["^", ".^"], "**"),
    **dict.fromkeys([".*", "\N{MULTIPLICATION SIGN}", "\N{MIDDLE DOT}", "\N{BULLET}"], "*"),
    **dict.fromkeys(["\N{DOT OPERATOR}", "\N{ASTERISK OPERATOR}", "\N{BULLET OPERATOR}"], "*"),
    **dict.fromkeys(["./", "\N{DIVISION SIGN}", "\N{DIVISION SLASH}", "\N{FRACTION SLASH}"], "/"),
    **dict.fromkeys(["\N{MINUS SIGN}", "\N{EN DASH}", "\N{EM DASH}", "\N{HYPHEN}"], "-"),
    **dict.fromkeys(["=<", "\N{LESS-THAN OR EQUAL TO}", "\N{LESS-THAN OR SLANTED EQUAL TO}"], "<="),
    **dict.fromkeys(["=>", "\N{GREATER-THAN OR EQUAL TO}"], ">="),
    "\N{GREATER-THAN OR SLANTED EQUAL TO}": ">=",
    **dict.fromkeys(["<>", "~=", "\N{NOT EQUAL TO}"], "!="),
    **dict.fromkeys(["&&", "&", "\N{LOGICAL AND}"], "and"),
    **dict.fromkeys(["||", "|", "\N{LOGICAL OR}"], "or"),
    "%*%": "@",
    "=": "==",
}
_WORDS = {"\N{SQUARE ROOT}": "sqrt", "\N{INFINITY}": "inf", "\N{N-ARY SUMMATION}": "sum"}
_WORDS |= {"\N{CUBE ROOT}": "cbrt"}
_FRACTIONS = {"½": "(1/2)", "⅓": "(1/3)", "⅔": "(2/3)", "¼": "(1/4)", "¾": "(3/4)"}
_RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED_DIGITS + "⁻", "0123456789-")
_WIDE = {code + 0xFEE0: code for code in range(0x21, 0x7F) if not chr(code).isalpha()}
_SPACE = r"\s\u200b-\u200f\u2060\ufeff"
_ODD_SIGNS = "".join(sign for sign in (*_SIGNS, *_WORDS, *_FRACTIONS, "‖") if not sign.isascii())
_LETTER = rf"(?:[0-9A-Za-z_]|[^\x00-\x9f{_SPACE}{_ODD_SIGNS}{_RAISED_DIGITS}⁻\ud800-\udfff])"
_WORD = re.compile(f"{_LETTER}+")
_OPERATORS = sorted([*_SIGNS, "**", "//", "<=", ">=", "==", "!=", "<<", ">>"], key=len)[::-1]
_TOKEN = rf"""
    (?P<number>0[xXoObB][0-9a-fA-F_]+|(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9]+)(?:[eE][-+\u2212]?[0-9]+)?)
  | (?P<fraction>[{"".join(_FRACTIONS)}])
  | (?P<word>{_LETTER}+|[{"".join(_WORDS)}])
  | (?P<power>⁻?[{_RAISED_DIGITS}]+)
  | (?P<sign>{"|".join(map(re.escape, _OPERATORS))}|[-+*/%@<>()\[\],.:])
  | (?P<other>[^{_SPACE}])
"""
_CELL = re.compile(r"[A-Z]{1,3}[0-9]+")
_JOINING_WORDS = ("and", "or", "not", "if", "else", "for", "in")
_KEYWORDS = ("ord", "ddof", "decimals", "axis", "dtype")  # after any other name, = compares
_STAND_IN = "_name_"
_ADVICE = {
    "'": " For a transpose write A.T, and for a product of vectors x @ A @ x.",
    ";": " Write a comma between arguments, and a point in a decimal number.",
    "$": " Name each cell in `bounds` or `constants`, without the sign.",
    "!": " Write factorial(k), or `not` for the opposite of a condition.",
    "~": " Write `not` for the opposite of a condition.",
    "‖": " Write norm(x).",
    "#": " Leave the comment out.",
    "?": " Write (a if condition else b).",
    "\\": " Write the formula as plain text, such as sqrt(a) / b.",
    **dict.fromkeys("{}", " Write round brackets, or square ones for a list."),
}


class SpellingError(Exception):
    def __init__(self, place: int, reason: str) -> None:
        self.place, self.reason = place, reason


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


@dataclass
class Respelled:
    code: str = ""  # ASCII
    origins: list[int] = field(default_factory=list)  # each character's place in the text
    names: dict[str, str] = field(default_factory=dict)  # by their stand-ins in the code
    doubts: list[tuple[int, str]] = field(default_factory=list)  # a place, and a guess made there
    is_spreadsheet: bool = False  # the text began with =


class Vocabulary:
    """The declared names, and how to split a text that may hold them."""

    def __init__(self, declared: Collection[str]) -> None:
        self.by_spelling = {spelling(name): name for name in declared}
        # A declared name may hold what is otherwise a sign, such as a raised 2 or a dot.
        odd = [re.escape(name) for name in declared if not _WORD.fullmatch(name)]
        names = f"(?P<name>(?:{'|'.join(sorted(odd, key=len)[::-1])})(?!{_LETTER}))|" if odd else ""
        self.token = re.compile(names + _TOKEN, re.VERBOSE)


def respell(text: str, vocabulary: Vocabulary) -> Respelled:
    """Raises SpellingError."""
    return _Speller(text, vocabulary).respell()


class _Speller:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._declared = vocabulary.by_spelling
        found = vocabulary.token.finditer(text.translate(_WIDE))
        self._tokens = [_Token(each.lastgroup or "", each[0], *each.span()) for each in found]
        self._result = Respelled()
        self._pieces: list[tuple[str, int]] = []
        self._after_operand = False

    def respell(self) -> Respelled:
        tokens, result = self._tokens, self._result
        if tokens and tokens[0].text == "=":
            result.is_spreadsheet = True
            del tokens[0]
        if tokens and tokens[-1].text == ";":
            del tokens[-1]
        depth, has_bare_loop, k = 0, False, 0
        while k < len(tokens):
            depth += (tokens[k].text in "([") - (tokens[k].text in ")]")
            has_bare_loop |= depth == 0 and tokens[k].text == "for" and self._after_operand
            k += self._write(k)
        if has_bare_loop:
            self._pieces = [("(", 0), *self._pieces, (")", tokens[-1].end)]
        result.code = " ".join(piece for piece, _ in self._pieces)
        result.origins = [place for piece, place in self._pieces for _ in range(len(piece) + 1)]
        return result

    def _write(self, k: int) -> int:
        """Returns how many tokens it used."""
        kind, text, start, _ = token = self._tokens[k]
        if kind == "other":
            raise SpellingError(
                start, f"{text!a} has no meaning in an expression.{_ADVICE.get(text, '')}"
            )
        if kind == "power":
            self._put("**" + text.translate(_LOWERED), token, is_operand=True)
        elif kind == "sign":
            self._write_sign(k)
        elif self._joins(text):
            self._put(text.lower(), token, is_operand=False)
        elif self._after_operand:
            raise SpellingError(start, self._missing(self._tokens[k - 1].text[:30], text[:30]))
        elif kind == "number":
            return self._write_number(k)
        elif kind == "fraction":
            self._put(_FRACTIONS[text], token, is_operand=True)
        elif (root := _WORDS.get(text)) in ("sqrt", "cbrt") and self._text(k + 1) != "(":
            is_plain = self._kind(k + 1) in ("number", "word", "name")
            if not is_plain or self._text(k + 1) in _WORDS or self._text(k + 2) in ("(", "["):
                raise SpellingError(start, f"write {root}(...)")
            self._put(f"{root}(", token, is_operand=False)
            used = self._write(k + 1)
            self._put(")", token, is_operand=True)
            return 1 + used
        else:
            self._put(self._name(_WORDS.get(text, text)), token, is_operand=True)
        return 1

    def _missing(self, before: str, after: str) -> str:
        """What to write for two operands side by side."""
        if before not in self._declared and before.isalpha() and find_function(before):
            return f"a function needs brackets: write {before}({after})"
        if before.isdigit() and after in _FRACTIONS:
            return f"write ({before} + {after}) or {before}*{after}"
        return f"is an operator such as * missing? Write {before}*{after}"

    def _text(self, k: int) -> str:
        return _SIGNS.get(text := self._tokens[k].text, text) if k < len(self._tokens) else ""

    def _kind(self, k: int) -> str:
        return self._tokens[k].kind if k < len(self._tokens) else ""

    def _put(self, piece: str, token: _Token, *, is_operand: bool) -> None:
        self._pieces.append((piece, token.start))
        self._after_operand = is_operand

    def _joins(self, word: str) -> bool:
        """Where an operand is due, even `in` can only be a name."""
        if self._after_operand:
            return word in _JOINING_WORDS or word in ("AND", "OR")
        return word == "not" and word not in self._declared

    def _name(self, word: str) -> str:
        word = spelling(word)
        is_plain = word.isascii() and word.isidentifier() and not keyword.iskeyword(word)
        if is_plain and self._declared.get(word, word) == word and not word.startswith(_STAND_IN):
            return word
        stand_in = f"{_STAND_IN}{len(self._result.names)}"
        self._result.names[stand_in] = word
        return stand_in

    def _write_sign(self, k: int) -> None:
        token = self._tokens[k]
        if token.text in ("|", "||") and not self._after_operand:
            raise SpellingError(token.start, "write abs(a) for |a|, and norm(x) for ||x||")
        if token.text == ":" and self._result.is_spreadsheet and _CELL.fullmatch(self._text(k - 1)):
            raise SpellingError(token.start, "list the cells, or name a list in `constants`")
        if token.text == "@" and not self._after_operand:
            raise SpellingError(token.start, "write the formula alone, with no @(x) before it")
        if token.text == "%" and self._text(k + 1) in ("", ")", ",", "*", "/"):
            raise SpellingError(token.start, "for a percentage, write / 100")
        if token.text == "%" and self._text(k + 1) == "+":
            self._doubt(token, "% is read as a remainder. For a percentage, write / 100")
        if token.text == "=" and self._text(k - 2) == "," and self._text(k - 1) in _KEYWORDS:
            self._put("=", token, is_operand=False)
            return
        self._put(self._text(k), token, is_operand=token.text in ")]")

    def _write_number(self, k: int) -> int:
        token = self._tokens[k]
        number = token.text.replace("\N{MINUS SIGN}", "-")
        if self._text(k + 1) != "%" or not self._is_percentage(k):
            self._put(number, token, is_operand=True)
            return 1
        self._put(f"({number}/100)", token, is_operand=True)
        return 2

    def _is_operand(self, k: int) -> bool:
        is_word = self._kind(k) in ("number", "word", "name")
        return self._text(k) in ("(", "[") or (is_word and self._text(k) not in _JOINING_WORDS)

    def _is_tight(self, k: int) -> bool:
        """Whether no space follows the token."""
        return k + 1 < len(self._tokens) and self._tokens[k].end == self._tokens[k + 1].start

    def _is_percentage(self, k: int) -> bool:
        """Whether the % after the number at k is one, rather than a remainder."""
        number, sign = self._tokens[k : k + 2]
        after = self._text(k + 2)
        if after in ("+", "-"):
            if self._result.is_spreadsheet:  # where a remainder is written MOD
                return True
            if self._text(k + 4) == "%" and not self._is_operand(k + 5):  # as in 100% - 5%
                return True
            if after == "+" or not self._is_tight(k + 2):
                share = f"{number.text}% is read as {number.text}/100"
                self._doubt(sign, f"{share}, and not as a remainder")
                return True
        elif not self._is_operand(k + 2):
            return True
        if self._is_tight(k) and (after == "-" or not self._is_tight(k + 1)):
            self._doubt(sign, f"% is read as a remainder. For a share, write {number.text}/100")
        return False

    def _doubt(self, token: _Token, guess: str) -> None:
        self._result.doubts.append((token.start, guess))
