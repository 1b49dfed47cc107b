"""Verbs: variables and property paths, and the patterns that they stand for."""

from dataclasses import dataclass, replace
from typing import TypeAlias

from ndlgen.errors import LimitError, Location
from ndlgen.logic import Constant, Ontology, Predicate, Term, Variable, iris
from ndlgen.logic.expressions import Call
from ndlgen.logic.terms import TRIPLE
from ndlgen.read import limits
from ndlgen.read.conjunctions import without_builtins
from ndlgen.read.scanner import check_literal
from ndlgen.read.sparql.triples import TripleParser
from ndlgen.sparql.algebra import Filter, Join, Match, Path, Pattern, Union, Values


@dataclass(frozen=True, slots=True)
class Compound:
    """``/``, ``|``, ``^``, ``!``, ``*``, ``+`` or ``?`` with its operands."""

    operator: str
    parts: "tuple[Verb, ...]"


Verb: TypeAlias = str | Variable | Compound
"""A string is an IRI."""

_SUBCLASSES = Compound("*", (iris.RDFS + "subClassOf",))


class PathParser(TripleParser[Verb, Pattern]):
    def __init__(self, text: str, name: str, ontology: Ontology | None) -> None:
        super().__init__(text, name, ontology)
        self.as_template = False
        """Whether triples are to be made, not matched. They are then left as they are written."""
        self._parts = 0

    def count_part(self) -> None:
        self._parts += 1
        if self._parts > limits.MAX_QUERY_PARTS:
            most = f"{limits.MAX_QUERY_PARTS:,} triple patterns and operators"
            raise LimitError(f"the query has more than {most}", self.location)

    def verb(self) -> Verb:
        if self.kind == "variable":
            return self.variable()
        return self._property() if self.as_template else self._alternatives()

    def follow(self, subject: Term, verb: Verb, found: list[Pattern]) -> None:
        location, steps = self.location, _operands("/", verb)
        is_membership = steps[-2:] == (iris.TYPE, _SUBCLASSES)
        if is_membership and self.kind in ("iri", "prefixed"):
            steps = steps[:-1]  # What is in a subclass is in the class.
        stops = [subject, *(self.names.fresh() for _ in steps[1:])]
        inner: list[Pattern] = []
        stops.append(self.node(inner, "an object"))
        for term in stops[0], stops[-1]:
            check_literal(term, location)
        for start, step, end in zip(stops, steps, stops[1:], strict=False):
            found.append(self._linked(start, step, end, location))
        if (
            is_membership
            and isinstance(last := found[-1], Path)
            and isinstance(stops[-2], Variable)
        ):
            found[-1] = replace(last, uncounted=stops[-2])
        found += inner

    def collection(self, found: list[Pattern]) -> Term:
        self.expect("(")
        head: Term = Constant(iris.RDF + "nil")
        members = []
        while not self.accept(")"):
            members.append(self.node(found, "a term or ')'"))
        for member in reversed(members):
            head, rest = self.names.fresh(), head
            found.append(self._linked(head, iris.RDF + "first", member, self.location))
            found.append(self._linked(head, iris.RDF + "rest", rest, self.location))
        return head

    def matching(self, subject: Term, verb: Term, target: Term) -> Pattern:
        """The pattern for a triple of a template."""
        named = verb if isinstance(verb, Variable) else verb.text
        return self._linked(subject, named, target, self.location)

    def _alternatives(self) -> Verb:
        parts = [self._sequence()]
        while self.accept("|"):
            parts.append(self._sequence())
        return _compound("|", parts)

    def _sequence(self) -> Verb:
        parts: list[Verb] = []
        while not parts or self.accept("/"):
            inverse = self.accept("^")
            part = self._primary()
            if self.token in ("*", "+", "?"):
                part = Compound(self.take(), (part,))
            steps = _operands("/", part)
            parts += [Compound("^", (step,)) for step in reversed(steps)] if inverse else steps
        return _compound("/", parts)

    def _primary(self) -> Verb:
        if self.accept("!"):
            return self._negated()
        if not self.accept("("):
            return self._property()
        path = self.nested(self._alternatives)
        self.expect(")")
        return path

    def _property(self) -> str:
        return iris.TYPE if self.accept("a") else self.take_iri("a property")

    def _negated(self) -> Verb:
        sides: dict[bool, list[Verb]] = {}
        bracketed = self.accept("(")
        while (not sides and self.token != ")") or (bracketed and self.accept("|")):
            sides.setdefault(self.accept("^"), []).append(self._property())
        if bracketed:
            self.expect(")")
        found = {
            back: Compound("!", tuple(names)) for back, names in (sides or {False: []}).items()
        }
        return _compound("|", [Compound("^", (p,)) if back else p for back, p in found.items()])

    def _linked(self, start: Term, verb: Verb, end: Term, location: Location) -> Pattern:
        self.count_part()
        if isinstance(verb, Variable):
            return Match(TRIPLE(start, verb, end))
        if isinstance(verb, str):
            if self.as_template or (verb == iris.TYPE and isinstance(end, Variable)):
                return Match(TRIPLE(start, Constant(verb), end))
            atom = self.atom(start, verb, end, location)
            atoms = without_builtins([atom])
            return Join.of(map(Match, atoms)) if atoms else Values(Match(atom).variables, ())
        match verb.operator:
            case "^":
                return self._linked(end, verb.parts[0], start, location)
            case "|":
                return Union.of([self._linked(start, p, end, location) for p in verb.parts])
            case "/":
                stops = [start, *(self.names.fresh() for _ in verb.parts[1:]), end]
                steps = zip(stops, verb.parts, stops[1:], strict=False)
                return Join.of([self._linked(*step, location) for step in steps])
            case "!":
                other = self.names.fresh()
                known = (self.builder.predicate(Predicate(str(p), 2), location) for p in verb.parts)
                excluded = Call.of("IN", other, *(Constant(each.name) for each in known))
                return Filter(Match(TRIPLE(start, other, end)), Call.of("!", excluded))
        source, target = self.names.fresh(), self.names.fresh()
        step = self._linked(source, verb.parts[0], target, location)
        return Path(start, end, step, source, target, verb.operator != "+", verb.operator != "?")


def _compound(operator: str, parts: list[Verb]) -> Verb:
    return Compound(operator, tuple(parts)) if len(parts) > 1 else parts[0]


def _operands(operator: str, verb: Verb) -> tuple[Verb, ...]:
    return verb.parts if isinstance(verb, Compound) and verb.operator == operator else (verb,)
