"""A mapping bound to its tables, and its assertions sorted by the predicates that they feed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property

from ndlgen.data.collector import Collector
from ndlgen.data.dataset import Dataset
from ndlgen.data.values.typed import narrowest_first
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Ontology, Predicate
from ndlgen.logic.ontology import Position
from ndlgen.logic.terms import SAME, TRIPLE
from ndlgen.logic.vocabulary import folded
from ndlgen.mapping.binding.binder import Binder
from ndlgen.mapping.database import Database
from ndlgen.mapping.model.forms import Built, Form
from ndlgen.mapping.model.meeting import meet
from ndlgen.mapping.model.rules import Mapping, TermKind
from ndlgen.mapping.model.selects import Assertion, Branch
from ndlgen.mapping.parts import MappedPart, sort_of
from ndlgen.xsd import values
from ndlgen.xsd.literals import RDF_TYPE, is_iri

_TYPE = Built.constant(RDF_TYPE)
_MOST_WARNINGS = 5


@dataclass
class Mapped:
    """``assertions`` have a term for each argument. Those under None feed no known predicate.

    It ``is_whole`` if there is no other data, and ``has_terms`` unless it only names columns.
    """

    database: Database
    has_terms: bool
    assertions: dict[Predicate | None, list[Assertion]] = field(default_factory=dict)
    is_whole: bool = True
    parts: list[MappedPart] = field(default_factory=list)
    _has_run: bool = field(default=False, init=False)

    @cached_property
    def whole_iris(self) -> list[tuple[Predicate | None, Assertion, Built]]:
        """The terms that take an IRI from one column, as it is."""
        every = ((p, assertion) for p, group in self.assertions.items() for assertion in group)
        return [
            (p, a, term) for p, a in every for term in a.select.head if term.form.base is not None
        ]

    def refresh(self) -> None:
        """Begin a run, which sees none of the rows that were fetched for an earlier one."""
        for part in self.parts if self._has_run else ():
            part.forget()
        self._has_run = True

    def of(self, predicate: Predicate | None) -> Sequence[Assertion]:
        return self.assertions.get(predicate, ())

    def datatypes(self, columns: Iterable[Position]) -> set[str]:
        forms = (a.select.forms[place] for predicate, place in columns for a in self.of(predicate))
        return {form.datatype for form in forms if form.datatype}

    def adopt(self, data: Dataset) -> None:
        """Tell the dataset which of its cells are known to be data values."""
        data.mapped = self
        lasts = {p: [a.select.forms[-1] for a in group] for p, group in self.assertions.items()}
        data.data_properties |= {
            p for p, forms in lasts.items() if p and all(f.kind is TermKind.LITERAL for f in forms)
        }
        data.only_rdf &= all(sort_of(form) != "cell" for forms in lasts.values() for form in forms)


def bound(
    mappings: Iterable[Mapping], database: Database, collector: Collector, ontology: Ontology
) -> Mapped:
    """The collector gets the parts."""
    binder = Binder(database)
    assertions = [assertion for mapping in mappings for assertion in binder.assertions(mapping)]
    mapped = Mapped(database, any(a.select.forms[0].kind is not TermKind.CELL for a in assertions))
    unknown: dict[Predicate, Location] = {}
    for assertion in assertions:
        location = assertion.location or Location("<mapping>")
        written, named = _named(assertion)
        predicate = written and collector.names.resolve(written, location)
        found: list[tuple[Predicate | None, Assertion]] = [(predicate, named)]
        if written == SAME and not collector.knows_equality:
            collector.left_out("it gives owl:sameAs, which only --beyond-ql uses", location)
        elif written and not predicate:
            unknown.setdefault(written, location)
        if not written:
            found += _instances(assertion, collector.names.vocabulary.predicates)
        if not predicate and collector.keeps_all:
            found.append((TRIPLE, assertion))
        for key, each in found:
            mapped.assertions.setdefault(key, []).append(
                typed(each, key, ontology, TermKind.LITERAL)
            )
    _warn_of_slips(unknown, mapped, collector)
    for predicate, group in mapped.assertions.items():
        alike: dict[object, list[Assertion]] = {}
        for assertion in group:
            sorts = [
                (sort_of(f), f.kind is TermKind.CELL, f.datatype) for f in assertion.select.forms
            ]
            alike.setdefault(tuple(sorts), []).append(assertion)
        parts = [MappedPart(each, database, collector.scratch) for each in alike.values()]
        collector.parts.setdefault(predicate, []).extend(parts)
        mapped.parts += parts
    return mapped


def typed(
    assertion: Assertion, predicate: Predicate | None, ontology: Ontology, kind: TermKind
) -> Assertion:
    """A value of some kind that has no type of its own takes that of its property's range."""
    *others, last = assertion.select.head
    ranges = ontology.ranges.get(predicate, ()) if predicate and others else ()
    if not ranges or last.form.kind is not kind or sort_of(last.form) != "cell":
        return assertion
    datatype = narrowest_first(ranges)[0]
    is_string = values.family_of(datatype) == "string"
    form = Form(
        TermKind.LITERAL, last.form.pieces, last.form.types, None if is_string else datatype
    )
    return _headed(assertion, *others, Built(form, last.args))


