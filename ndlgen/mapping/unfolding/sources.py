"""The selects of each stored predicate, spelt so that matching text is matching values.

This does in SQL what `ndlgen.data.values.view` does to facts, and without a look at any row.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from ndlgen.data.dataset import Dataset, is_about_individuals
from ndlgen.data.store.parts import Part
from ndlgen.errors import InexactError
from ndlgen.logic import THING, Ontology, Predicate, Row
from ndlgen.logic.ontology import DatatypeTest, Position
from ndlgen.logic.usage import Usage, merged
from ndlgen.mapping.binding.bound import Mapped, typed
from ndlgen.mapping.model.forms import SPELT_IN_SQL, SPELT_ONE_WAY, Built, Form, Spelling
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Branch
from ndlgen.mapping.parts import MappedPart, sort_of
from ndlgen.xsd import values
from ndlgen.xsd.literals import XSD_STRING, parts

_SPELT_AS_CONSTANTS_ARE = frozenset(["number", "boolean", "date"])


class _Outline(Part):
    is_rdf = True

    def __init__(self, part: Part) -> None:
        self._part, self.literals = part, part.literals
        self.has_strings = part.has_strings

    @property
    def arity(self) -> int:
        return self._part.arity

    @property
    def size(self) -> int:
        return self._part.size

    def distinct(self, place: int, holding: str = "") -> list[str]:
        return []

    def rows(self) -> Iterator[Row]:
        raise InexactError.of("show the facts themselves")

    def select(self) -> str:
        raise InexactError.of("show the facts themselves")


def outline(data: Dataset) -> Dataset:
    """The data as far as it is known unseen: which predicates may have facts."""
    found = data.with_parts({p: list(map(_Outline, group)) for p, group in data.parts.items()})
    found.only_rdf = True
    return found


class Sources:
    """``shown`` has, for each column of the answers, the columns of atoms that it comes from."""

    def __init__(
        self,
        mapped: Mapped,
        data: Dataset,
        ontology: Ontology,
        usage: Usage,
        shown: Iterable[Iterable[Position]],
    ) -> None:
        self.mapped, self._data_properties = mapped, data.data_properties
        self._ontology, self._usage = ontology, usage
        self._shown = [ontology.feeding(*columns) for columns in shown]
        self._verbatim = usage.verbatim

    def __call__(self, predicate: Predicate) -> Sequence[Branch]:
        if predicate == THING:
            return list(self._individuals())
        selects = self.as_written(predicate)
        for test in self._ontology.tests:
            selects += self._passing(test) if test.predicate == predicate else ()
        return [
            s.with_head(self.spelt(term, (predicate, n)) for n, term in enumerate(s.head))
            for s in selects
        ]

    def as_written(self, predicate: Predicate) -> list[Branch]:
        assertions = self.mapped.of(predicate)
        return [typed(each, predicate, self._ontology, TermKind.CELL).select for each in assertions]

    def spelt(self, term: Built, column: Position) -> Built:
        form, usage = term.form, self._usage
        if form.kind is TermKind.CONSTANT and parts(form.pieces[0]).datatype:
            lexical, datatype = parts(form.pieces[0]).lexical, parts(form.pieces[0]).datatype
            is_shared = column in self._shared and datatype != XSD_STRING
            form = Form(TermKind.LITERAL, (lexical,), (), datatype) if is_shared else form
        if form.kind is not TermKind.LITERAL or form.language:
            return term
        spelling = Spelling.SHARED if column in self._shared else Spelling.OWN
        if column in self._verbatim or column not in usage.live:
            spelling = Spelling.WRITTEN
        if not form.datatype:
            families = map(values.family_of, self._ontology.ranges.get(column[0], ()))
            is_ordered = column in usage.ordered and not usage.is_matched(column)
            spelling = Spelling.MARKED if is_ordered and "string" in families else Spelling.WRITTEN
        return Built(form._replace(spelling=spelling), term.args)

    def doubtful(self, data: Dataset) -> Dataset:
        """The data whose values may lie outside their property's range."""

        def may_misfit(part: Part, ranges: Iterable[str]) -> bool:
            form = part.assertions[0].select.forms[-1] if isinstance(part, MappedPart) else None
            is_literal = form is not None and sort_of(form) == "literal"
            return is_literal and not all(_holds(datatype, form) for datatype in ranges if form)

        ranges = self._ontology.ranges
        return data.with_parts(
            {
                predicate: [p for p in group if may_misfit(p, ranges.get(predicate, ()))]
                for predicate, group in data.parts.items()
                if predicate in ranges
            }
        )

    @cached_property
    def _shared(self) -> set[Position]:
        """The columns whose values may meet the same value from a column of another type."""
        usage, found = self._usage, set[Position]()
        asserted: dict[Position, set[str | None]] = {}
        for fact in self._ontology.facts:
            for place, text in enumerate(fact.row):
                if datatype := parts(text).datatype:
                    asserted.setdefault((fact.predicate, place), set()).add(
                        values.family_of(datatype)
                    )
        for group in merged([*usage.joined, *self._shown, usage.keys, *([c] for c in usage.live)]):
            forms = {s.forms[n] for p, n in group for s in self.as_written(p)}
            others = set().union(*(asserted.get(column, ()) for column in group))
            if self._need_one_spelling(group, forms, others):
                found |= group
        return found

    def _need_one_spelling(
        self, group: set[Position], forms: set[Form], asserted: set[str | None]
    ) -> bool:
        usage, name = self._usage, min(group)[0]
        is_joined = any(not group.isdisjoint(each) for each in (*usage.joined, usage.keys))
        is_matched = is_joined or not group.isdisjoint(usage.constants)
        constants = [parts(f.pieces[0]).datatype for f in forms if f.kind is TermKind.CONSTANT]
        literals = [f for f in forms if f.kind is TermKind.LITERAL]
        datatypes = {*(f.datatype for f in literals), *constants} - {None}
        families = {values.family_of(datatype or "") for datatype in datatypes}
        if is_matched and families - SPELT_IN_SQL - SPELT_ONE_WAY:
            raise InexactError.of(f"match the values of {name}, which have many spellings")
        is_beside_typed = not group.isdisjoint(usage.beside_typed)
        if (
            is_joined
            and (datatypes or asserted or is_beside_typed)
            and "cell" in map(sort_of, forms)
        ):
            raise InexactError.of(f"join cells that have no type with the typed values of {name}")
        met = families if is_beside_typed else families & asserted
        if met - _SPELT_AS_CONSTANTS_ARE - SPELT_ONE_WAY:
            raise InexactError.of(f"match the values of {name} with those in the query or ontology")
        kinds = {(f.family, f.datatype, f.types * (f.family == "double")) for f in literals}
        kinds |= {(values.family_of(d), d, ()) for d in constants if d}
        has_zones = is_matched and not families.isdisjoint(["date", "dateTime"])
        return bool(met) or has_zones or len(kinds) > len({family for family, *_ in kinds})

    def _individuals(self) -> Iterator[Branch]:
        for predicate, group in self.mapped.assertions.items():
            if predicate and not is_about_individuals(predicate):
                continue
            for select in (assertion.select for assertion in group):
                terms = select.head[:1] if predicate in self._data_properties else select.head
                yield from (select.with_head([t]) for t in terms if sort_of(t.form) != "literal")

    def _passing(self, test: DatatypeTest) -> Iterator[Branch]:
        for role in self._ontology.subproperties(test.role):
            for select in self.as_written(role):
                form = select.forms[1]
                families = {values.family_of(datatype) for datatype in test.datatypes}
                if all(_holds(datatype, form) for datatype in test.datatypes):
                    yield select.with_head(select.head[:1])
                elif sort_of(form) != "name" and (
                    form.family in families or form.is_cell or not form.family
                ):
                    raise InexactError.of(f"tell which values of {role} are in a datatype")


def _holds(datatype: str, form: Form) -> bool:
    """Whether a datatype is sure to hold the values of a form, or is none that we know."""
    if form.kind is not TermKind.LITERAL:
        return False
    own, wide = (
        form.datatype or XSD_STRING,
        ("decimal", "real", "rational", "#string", "PlainLiteral"),
    )
    is_wider = form.family == values.family_of(datatype) and datatype.endswith(wide)
    is_same = own == datatype and not form.language
    return is_same or is_wider or not values.is_known(datatype)
