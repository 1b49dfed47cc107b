"""The text of a term, as `ndlgen.xsd.literals` has it, from its form and its columns."""

from collections.abc import Callable, Iterable

from ndlgen.logic import Predicate
from ndlgen.mapping.model.columnar import ALPHABETS, READABLE
from ndlgen.mapping.model.escaping import iri_safe
from ndlgen.mapping.model.forms import SPELT_IN_SQL, Arg, Built, Fixed, Form, Spelling
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import View
from ndlgen.mapping.translation.lexical import Lexical, is_number
from ndlgen.sql.dialects import SqlType
from ndlgen.sql.operators import all_of, any_of, case, concatenated, infix, matches
from ndlgen.sql.schema import Type
from ndlgen.sql.tree import Cast, Regex, Scalar
from ndlgen.xsd.literals import IRI_PATTERN, MISTAKABLE_PATTERN, STRING_MARK, XSD, parts
from ndlgen.xsd.numbers import SPELT

_TYPED = Regex(r'^"(.*)"\^\^<[^<>"]*>$')


class Terms:
    """``value`` gives the SQL for a slot or a constant, and ``natural`` that for its text."""

    def __init__(
        self, lexical: Lexical, value: Callable[[Arg], Scalar], natural: Callable[[Arg], Scalar]
    ) -> None:
        self._lexical = lexical
        self._value, self._natural = value, natural

    def text(self, term: Built) -> Scalar:
        form = term.form
        if form.base is not None:
            whole = self._filled(term)
            relative = concatenated(form.base, whole)
            return case((matches(whole, IRI_PATTERN), whole), otherwise=relative)
        if form.kind is not TermKind.LITERAL:
            return self._filled(term)
        lexical = self._spelt(term)
        if form.language:
            return concatenated('"', lexical, f'"@{form.language}')
        if not form.datatype or (form.family == "string" and form.spelling is Spelling.SHARED):
            return _string(lexical, form)
        if not _goes_by_value(form):
            return concatenated('"', lexical, _mark(form.datatype))
        return concatenated('"', lexical, self._mark_by_value(term, lexical))

    def shown(self, term: Built) -> Scalar:
        """As it is printed: without a datatype."""
        form = term.form
        if form.kind is TermKind.CONSTANT and parts(form.pieces[0]).datatype:
            return parts(form.pieces[0]).lexical
        if form.kind is TermKind.ANY and _may_be_typed(form):
            return self._lexical.replaced(self._filled(term), _TYPED, "{0}")
        if form.kind is TermKind.LITERAL and not form.language:
            return self._spelt(term)
        return self.text(term)

    def _filled(self, term: Built) -> Scalar:
        """The pieces and the values, with all that is known folded into one string."""
        form, known = term.form, term.form.pieces[0]
        found: list[Scalar] = []
        for arg, piece in zip(term.args, form.pieces[1:], strict=True):
            if isinstance(arg, Fixed) and arg.type in READABLE:
                known += (iri_safe(arg.lexical) if form.escapes else arg.lexical) + piece
                continue
            text = self._natural(arg)
            found += known, self._lexical.escaped(text, arg.type) if form.escapes else text
            known = piece
        return concatenated(*[part for part in (*found, known) if part != ""] or [""])

    def _spelt(self, term: Built) -> Scalar:
        """The lexical form of a literal."""
        form, text = term.form, self._filled(term)
        if form.family not in SPELT_IN_SQL:
            return text
        is_shared = form.spelling is Spelling.SHARED
        if form.is_native and is_shared and form.family == "double":
            value = Cast(self._value(term.args[0]), SqlType.DOUBLE)
            return self._lexical.natural(value, Type.DOUBLE)
        if form.is_native:
            return text
        text = self._lexical.repaired(text, form.family)
        if form.spelling is Spelling.WRITTEN:
            return text
        return self._lexical.canonical(text, form.datatype or "", strictly=is_shared)

    def _mark_by_value(self, term: Built, lexical: Scalar) -> Scalar:
        """The datatype that a value has wherever it comes from, unless the text spells none."""
        form, own = term.form, term.form.datatype or ""
        integer, decimal = _mark(XSD + "integer"), _mark(XSD + "decimal")
        if form.family == "dateTime":
            return _mark(XSD + "dateTime")
        is_unbounded = own in (XSD + "integer", XSD + "decimal")
        if form.is_native and form.types == (Type.INTEGER,) and is_unbounded:
            return integer
        by_value = case((infix(lexical, "LIKE", "%.%"), decimal), otherwise=integer)
        return case((is_number(self._filled(term), own), by_value), otherwise=_mark(own))


def _string(text: Scalar, form: Form) -> Scalar:
    """A string keeps its datatype if it could be taken for another term, or for a number."""
    tests = []
    if any(form.pieces) or not all(kind in ALPHABETS for kind in form.types):
        is_odd = any_of(infix(text, "LIKE", "%:%"), infix(text, "LIKE", '"%'))
        tests.append(all_of(is_odd, matches(text, MISTAKABLE_PATTERN)))
    if form.spelling is Spelling.MARKED:
        tests.append(matches(text, "|".join(SPELT.values())))
    return case((any_of(*tests), concatenated('"', text, STRING_MARK)), otherwise=text)


def _mark(datatype: str) -> str:
    return f'"^^<{datatype}>'


def datatypes_of(layers: Iterable[object]) -> dict[tuple[Predicate, int], str]:
    """The places of views whose texts are all literals with one datatype, which is no string."""
    found = {}
    for view in (layer for layer in layers if isinstance(layer, View)):
        for place, form in enumerate(view.forms):
            datatypes = set(map(_datatype, form.options or ()))
            if len(datatypes) == 1 and (datatype := datatypes.pop()):
                found[view.predicate, place] = datatype
    return found


def _datatype(form: Form) -> str | None:
    is_typed = form.family not in (None, "string", "tagged")
    return form.datatype if is_typed and not _goes_by_value(form) else None


def _goes_by_value(form: Form) -> bool:
    """Whether its text has its value's datatype, in place of its own."""
    return form.spelling is Spelling.SHARED and form.family in ("number", "dateTime")


def _may_be_typed(form: Form) -> bool:
    return form.options is None or any(
        o.kind not in (TermKind.IRI, TermKind.BLANK) for o in form.options
    )
