"""How Soufflé spells names, strings, atoms and declarations.

The interpreter of 2.4 stops at 20 columns. A wider relation keeps its first 19, where indexes still
serve, and packs the others into a record: ``p(X1, ..., X19, [X20, ..., X30])``.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

from ndlgen.emit import text
from ndlgen.errors import InputError
from ndlgen.identifiers import Style
from ndlgen.logic import Constant
from ndlgen.logic.terms import Numeral

if TYPE_CHECKING:
    from ndlgen.logic.words import Word

MAX_COLUMNS = 20

_KEYWORDS = """as autoinc band bnot bor brie bshl bshr bshru btree btree_delete bxor cat contains
    count debug_delta eqrel false inline input land lnot lor lxor magic match max mean min nil
    no_inline no_magic ord output overridable printsize range recursive_iteration_cnt stateful
    strlen substr sum to_float to_number to_string to_unsigned true"""
_MACROS = "i386 linux unix RAM_DOMAIN_SIZE"
STYLE = Style(frozenset(f"{_KEYWORDS} {_MACROS}".split()), max_length=200)
FILE_STYLE = Style(max_length=200, foreign=re.compile(r"[^\w.-]+"))

_TYPES = {"INTEGER": "number", "FLOAT": "float"}
_ESCAPES = str.maketrans({'"': r"\"", "\\": r"\\", "\t": r"\t", "\n": r"\n", "\r": r"\r"})
_LONGEST_STRING = 4000  # The preprocessor gives up on long tokens and long lines.


def declaration(name: str, arity: int, words: "Sequence[Word]" = ()) -> str:
    columns, types = column_names(arity), [_TYPES.get(word.name, "symbol") for word in words]
    if len(columns) <= MAX_COLUMNS:
        return f".decl {name}({_typed(columns, types)})"
    if any(word.is_number for word in words):
        raise InputError(f"with --typed, Soufflé cannot have numbers in over {MAX_COLUMNS} columns")
    return f".decl {name}({_typed(columns[: MAX_COLUMNS - 1])}, rest: Rest{len(columns)})"


def never(name: str, arity: int, words: "Sequence[Word]" = ()) -> str:
    """Soufflé warns of a relation that has no rule at all."""
    args = ["0" if word.is_number else '""' for word in words] or ['""'] * arity
    return text.rule(atom_text(name, args), ["false"])


def record_type(arity: int) -> str:
    """The type that holds the last columns of a relation that is too wide."""
    return f".type Rest{arity} = [{_typed(column_names(arity)[MAX_COLUMNS - 1 :])}]"


def atom_text(name: str, args: Sequence[str]) -> str:
    if len(args) > MAX_COLUMNS:
        args = [*args[: MAX_COLUMNS - 1], f"[{', '.join(args[MAX_COLUMNS - 1 :])}]"]
    return f"{name}({', '.join(args)})"


def constant(term: Constant) -> str:
    return term.text if isinstance(term, Numeral) else string(term.text)


def string(value: str) -> str:
    if len(text.checked("souffle", value)) <= _LONGEST_STRING:
        return f'"{value.translate(_ESCAPES)}"'
    starts = range(0, len(value), _LONGEST_STRING)
    return "cat(" + ",\n    ".join(string(value[i : i + _LONGEST_STRING]) for i in starts) + ")"


def column_names(arity: int) -> list[str]:
    return list("xyz"[:arity]) if arity <= 3 else [f"x{i + 1}" for i in range(arity)]


def _typed(columns: Iterable[str], types: Iterable[str] = ()) -> str:
    return ", ".join(map(": ".join, zip_longest(columns, types, fillvalue="symbol")))
