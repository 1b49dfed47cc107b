"""The one table of SPARQL's operators, functions and aggregates.

The parser takes their names and numbers of operands from here, and the compiler what they do with
their operands. `ndlgen.logic.features` reads which languages have them, and ``check`` makes its
random expressions from the same rows. The evaluator in Python has every one.

>>> substring = FUNCTIONS["SUBSTR"]
>>> substring.least, substring.most, substring.result.name, substring.languages
(2, 3, 'TEXT', ('sql',))
"""

import sys
from enum import Enum, auto
from typing import NamedTuple

# The features that several operators share. Any other function is a feature of its own.
TERMS = "comparing terms"
"""``sameTerm``, ``BOUND`` and ``=`` beside an IRI, under ``!``, ``&&`` and ``||``."""
EQUALITY, LESS = "comparing values by = or IN", "comparing values by < or >"
ARITHMETIC = "arithmetic"
JOINED = "a join on a computed value"

# Functions that no query can call. The compiler puts them in.
AS_JOINED = "as joined"
"""Spells a computed value as the data does, so that a join finds it."""
AS_STRING = "as string"
"""Marks plain text as a string, so that ``10`` is not read as a number. Other terms stay."""
OF_COUNTS = "#"
"""Before the name of a comparison, says that it is of COUNTs and small whole numbers only."""


class ValueKind(Enum):
    """What a function takes an operand for, or what it gives."""

    TERM = auto()
    """Any term at all."""
    PRESENCE = auto()
    """A variable, of which it only matters whether it is bound."""
    VALUE = auto()
    """A term that is taken for its value, so that ``01`` is the number 1."""
    ORDERED = auto()
    """A value that is put in order with others."""
    CONDITION = auto()
    NUMBER = auto()
    TIME = auto()
    """A date, a time or a duration."""
    TEXT = auto()
    """A string, perhaps with a language tag."""
    NAME = auto()
    """An IRI or a blank node."""
    PATTERN = auto()
    FLAGS = auto()
    REPLACEMENT = auto()
    OPERAND = auto()
    """As a result: one of the operands, unchanged, and none that is taken for a condition."""


class Function(NamedTuple):
    """One row. Its last ``optional`` operands may be left out, and the last of all ``repeats``.

    ``languages`` names those that write it into a program. One that ``is_fresh`` gives another
    value in each solution. One that ``sees_spelling`` can tell apart two literals of one value,
    as STR does ``1`` and ``01``. An aggregate that ``sees_order`` depends on which solution of a
    group comes first.
    """

    name: str
    operands: tuple[ValueKind, ...]
    result: ValueKind
    languages: tuple[str, ...] = ()
    shared_feature: str | None = None
    optional: int = 0
    repeats: bool = False
    is_fresh: bool = False
    sees_spelling: bool = False
    sees_order: bool = False
    is_internal: bool = False

    @property
    def feature(self) -> str:
        """What a language has to declare to be given it."""
        return self.shared_feature or self.name

    @property
    def least(self) -> int:
        return len(self.operands) - self.optional

    @property
    def most(self) -> int:
        return sys.maxsize if self.repeats else len(self.operands)

    @property
    def is_cast(self) -> bool:
        return self.name.startswith("xsd:")

    def operand(self, place: int) -> ValueKind:
        return self.operands[min(place, len(self.operands) - 1)]


_ALL = ("sql", "spark", "souffle", "clingo")
_ALL_BUT_CLINGO = ("sql", "spark", "souffle")
_SQL_AND_SOUFFLE = ("sql", "souffle")
_SQL = ("sql",)

_TERM, _PRESENCE, _VALUE = ValueKind.TERM, ValueKind.PRESENCE, ValueKind.VALUE
_ORDERED, _CONDITION, _NUMBER = ValueKind.ORDERED, ValueKind.CONDITION, ValueKind.NUMBER
_TIME, _TEXT, _NAME, _OPERAND = ValueKind.TIME, ValueKind.TEXT, ValueKind.NAME, ValueKind.OPERAND
_PATTERN, _FLAGS, _REPLACEMENT = ValueKind.PATTERN, ValueKind.FLAGS, ValueKind.REPLACEMENT

