"""Numbers as an engine's own words, for programs that are joined to a user's typed relations."""

from collections.abc import Mapping
from enum import IntEnum
from fractions import Fraction

from ndlgen.errors import UnsupportedValueError
from ndlgen.logic.ontology import Ontology
from ndlgen.logic.terms import Numeral, Predicate
from ndlgen.xsd import numbers, values
from ndlgen.xsd.literals import XSD, parts
from ndlgen.xsd.numbers import Kind, Number

LARGEST = 2**31 - 1


class Word(IntEnum):
    """What a column holds. A union of two columns holds the later."""

    INTEGER = 1
    FLOAT = 2
    GAPPY = 3
    """A number, or nothing."""
    TEXT = 4

    @property
    def is_number(self) -> bool:
        return self <= Word.FLOAT


def numeric_ranges(ontology: Ontology, *, floats: bool) -> Mapping[Predicate, Word]:
    """The word for the values of each property whose range, own or inherited, is numeric."""
    found = {}
    for role, ranges in ontology.ranges.items():
        if any(values.family_of(datatype) in ("number", "double", "float") for datatype in ranges):
            is_whole = any(d.removeprefix(XSD) in values.INTEGER_BOUNDS for d in ranges)
            found[role] = Word.FLOAT if floats and not is_whole else Word.INTEGER
    return found


def number_in(text: str) -> Number | None:
    """That of a literal, or the one that a cell spells."""
    term = parts(text)
    return None if term.language else numbers.number(term.lexical, term.datatype)


def numeral(text: str, word: Word, engine: str) -> Numeral:
    """A float has 32 bits, and holds a number if its shortest spelling is that number.

    >>> numeral("+07", Word.INTEGER, "clingo").text, numeral("2.50", Word.FLOAT, "souffle").text
    ('7', '2.5')
    """
    number = number_in(text)
    if number is None or number.lexical in ("NaN", "INF", "-INF"):
        raise UnsupportedValueError.of(engine, text, "with --typed it must be a finite number")
    exact = Fraction(number.as_kind(Kind.DECIMAL).value)
    if word is Word.INTEGER:
        if exact.denominator > 1 or abs(exact) > LARGEST:
            cause = "with --typed it must be a whole number of 32 bits"
            raise UnsupportedValueError.of(engine, parts(text).lexical, cause)
        return Numeral(str(exact))
    short = number.as_kind(Kind.FLOAT)
    if short.lexical.endswith("INF") or short.as_kind(Kind.DECIMAL).value != exact:
        cause = "with --typed a float of 32 bits would change it"
        raise UnsupportedValueError.of(engine, parts(text).lexical, cause)
    lexical = Number(Kind.DECIMAL, exact).lexical
    return Numeral(lexical if "." in lexical else f"{lexical}.0")
