"""The text of a term, as `ndlgen.xsd.literals` has it, from its form and its columns."""

from collections.abc import Callable, Iterable, Sequence

from ndlgen.logic import Predicate
from ndlgen.mapping.model.columnar import ALPHABETS, READABLE
from ndlgen.mapping.model.escaping import iri_safe
from ndlgen.mapping.model.forms import SPELT_IN_SQL, Arg, Built, Fixed, Form, Spelling
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import View
from ndlgen.mapping.translation.lexical import Lexical
from ndlgen.sql.schema import Type
from ndlgen.sql.scope import all_of, any_of, case
from ndlgen.xsd import values
from ndlgen.xsd.literals import IRI_PATTERN, MISTAKABLE_PATTERN, STRING_MARK, XSD, parts
from ndlgen.xsd.numbers import SPELT

_TYPED = r'^"(.*)"\^\^<[^<>"]*>$'


class Terms:
    """``value`` gives the SQL for a slot or a constant."""

    def __init__(self, lexical: Lexical, value: Callable[[Arg], str]) -> None:
        self._lexical, self._scope = lexical, lexical.scope
        self._value = value

    def text(self, term: Built) -> str:
        form = term.form
        if form.base is not None:
            whole = self._filled(term)
            relative = f"{self._scope.string(form.base)} || {whole}"
            return case((self._scope.matches(whole, IRI_PATTERN), whole), otherwise=relative)
        if form.kind is not TermKind.LITERAL:
            return self._filled(term)
        lexical = self._spelt(term)
        if form.language:
            return self._joined('"', lexical, f'"@{form.language}')
        if not form.datatype or (form.family == "string" and form.spelling is Spelling.SHARED):
            return self._string(lexical, form)
        if not _goes_by_value(form):
            return self._joined('"', lexical, f'"^^<{form.datatype}>')
        return f"""'"' || {lexical} || {self._shared_datatype(term, lexical)}"""

    def shown(self, term: Built) -> str:
        """As it is printed: without a datatype."""
        form = term.form
        if form.kind is TermKind.CONSTANT and parts(form.pieces[0]).datatype:
            return self._scope.string(parts(form.pieces[0]).lexical)
        if form.kind is TermKind.ANY and _may_be_typed(form):
            newlines = "" if self._scope.dialect.name == "postgres" else "(?s)"
            return self._lexical.replaced(self._filled(term), newlines + _TYPED, "{0}")
        return (
            self._spelt(term)
            if form.kind is TermKind.LITERAL and not form.language
            else self.text(term)
        )

    def _filled(self, term: Built) -> str:
        """The pieces and the values, with all that is known folded into one string."""
        form, found, known = term.form, [], term.form.pieces[0]
        for arg, piece in zip(term.args, form.pieces[1:], strict=True):
            if isinstance(arg, Fixed) and arg.type in READABLE:
                known += (iri_safe(arg.lexical) if form.escapes else arg.lexical) + piece
                continue
            text = self._lexical.natural(self._value(arg), arg.type)
            found += [self._scope.string(known)] * bool(known)
            found.append(self._lexical.escaped(text, arg.type) if form.escapes else text)
            known = piece
        found += [self._scope.string(known)] * bool(known or not found)
        return _concatenated(found)

    def _spelt(self, term: Built) -> str:
        form, text = term.form, self._filled(term)
        if form.family not in SPELT_IN_SQL:
            return text
        is_shared = form.spelling is Spelling.SHARED
        if form.is_native and is_shared and form.family == "double":
            value = self._scope.cast(self._value(term.args[0]), "double")
            return self._lexical.natural(value, Type.DOUBLE)
        if form.is_native:
            return text
        text = self._lexical.repaired(text, form.family)
        if form.spelling is Spelling.WRITTEN:
            return text
        return self._lexical.canonical(text, form.datatype or "", strictly=is_shared)

    def _shared_datatype(self, term: Built, lexical: str) -> str:
        form = term.form
        integer, decimal, moment, own = (
            self._scope.string(f'"^^<{datatype}>')
            for datatype in (XSD + "integer", XSD + "decimal", XSD + "dateTime", form.datatype)
        )
        if values.family_of(form.datatype or "") == "dateTime":
            return moment
        if form.is_native and form.types == (Type.INTEGER,):
            return integer
        is_valid = self._lexical.is_number(self._filled(term), form.datatype or "")
        by_value = case((f"{lexical} LIKE '%.%'", decimal), otherwise=integer)
        return case((is_valid, by_value), otherwise=own)

    def _string(self, text: str, form: Form) -> str:
        tests = []
        if any(form.pieces) or not all(kind in ALPHABETS for kind in form.types):
            is_odd = any_of(f"{text} LIKE '%:%'", f"""{text} LIKE '"%'""")
            tests.append(all_of(is_odd, self._scope.matches(text, MISTAKABLE_PATTERN)))
        if form.spelling is Spelling.MARKED:
            tests.append(self._scope.matches(text, "|".join(SPELT.values())))
        return case((any_of(*tests), self._joined('"', text, STRING_MARK)), otherwise=text)

    def _joined(self, before: str, text: str, after: str) -> str:
        return _concatenated([self._scope.string(before), text, self._scope.string(after)])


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


def _concatenated(texts: Sequence[str]) -> str:
    return f"({' || '.join(texts)})" if len(texts) > 1 else texts[0]


def _may_be_typed(form: Form) -> bool:
    return form.options is None or any(
        o.kind not in (TermKind.IRI, TermKind.BLANK) for o in form.options
    )