def _named(assertion: Assertion) -> tuple[Predicate | None, Assertion]:
    """Its class or property, unless that depends on the row, and its arguments."""
    subject, verb, value = assertion.select.head
    name, arguments = (value, [subject]) if verb == _TYPE else (verb, [subject, value])
    is_fixed = name.form.kind is TermKind.CONSTANT
    written = Predicate(name.form.pieces[0], len(arguments)) if is_fixed else None
    return written, _headed(assertion, *arguments)


def _instances(
    assertion: Assertion, known: Iterable[Predicate]
) -> Iterator[tuple[Predicate, Assertion]]:
    subject, verb, value = assertion.select.head
    for predicate in sorted(p for p in known if p != TRIPLE and is_iri(p.name)):
        name = Built.constant(predicate.name)
        pairs = [(verb, name)] if predicate.arity == 2 else [(verb, _TYPE), (value, name)]
        meetings = [meet(*pair) for pair in pairs]
        if None not in meetings:
            tests = [test for each in meetings for test in each or ()]
            head = Branch((subject, value)[: predicate.arity])
            yield predicate, replace(assertion, select=head.joined(assertion.select, tests))


def _headed(assertion: Assertion, *head: Built) -> Assertion:
    return Assertion(assertion.select.with_head(head), assertion.location)


def _warn_of_slips(
    unknown: dict[Predicate, Location], mapped: Mapped, collector: Collector
) -> None:
    """A mapping may say more than the ontology knows. Only a near miss is worth a word."""
    known = sorted(collector.names.vocabulary.predicates - {TRIPLE})
    unfed = {folded(p.local_name): p for p in known if p not in mapped.assertions}
    by_spelling = {folded(p.local_name): p for p in known} | unfed
    slips = []
    for written, location in unknown.items():
        word = folded(written.local_name)
        near = by_spelling.get(word) or next(
            (unfed[match] for match in get_close_matches(word, unfed, n=1, cutoff=0.85)), None
        )
        if near and (near not in mapped.assertions or _space(near) == _space(written)):
            slips.append((_slip(written, near), location))
    for message, location in slips[:_MOST_WARNINGS]:
        if collector.options.strict:
            raise InputError(message, location)
        warn(message, location)
    if rest := len(slips[_MOST_WARNINGS:]):
        warn(f"{rest} more names in the mapping differ a little from the ontology's")


def _space(predicate: Predicate) -> str:
    return predicate.name.removesuffix(predicate.local_name)


def _slip(written: Predicate, near: Predicate) -> str:
    shown, meant = (f"<{p.name}>" if is_iri(p.name) else p.name for p in (written, near))
    kind = ("class", "property")[near.arity - 1]
    return f"{shown} matches nothing in the ontology or query; did you mean the {kind} {meant}?"
