"""Ontop's ``obda:isCanonicalIRIOf``: one IRI for an individual that several tables name.

Given the target ``:person/{tax} obda:isCanonicalIRIOf :hr/{id}``, every rule that gives ``:hr/7``
gives the ``:person/...`` of that row instead. An individual that has no canonical IRI keeps its
own. So each rule is split: into its join with each rule for canonical IRIs whose template it can
meet, and the rows that match none of those. See Xiao et al., *Efficient Ontology-Based Data
Integration with Canonical IRIs* (2018).
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ndlgen.mapping.model.forms import Built
from ndlgen.mapping.model.meeting import meet
from ndlgen.mapping.model.rules import TermKind
from ndlgen.mapping.model.selects import Assertion, Branch
from ndlgen.mapping.model.simplify import simplified, without
from ndlgen.xsd.literals import RDF_TYPE

_IS_CANONICAL = Built.constant("https://w3id.org/obda/vocabulary#isCanonicalIRIOf")
_TYPE = Built.constant(RDF_TYPE)
_SUBJECT, _PROPERTY, _OBJECT = range(3)


def with_canonical_iris(assertions: Sequence[Assertion]) -> list[Assertion]:
    """The assertions that state the canonical IRIs stay as they are."""
    namings = [a.select for a in assertions if a.select.head[_PROPERTY] == _IS_CANONICAL]
    found = []
    for assertion in assertions:
        selects, verb = [assertion.select], assertion.select.head[_PROPERTY]
        places = [_SUBJECT] if verb == _TYPE else [_SUBJECT, _OBJECT]
        for place in places if namings and verb != _IS_CANONICAL else ():
            selects = [new for select in selects for new in _renamed(select, place, namings)]
        found += [replace(assertion, select=select) for select in selects]
    return found


def _renamed(select: Branch, place: int, namings: Sequence[Branch]) -> Iterator[Branch]:
    """Selects that together have the same rows, with canonical IRIs in one place of the head."""
    rest: Branch | None = select
    term = select.head[place]
    for naming in map(Branch.afresh, namings) if term.form.kind is not TermKind.CELL else ():
        if (tests := meet(term, naming.head[_OBJECT])) is None:
            continue
        matching = naming.with_head(()).joined(Branch(()), tests)
        head = (*select.head[:place], naming.head[_SUBJECT], *select.head[place + 1 :])
        if joined := simplified(select.with_head(head).joined(matching)):
            yield joined
        rest = rest and without(rest, matching)
    if rest:
        yield rest
