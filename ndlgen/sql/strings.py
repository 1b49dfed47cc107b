"""SPARQL's functions on strings, in SQL. One that gives a string gives its text and its tag."""

from ndlgen.sparql import regex
from ndlgen.sql.comparing import by_code_points
from ndlgen.sql.dialects import Idiom, SqlType
from ndlgen.sql.operators import (
    all_of,
    any_of,
    call,
    case,
    infix,
    negated,
    one_of,
    present,
    shared,
    stop,
    stop_message,
)
from ndlgen.sql.terms import whole_number
from ndlgen.sql.tree import FALSE, Cast, Regex, Scalar, sql
from ndlgen.sql.values import SqlValue

_ASCII = r"[\x00-\x7f]*"
_USUAL_START, _USUAL_LENGTH = "[1-9][0-9]{0,8}", "[0-9]{1,9}"


def contains(text: SqlValue, part: SqlValue) -> Scalar:
    return case((_are_compatible(text, part), infix(_position(text, part), ">", 0)))


def starts(text: SqlValue, part: SqlValue) -> Scalar:
    return case((_are_compatible(text, part), infix(_position(text, part), "=", 1)))


def ends(text: SqlValue, part: SqlValue) -> Scalar:
    found = sql("right({0}, length({1})) = {1}", text.lexical, part.lexical)
    return case((_are_compatible(text, part), found))


def language_matches(tag: SqlValue, wanted: SqlValue) -> Scalar:
    whole, start = (sql("concat(lower({}), '-')", by_code_points(v.lexical)) for v in (tag, wanted))
    found = case(
        (one_of(wanted.lexical, ["*"]), infix(tag.lexical, "<>", "")),
        otherwise=infix(sql(Idiom.POSITION, whole, start), "=", 1),
    )
    return case((all_of(tag.is_string, wanted.is_string), found))


def searched(text: SqlValue, pattern: SqlValue, flags: SqlValue | None = None) -> Scalar:
    """REGEX. A program has it only with a constant pattern that all engines read alike."""
    letters = flags.lexical if flags else ""
    assert isinstance(pattern.lexical, str)
    assert isinstance(letters, str)
    plain = regex.plain(pattern.lexical, letters)
    assert plain
    is_odd = negated(text.spells(_ASCII)) if plain.needs_ascii else FALSE
    found = case(
        (is_odd, stop("a class of characters in text that is not ASCII", SqlType.BOOLEAN)),
        otherwise=sql(Idiom.FINDS, _characters(text, Idiom.CODE_POINTS), Regex(plain.pattern)),
    )
    return case((text.is_text, found))


def length(text: SqlValue) -> SqlValue:
    return whole_number(text.is_text, call("length", _characters(text)))


def substring(text: SqlValue, *numbers: SqlValue) -> tuple[Scalar, Scalar]:
    are_usual = [
        all_of(number.is_exact, number.spells(pattern))
        for number, pattern in zip(numbers, (_USUAL_START, _USUAL_LENGTH), strict=False)
    ]
    counts = (Cast(number.double, SqlType.INTEGER) for number in numbers)
    are_numbers = all_of(*(present(number.kind) for number in numbers))
    found = case(
        (all_of(*are_usual), call("substr", _characters(text), *counts)),
        (are_numbers, stop("such a SUBSTR", SqlType.TEXT)),
    )
    return case((text.is_text, found)), text.language


def in_case(function: str, text: SqlValue) -> tuple[Scalar, Scalar]:
    """``function`` is ``upper`` or ``lower``."""
    changed = sql(Idiom.USUAL, call(function, by_code_points(text.lexical)))
    found = case(
        (sql(Idiom.HAS_PLAIN_CASE, text.lexical), changed),
        otherwise=stop(f"such letters in {function} case", SqlType.TEXT),
    )
    return case((text.is_text, found)), text.language


def before(text: SqlValue, part: SqlValue) -> tuple[Scalar, Scalar]:
    return _beside("left({0}, {1} - 1)", text, part)


def after(text: SqlValue, part: SqlValue) -> tuple[Scalar, Scalar]:
    return _beside("substr({0}, {1} + length({2}))", text, part)


def _beside(template: str, text: SqlValue, part: SqlValue) -> tuple[Scalar, Scalar]:
    """The template takes the text, the place of the part in it, and the part."""
    at = shared("at", case((_are_compatible(text, part), _position(text, part))))
    has_it = all_of(present(at), infix(at, ">", 0))
    found = case((has_it, sql(template, text.lexical, at, part.lexical)), (present(at), ""))
    return found, case((has_it, text.language), otherwise="")


def joined(*texts: SqlValue) -> tuple[Scalar, Scalar]:
    """CONCAT. The result has a tag if all the texts have the same."""
    if not texts:
        return "", ""
    tag, *others = dict.fromkeys(text.language for text in texts)
    whole = call("concat", *(text.lexical for text in texts))
    language = case((all_of(*(infix(tag, "=", other) for other in others)), tag), otherwise="")
    return case((all_of(*(text.is_text for text in texts)), whole)), language


def _position(text: SqlValue, part: SqlValue) -> Scalar:
    return sql(Idiom.POSITION, text.lexical, part.lexical)


def _characters(text: SqlValue, idiom: Idiom = Idiom.CHARACTERS) -> Scalar:
    return sql(idiom, text.lexical, stop_message("the characters of this encoding"))


def _are_compatible(text: SqlValue, part: SqlValue) -> Scalar:
    has_the_tag = all_of(part.is_tagged, infix(text.language, "=", part.language))
    return all_of(text.is_text, any_of(part.is_string, has_the_tag))
