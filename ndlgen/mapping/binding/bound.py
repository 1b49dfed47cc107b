"""A mapping bound to its tables, and its assertions sorted by the predicates that they feed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

from ndlgen.data.collector import leave_out
from ndlgen.data.dataset import Dataset
from ndlgen.data.options import DataOptions
from ndlgen.data.resolver import Resolver
from ndlgen.data.store.parts import Part
from ndlgen.data.values.typed import narrowest_first
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import THING, Ontology, Predicate
from ndlgen.logic.iris import is_reserved
from ndlgen.logic.ontology import Position
from ndlgen.logic.terms import SAME, TRIPLE
from ndlgen.logic.vocabulary import folded
from ndlgen.mapping.binding.by_name import ImplicitMapping
from ndlgen.mapping.database import Database
from ndlgen.mapping.model.forms import Built, Form
from ndlgen.mapping.model.meeting import meet
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Assertion, Branch
from ndlgen.mapping.parts import MappedPart, sort_of
from ndlgen.xsd import values
from ndlgen.xsd.literals import RDF_TYPE, is_iri

_TYPE = Built.constant(RDF_TYPE)
_MOST_WARNINGS = 5


@dataclass(frozen=True)
class Mapped:
    """``assertions`` have a term for each argument. Those under None feed no known predicate.

    It ``is_whole`` if there is no other data, and ``has_terms`` unless it only names columns.
    """

    database: Database
    has_terms: bool
    assertions: Mapping[Predicate | None, Sequence[Assertion]]
    is_whole: bool = True
    in_place: ImplicitMapping | None = None
    """The same as a mapping of a server's tables by their names, if that is what it is."""

    @cached_property
    def whole_iris(self) -> list[tuple[Predicate | None, Assertion, Built]]:
        """The terms that take an IRI from one column, as it is."""
        every = ((p, assertion) for p, group in self.assertions.items() for assertion in group)
        return [
            (p, a, term) for p, a in every for term in a.select.head if term.form.base is not None
        ]

    def of(self, predicate: Predicate | None) -> Sequence[Assertion]:
        return self.assertions.get(predicate, ())

    def behind(self, predicates: Iterable[Predicate]) -> list[Assertion]:
        """Those that a program with some inputs reads. All of them say who is in ``owl:Thing``."""
        keys = (key for p in predicates for key in (self.assertions if p == THING else [p]))
        return [assertion for key in dict.fromkeys(keys) for assertion in self.of(key)]

    def datatypes(self, columns: Iterable[Position]) -> set[str]:
        forms = (a.select.forms[place] for predicate, place in columns for a in self.of(predicate))
        return {form.datatype for form in forms if form.datatype}

    def added_to(self, others: Dataset) -> Dataset:
        """The other data with a part for each group of assertions that give terms of one sort."""
        found: dict[Predicate | None, list[Part]] = {}
        for predicate, group in self.assertions.items():
            alike: dict[object, list[Assertion]] = {}
            for each in group:
                sorts = [
                    (sort_of(f), f.kind is TermKind.CELL, f.datatype) for f in each.select.forms
                ]
                alike.setdefault(tuple(sorts), []).append(each)
            found[predicate] = [
                MappedPart(g, self.database, others.scratch) for g in alike.values()
            ]
        data = others.with_parts({p: [*others.parts.get(p, ()), *found[p]] for p in found if p})
        data.mapped, data.unmatched = True, [*others.unmatched, *found.get(None, ())]
        lasts = {p: [a.select.forms[-1] for a in group] for p, group in self.assertions.items()}
        data.data_properties |= {
            p for p, forms in lasts.items() if p and all(f.kind is TermKind.LITERAL for f in forms)
        }
        data.only_rdf &= all(sort_of(form) != "cell" for forms in lasts.values() for form in forms)
        return data

    def fetched_into(self, data: Dataset) -> Dataset:
        """The same data, whose mapped parts are yet to be fetched, into its own scratch folder."""

        def anew(parts: Iterable[Part]) -> list[Part]:
            return [p.anew(data.scratch) if isinstance(p, MappedPart) else p for p in parts]

        data.parts = {predicate: anew(group) for predicate, group in data.parts.items()}
        data.unmatched = anew(data.unmatched)
        return data


def bound(
    assertions: Sequence[Assertion],
    database: Database,
    names: Resolver,
    ontology: Ontology,
    options: DataOptions,
) -> Mapped:
    """Sort the assertions by the predicates that they feed. Rows may name several."""
    sorted_out: dict[Predicate | None, list[Assertion]] = {}
    unknown: dict[Predicate, Location] = {}
    for assertion in assertions:
        location = assertion.location or Location("<mapping>")
        written, named = _named(assertion)
        predicate = written and names.resolve(written, location)
        found: list[tuple[Predicate | None, Assertion]] = [(predicate, named)]
        if written == SAME and not ontology.beyond_ql:
            leave_out("it gives owl:sameAs, which only --beyond-ql uses", location, options)
        elif written and not (predicate or names.is_idle(written) or is_reserved(written.name)):
            unknown.setdefault(written, location)
        if not written:
            found += _instances(assertion, names.vocabulary.predicates)
        if not predicate and names.wants_triples:
            found.append((TRIPLE, assertion))
        for key, each in found:
            sorted_out.setdefault(key, []).append(typed(each, key, ontology, TermKind.LITERAL))
    has_terms = any(each.select.forms[0].kind is not TermKind.CELL for each in assertions)
    mapped = Mapped(database, has_terms, sorted_out)
    _warn_of_slips(unknown, mapped, names, options)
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
    return replace(assertion, select=assertion.select.with_head(head))


def _warn_of_slips(
    unknown: dict[Predicate, Location], mapped: Mapped, names: Resolver, options: DataOptions
) -> None:
    """A mapping may say more than the ontology knows. Only a near miss is worth a word."""
    known = sorted(names.vocabulary.predicates - {TRIPLE})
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
        if options.strict:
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