_OPERATORS = (
    Function("!", (_CONDITION,), _CONDITION, _ALL, TERMS),
    Function("&&", (_CONDITION, _CONDITION), _CONDITION, _ALL, TERMS, repeats=True),
    Function("||", (_CONDITION, _CONDITION), _CONDITION, _ALL, TERMS, repeats=True),
    Function("=", (_VALUE, _VALUE), _CONDITION, _ALL_BUT_CLINGO, EQUALITY),
    Function("<", (_ORDERED, _ORDERED), _CONDITION, _ALL_BUT_CLINGO, LESS),
    Function("<=", (_ORDERED, _ORDERED), _CONDITION, _ALL_BUT_CLINGO, LESS),
    Function(
        "IN", (_VALUE, _VALUE), _CONDITION, _ALL_BUT_CLINGO, EQUALITY, optional=1, repeats=True
    ),
    *(Function(sign, (_NUMBER, _NUMBER), _NUMBER, _SQL_AND_SOUFFLE, ARITHMETIC) for sign in "+-*/"),
)
_ON_TERMS = (
    Function("BOUND", (_PRESENCE,), _CONDITION, _ALL, TERMS),
    Function("SAMETERM", (_TERM, _TERM), _CONDITION, _ALL, TERMS, sees_spelling=True),
    Function("IF", (_CONDITION, _TERM, _TERM), _OPERAND, _ALL_BUT_CLINGO),
    Function("COALESCE", (_TERM,), _OPERAND, _ALL_BUT_CLINGO, optional=1, repeats=True),
    Function("ISIRI", (_TERM,), _CONDITION, _ALL_BUT_CLINGO),
    Function("ISBLANK", (_TERM,), _CONDITION, _ALL_BUT_CLINGO),
    Function("ISLITERAL", (_TERM,), _CONDITION, _ALL_BUT_CLINGO),
    Function("ISNUMERIC", (_VALUE,), _CONDITION, _ALL_BUT_CLINGO),
    Function("STR", (_TERM,), _TEXT, _ALL_BUT_CLINGO, sees_spelling=True),
    Function("LANG", (_TERM,), _TEXT, _ALL_BUT_CLINGO),
    Function("DATATYPE", (_TERM,), _NAME, _ALL_BUT_CLINGO, sees_spelling=True),
    Function("IRI", (_TEXT,), _NAME),
    Function("BNODE", (_TEXT,), _NAME, optional=1, is_fresh=True),
    Function("STRDT", (_TEXT, _NAME), _TERM),
    Function("STRLANG", (_TEXT, _TEXT), _TEXT),
    Function("UUID", (), _NAME, is_fresh=True),
    Function("STRUUID", (), _TEXT, is_fresh=True),
)
_ON_TEXT = (
    Function("CONTAINS", (_TEXT, _TEXT), _CONDITION, _ALL_BUT_CLINGO),
    Function("STRSTARTS", (_TEXT, _TEXT), _CONDITION, _ALL_BUT_CLINGO),
    Function("STRENDS", (_TEXT, _TEXT), _CONDITION, _ALL_BUT_CLINGO),
    Function("LANGMATCHES", (_TEXT, _TEXT), _CONDITION, _SQL),
    Function("REGEX", (_TEXT, _PATTERN, _FLAGS), _CONDITION, _SQL, optional=1),
    Function("REPLACE", (_TEXT, _PATTERN, _REPLACEMENT, _FLAGS), _TEXT, optional=1),
    Function("STRLEN", (_TEXT,), _NUMBER, _SQL),
    Function("SUBSTR", (_TEXT, _NUMBER, _NUMBER), _TEXT, _SQL, optional=1),
    Function("CONCAT", (_TEXT,), _TEXT, _SQL, optional=1, repeats=True),
    Function("STRBEFORE", (_TEXT, _TEXT), _TEXT, _SQL),
    Function("STRAFTER", (_TEXT, _TEXT), _TEXT, _SQL),
    Function("UCASE", (_TEXT,), _TEXT, _SQL),
    Function("LCASE", (_TEXT,), _TEXT, _SQL),
    Function("ENCODE_FOR_URI", (_TEXT,), _TEXT),
    *(Function(name, (_TEXT,), _TEXT) for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")),
)
_ON_NUMBERS = (
    *(Function(name, (_NUMBER,), _NUMBER, _SQL) for name in ("ABS", "CEIL", "FLOOR", "ROUND")),
    Function("RAND", (), _NUMBER, is_fresh=True),
)
_ON_TIMES = (
    *(
        Function(name, (_TIME,), _NUMBER, _SQL, sees_spelling=True)
        for name in ("YEAR", "MONTH", "DAY", "HOURS", "MINUTES")
    ),
    Function("SECONDS", (_TIME,), _NUMBER, _SQL),
    Function("TIMEZONE", (_TIME,), _TIME, sees_spelling=True),
    Function("TZ", (_TIME,), _TEXT, sees_spelling=True),
    Function("NOW", (), _TIME),
)
_CASTS = (
    Function("xsd:string", (_TERM,), _TEXT, _SQL, sees_spelling=True),
    Function("xsd:boolean", (_TERM,), _CONDITION, _SQL),
    *(
        Function(f"xsd:{name}", (_TERM,), _NUMBER, _SQL)
        for name in ("integer", "int", "long", "decimal", "float", "double")
    ),
    *(
        Function(f"xsd:{name}", (_TERM,), _NUMBER)
        for name in (
            *("short", "byte", "unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte"),
            *("positiveInteger", "nonPositiveInteger", "negativeInteger", "nonNegativeInteger"),
        )
    ),
    Function("xsd:dateTime", (_TERM,), _TIME, _SQL),
    Function("xsd:date", (_TERM,), _TIME, _SQL, sees_spelling=True),
    *(
        Function(f"xsd:{name}", (_TERM,), _TIME, sees_spelling=True)
        for name in ("time", "gYear", "gYearMonth", "gMonth", "gMonthDay", "gDay")
    ),
    *(
        Function(f"xsd:{name}", (_TERM,), _TIME)
        for name in ("duration", "dayTimeDuration", "yearMonthDuration")
    ),
)
_INTERNAL = (
    Function(AS_JOINED, (_TERM,), _TERM, _SQL_AND_SOUFFLE, JOINED, is_internal=True),
    Function(AS_STRING, (_TERM,), _OPERAND, _ALL_BUT_CLINGO, "comparing strings", is_internal=True),
    *(
        Function(OF_COUNTS + sign, (_NUMBER, _NUMBER), _CONDITION, _ALL, "COUNT", is_internal=True)
        for sign in ("=", "<", "<=")
    ),
)

FUNCTIONS = {
    function.name: function
    for group in (_OPERATORS, _ON_TERMS, _ON_TEXT, _ON_NUMBERS, _ON_TIMES, _CASTS, _INTERNAL)
    for function in group
}
"""By the names that a `Call` has: a sign, a word in capitals, or a datatype for a cast."""
CONNECTIVES = frozenset(f.name for f in _OPERATORS if f.operands[0] is _CONDITION)
"""Those that only combine conditions."""
AGGREGATES = {
    function.name: function
    for function in (
        Function("COUNT", (_PRESENCE,), _NUMBER, _ALL, optional=1),
        Function("SUM", (_NUMBER,), _NUMBER, _SQL_AND_SOUFFLE),
        Function("AVG", (_NUMBER,), _NUMBER, _SQL),
        Function("MIN", (_ORDERED,), _OPERAND, _ALL_BUT_CLINGO),
        Function("MAX", (_ORDERED,), _OPERAND, _ALL_BUT_CLINGO),
        Function("SAMPLE", (_TERM,), _OPERAND, _ALL_BUT_CLINGO, sees_order=True),
        Function("GROUP_CONCAT", (_TERM,), _TEXT, _SQL, sees_spelling=True, sees_order=True),
    )
}
SYNONYMS = {"URI": "IRI", "ISURI": "ISIRI"}
