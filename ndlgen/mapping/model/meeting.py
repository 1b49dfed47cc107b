"""The conditions on their columns under which two terms are the same. We say that they meet.

``:staff/{a}`` meets ``:staff/{b}`` if ``a = b``, and never meets ``:team/{c}``.

A value in an IRI is percent-encoded, so it cannot hold a separator such as ``/``. Two IRIs must
therefore have the same separators, and are compared in the stretches between those. If a stretch
can be split into its values in only one way, the condition is on the columns, and an index can
serve it. Otherwise it is on the stretch's text: ``{a}-{b}`` can spell ``1-2-3`` in two ways.

>>> form = Form(TermKind.IRI, ("urn:x:staff/", ""), (Type.INTEGER,))
>>> staff = Built(form, (Slot(1, Type.INTEGER),))
>>> [list(map(str, test.args)) for test in meet(staff, Built.constant("urn:x:staff/77"))]
[['{1}', '77']]
>>> meet(staff, Built.constant("urn:x:staff/077")), meet(staff, Built.constant("urn:x:firm/77"))
(None, None)
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import TypeAlias

from ndlgen.logic.terms import UNBOUND
from ndlgen.mapping.model.columnar import ALPHABETS, READABLE, in_datatype, value_for
from ndlgen.mapping.model.escaping import split_at_separators, unescaped
from ndlgen.mapping.model.forms import (
    ONE_HOLE,
    SPELT_ONE_WAY,
    Arg,
    Built,
    Fixed,
    Form,
    Slot,
    Spelling,
)
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Among, Compared, SpeltAlike, Test
from ndlgen.sql.schema import Type
from ndlgen.xsd import values
from ndlgen.xsd.literals import XSD_STRING, is_blank, is_iri, literal_text, parts

Meeting: TypeAlias = tuple[Test, ...] | None
"""The tests under which two terms are the same: none if they always are, None if never."""

_LONGEST_SEARCH = 10_000
_NANOSECONDS = re.compile(r":[0-9]{2}[.][0-9]{7}")


def meet(a: Built, b: Built) -> Meeting:
    tests = _generic(a.form, b.form)
    if not tests:
        return tests
    given = (*a.args, *b.args)
    renaming: dict[Arg, Arg] = {Slot(-n, arg.type): arg for n, arg in enumerate(given, 1)}
    return tuple([test.renamed(renaming) for test in tests])


def may_meet(a: Form, b: Form) -> bool:
    return _generic(a, b) is not None


@lru_cache(maxsize=1 << 12)
def is_injective(form: Form) -> bool:
    """Whether different values in its holes always give different terms."""
    tests = _generic(form, form) or ()
    return form.kind is TermKind.ANY or all(type(t) is Compared and not t.as_doubles for t in tests)


@lru_cache(maxsize=1 << 16)
def _generic(a: Form, b: Form) -> Meeting:
    """The tests for two forms, with the slots -1, -2, ... in their holes, to be renamed later."""
    slots = [Slot(-n, kind) for n, kind in enumerate((*a.types, *b.types), 1)]
    middle = len(a.types)
    return _meet(Built(a, tuple(slots[:middle])), Built(b, tuple(slots[middle:])))


def _meet(a: Built, b: Built) -> Meeting:
    for kind, rule in (
        (TermKind.ANY, _finished),
        (TermKind.CONSTANT, _constant),
        (TermKind.CELL, _cell),
    ):
        if kind in (a.form.kind, b.form.kind):
            return rule(a, b) if a.form.kind is kind else rule(b, a)
    if a.form.kind is not b.form.kind:
        return None
    if a.form.kind is TermKind.LITERAL:
        return _literals(a, b)
    if a.form.kind is TermKind.BLANK:
        return _stretches(a, b)
    return _iris(a, b) if a.form.escapes and b.form.escapes else (_alike(a, b),)


def _finished(text: Built, other: Built) -> Meeting:
    """The first term has already been written out as text."""
    own = text.form.options
    theirs = other.form.options if other.form.kind is TermKind.ANY else {other.form}
    if own is not None and theirs is not None and own.isdisjoint(theirs):
        open_ones = [form for form in own if form.types or form.pieces[0].startswith('"')]
        pairs = ((a, b) for b in theirs for a in (own if b.types else open_ones))
        if not any(may_meet(a, b) for a, b in pairs):
            return None
    if other.form.kind is TermKind.CONSTANT:
        return (Compared((*text.args, Fixed(other.form.pieces[0], Type.TEXT))),)
    if other.form.kind is TermKind.ANY:
        return (Compared((*text.args, *other.args)),)
    return (_alike(text, other),)


def _constant(constant: Built, other: Built) -> Meeting:
    (text,), form = constant.form.pieces, other.form
    term = parts(text)
    if form.kind is TermKind.CONSTANT:
        value = values.meaning(text) if term.datatype else None
        is_equal = value is not None and value == values.meaning(form.pieces[0])
        return () if is_equal or text == form.pieces[0] else None
    if text == UNBOUND.text:
        return None
    if form.kind is TermKind.CELL:
        return _stretches(_text(term.lexical if term.datatype else text), other)
    if is_blank(text):
        return _stretches(_text(text), other) if form.kind is TermKind.BLANK else None
    if is_iri(text):
        if form.kind is not TermKind.IRI:
            return None
        return _iris(_text(text), other) if form.base is None else _whole_iri(text, other)
    if form.kind is not TermKind.LITERAL:
        return None
    if form.is_cell and term.datatype:
        return _stretches(_text(term.lexical), other)
    datatype = None if term.datatype == XSD_STRING else term.datatype
    written = Form(TermKind.LITERAL, (term.lexical,), (), datatype, term.language)
    if values.is_ill_typed(text):
        return _stretches(_text(term.lexical), other) if datatype == form.datatype else None
    return _literals(Built(written), other)


def _cell(cell: Built, other: Built) -> Meeting:
    form = other.form
    if form.kind is TermKind.CELL or (form.kind is TermKind.LITERAL and not form.language):
        return _stretches(cell, other)
    return None if cell.form.types[0] in ALPHABETS else (_alike(cell, other),)


def _whole_iri(iri: str, column: Built) -> Meeting:
    """A column of IRIs may hold one in full, or relative to the base."""
    rest = iri.removeprefix(column.form.base or "")
    spellings = [iri] if is_iri(rest) else [iri, rest]
    if column.form.types != (Type.TEXT,):
        return (_alike(Built.constant(iri), column),)
    return (Among((*column.args, *(Fixed(text, Type.TEXT) for text in spellings))),)


def _literals(a: Built, b: Built) -> Meeting:
    """Literals meet if their values are equal. The first may be a constant."""
    family = a.form.family
    if family != b.form.family or a.form.language != b.form.language:
        return None
    if family in SPELT_ONE_WAY:
        return _stretches(a, b) if family or a.form.datatype == b.form.datatype else None
    if b.form.is_native and not a.args and not _NANOSECONDS.search(a.form.pieces[0]):
        text = literal_text(a.form.pieces[0], a.form.datatype)
        value = value_for(b.form, text)
        return value and (Compared((*b.args, value), "=", _as_doubles(b.args[0], value, family)),)
    if a.form.is_native and b.form.is_native:
        (x,), (y,) = a.args, b.args
        if {x.type, y.type} == {Type.TIMESTAMP, Type.INSTANT}:
            return None
        # A value outside its datatype is no number, and equals only the very same literal.
        valid = [] if a.form.datatype == b.form.datatype else [*in_datatype(a), *in_datatype(b)]
        return (Compared((x, y), "=", _as_doubles(x, y, family)), *valid)
    a, b = (Built(t.form._replace(spelling=Spelling.SHARED), t.args) for t in (a, b))
    return (_alike(a, b),)


def _as_doubles(x: Arg, y: Arg, family: str | None) -> bool:
    return family == "double" and not x.type is y.type is Type.DOUBLE


def _iris(a: Built, b: Built) -> Meeting:
    (left, first), (right, second) = _cut(a), _cut(b)
    if left != right:
        return None
    return _all(_escaped_stretches(x, y) for x, y in zip(first, second, strict=True))


def _cut(term: Built) -> tuple[list[str], list[Built]]:
    """Its separators, and the stretches between them."""
    separators: list[str] = []
    stretches: list[tuple[list[str], list[Arg]]] = [([], [])]
    for number, piece in enumerate(term.form.pieces):
        first, *others = split_at_separators(piece)
        stretches[-1][0].append(first)
        separators += others[::2]
        stretches += [([text], []) for text in others[1::2]]
        stretches[-1][1].extend(term.args[number : number + 1])
    return separators, [_template(*stretch) for stretch in stretches]


def _escaped_stretches(a: Built, b: Built) -> Meeting:
    """Different values stay different when they are escaped, so the values can be compared."""
    if not a.args and not b.args:
        return () if a == b else None
    plain = [[unescaped(piece) for piece in term.form.pieces] for term in (a, b)]
    if None not in plain[0] and None not in plain[1]:
        first, second = ([piece or "" for piece in pieces] for pieces in plain)
        return _stretches(_template(first, a.args), _template(second, b.args))
    if any(t.args and None in pieces for t, pieces in zip((a, b), plain, strict=True)):
        return (_alike(*(Built(t.form._replace(kind=TermKind.IRI), t.args) for t in (a, b))),)
    return None


def _stretches(a: Built, b: Built) -> Meeting:
    """For two templates whose values are not escaped."""
    a, b = (_template(term.form.pieces, term.args) for term in (a, b))
    if not b.args:
        a, b = b, a
    if not a.args:
        return _read(a.form.pieces[0], b)
    if a.form.pieces == b.form.pieces and _has_one_reading(a, b):
        return tuple(map(_same_text, a.args, b.args))
    return (_alike(a, b),) if _ends_agree(a, b, 0) and _ends_agree(a, b, -1) else None


def _read(text: str, template: Built) -> Meeting:
    """The values with which a template spells a text. If that is ambiguous, a test on the text."""
    if len(text) ** max(len(template.args) - 1, 0) <= _LONGEST_SEARCH:
        readings = list(islice(_readings(text, template.form.pieces, template.args), 2))
        if len(readings) < 2:
            return readings[0] if readings else None
    return (_alike(template, _text(text)),)


def _readings(text: str, pieces: Sequence[str], args: Sequence[Arg]) -> Iterator[tuple[Test, ...]]:
    if not args or not text.startswith(pieces[0]):
        yield from [()] * (text == pieces[0] and not args)
        return
    start, arg = len(pieces[0]), args[0]
    ends = range(start, len(text) + 1) if len(args) > 1 else [len(text) - len(pieces[1])]
    for end in ends:
        value, pattern = text[start:end], READABLE.get(arg.type)
        if end >= start and (pattern is None or re.fullmatch(pattern, value, re.DOTALL)):
            test = _same_text(arg, Fixed(value, arg.type if pattern else Type.TEXT))
            yield from ((test, *rest) for rest in _readings(text[end:], pieces[1:], args[1:]))


def _has_one_reading(a: Built, b: Built) -> bool:
    """Whether the text of two like templates can be split into values in only one way.

    It can if all values but one end at a character that their type cannot hold, reading inwards
    from the two ends of the text.
    """
    between, holes = a.form.pieces[1:-1], list(zip(a.form.types, b.form.types, strict=True))

    def stops(kinds: Iterable[Type], character: str, *, after: bool) -> bool:
        return bool(character) and all(
            character not in ALPHABETS.get(kind, character)
            or (after and character == "-" and kind is Type.INTEGER)
            for kind in kinds
        )

    left = [stops(holes[n], piece[:1], after=True) for n, piece in enumerate(between)]
    right = [stops(holes[n], piece[-1:], after=False) for n, piece in enumerate(between, 1)]
    return any(all(left[:free]) and all(right[free:]) for free in range(len(holes)))


def _ends_agree(a: Built, b: Built, end: int) -> bool:
    """Whether two templates may start, or end, with the same text."""
    step = -1 if end else 1
    short, long = sorted((a, b), key=lambda term: len(term.form.pieces[end]))
    few, more = short.form.pieces[end][::step], long.form.pieces[end][::step]
    if not more.startswith(few):
        return False
    following = more[len(few) : len(few) + 1]
    return following in ALPHABETS.get(short.form.types[end], following)


def _same_text(x: Arg, y: Arg) -> Test:
    if x.type is y.type and x.type.is_comparable:
        return Compared((x, y))
    return _alike(_template(ONE_HOLE, [x]), _template(ONE_HOLE, [y]))


def _alike(a: Built, b: Built) -> Test:
    return SpeltAlike((*a.args, *b.args), (a.form, b.form))


def _template(pieces: Iterable[str], args: Sequence[Arg]) -> Built:
    return Built(Form(TermKind.CELL, tuple(pieces), tuple([a.type for a in args])), tuple(args))


def _text(text: str) -> Built:
    return _template([text], ())


def _all(meetings: Iterable[Meeting]) -> Meeting:
    found: list[Test] = []
    for tests in meetings:
        if tests is None:
            return None
        found += tests
    return tuple(found)
