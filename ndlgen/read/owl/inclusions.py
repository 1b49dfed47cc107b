"""Inclusions between class expressions, as rules, constraints and facts.

The left side becomes a union of bodies. The right side is taken apart into what a body implies.
Whatever has no such form is weakened or left out, never strengthened, and ``lost`` says so. So
``Good ≡ A ⊓ ∃r.B`` gives ``A(X) :- Good(X)`` and ``r(X, Y), B(Y) :- Good(X)``, and loses the
other direction, whose body has three atoms. A constraint may have any body.
"""

from collections.abc import Sequence
from typing import TypeAlias, cast

from ndlgen.errors import LimitError, Location
from ndlgen.logic import THING, Atom, Constant, Predicate, Term, Variable, iris, variables
from ndlgen.logic.ontology import DatatypeTest
from ndlgen.logic.query import MAX_ALTERNATIVES
from ndlgen.logic.terms import DIFFERENT, SAME
from ndlgen.read.owl.axioms import TOP, Expression
from ndlgen.read.owl.datatypes import Datatypes
from ndlgen.read.owl.output import Output, Source, X, Y
from ndlgen.read.owl.signature import Signature

Body: TypeAlias = tuple[Atom, ...]


class Inclusions:
    def __init__(self, signature: Signature, datatypes: Datatypes, output: Output) -> None:
        self.lost = False
        """Whether some of what was said since this was last reset could not be kept."""
        self._signature = signature
        self._datatypes = datatypes
        self._output = output
        self._variables = 0
        self._tests: dict[str, DatatypeTest] = {}
        self._required_values: list[tuple[Body, Term, str, Expression, Source]] = []

    def include(self, sub: Expression, sup: Expression) -> None:
        if isinstance(sub, tuple) and sub[0] == "UnionOf":
            for part in sub[1:]:
                self.include(part, sup)
        elif isinstance(sub, tuple) and sub[0] == "OneOf":
            for member in sub[1:]:
                self.require((), self._output.constant(member), sup)
        elif sup != TOP:
            for body in self.bodies(sub, X):
                self.require(body, X, sup)

    def bodies(self, concept: Expression, subject: Term) -> list[Body]:
        """Conjunctions, each of which puts ``subject`` in a class expression."""
        if isinstance(concept, str):
            if concept == iris.NOTHING:
                return []
            return [(Atom(self._output.predicate(concept, 1), (subject,)),)]
        match concept:
            case ("SomeValuesFrom", role, filler) | ("MinCardinality", "1", role, filler):
                if test := self._test(role, filler):
                    return [(test(subject),)]
                other = self._fresh()
                return self.both(
                    self.links(role, subject, other), self._fillers(role, filler, other)
                )
            case ("IntersectionOf", *parts):
                found: list[Body] = [(THING(subject),)]
                for part in parts:
                    found = self.both(found, self.bodies(part, subject))
                return found
            case ("UnionOf", *parts):
                return [body for part in parts for body in self.bodies(part, subject)]
            case ("HasSelf", role):
                return self.links(role, subject, subject)
            case ("HasValue", role, value):
                return self.links(role, subject, self._output.constant(value))
            case ("MinCardinality", "0", _, _):
                return [(THING(subject),)]
        self.lost = True
        return []

    def links(self, role: Expression, start: Term, end: Term) -> list[Body]:
        """Conjunctions, each of which relates two terms by a property."""
        match role:
            case ("InverseOf", named):
                return self.links(named, end, start)
            case iris.TOP_OBJECT_PROPERTY:
                return [(THING(start), THING(end))]
            case iris.TOP_DATA_PROPERTY:
                return [(THING(start),)]
            case str() if role in iris.BOTTOM_PROPERTIES:
                return []
            case str() if not iris.is_reserved(role) or role in iris.ANNOTATION_PROPERTIES:
                return [(Atom(self._output.predicate(role, 2), (start, end)),)]
        self.lost = True
        return []

    def both(self, left: list[Body], right: list[Body]) -> list[Body]:
        if len(left) * len(right) > MAX_ALTERNATIVES:
            message = f"this axiom multiplies out to over {MAX_ALTERNATIVES:,} alternatives"
            raise LimitError(message, self.location)
        return [first + second for first in left for second in right]

    def require(self, body: Body, subject: Term, concept: Expression) -> None:
        """Say that ``subject`` is in a class expression wherever a body, perhaps empty, holds."""
        if isinstance(concept, str):
            if concept == iris.NOTHING:
                self.forbid([body or (THING(subject),)])
            else:
                self.imply(body, [Atom(self._output.predicate(concept, 1), (subject,))])
            return
        match concept:
            case ("SomeValuesFrom", role, filler):
                self._require_some(body, subject, role, filler)
            case ("IntersectionOf", *parts) | ("UnionOf", *parts) if (
                concept[0] == "IntersectionOf" or len(parts) == 1
            ):
                for part in parts:
                    self.require(body, subject, part)
            case ("ComplementOf", operand):
                self.forbid(self.both([body], self.bodies(operand, subject)))
            case ("AllValuesFrom", role, filler) if not self._is_data(role, filler):
                other = self._fresh()
                for longer in self.both([body], self.links(role, subject, other)):
                    self.require(longer, other, filler)
            case ("AllValuesFrom", role, filler):
                self.lost |= not self._datatypes.covers(role, filler)
            case ("HasSelf", role):
                self.relate(body, role, subject, subject)
            case ("HasValue", role, value) if not body:
                self.relate(body, role, subject, self._output.constant(value))
            case ("HasValue", role, _):
                self.lost = True
                self._require_some(body, subject, role, TOP)
            case ("MaxCardinality" | "ExactCardinality", "0", role, filler):
                self.require(body, subject, ("ComplementOf", ("SomeValuesFrom", role, filler)))
            case ("MinCardinality" | "ExactCardinality", number, role, filler):
                if number != "0":
                    self.lost |= (concept[0], number) != ("MinCardinality", "1")
                    self._require_some(body, subject, role, filler)
            case _:
                self.lost = True

    def relate(self, body: Body, role: Expression, start: Term, end: Term) -> None:
        """Say that a property relates two terms wherever a body holds."""
        if _named(role) in iris.BOTTOM_PROPERTIES:
            self.forbid([body or (THING(start),)])
        else:
            for head in self.links(role, start, end):
                self.imply(body, head)

    def imply(self, body: Body, head: Sequence[Atom], existential: Variable | None = None) -> None:
        if not body:
            for atom in head:
                self._output.add_fact(atom.predicate, *cast(tuple[Constant], atom.args))
            return
        head = [atom for atom in head if atom.predicate is not THING and atom not in body]
        if not head:
            return
        needed = {term for atom in head for term in atom.args if term is not existential}
        body = without_needless_things(body, needed)
        terms = body[0].args
        is_plain = len(body) == 1 and needed.issubset(terms) and Constant not in map(type, terms)
        if is_plain and {head[0].predicate, body[0].predicate}.isdisjoint([SAME, DIFFERENT]):
            self._output.add_rule(head, body[0])
        else:
            self._imply_beyond(body, head, existential)

    def _imply_beyond(self, body: Body, head: Sequence[Atom], null: Variable | None) -> None:
        self.lost = True

    def forbid(self, bodies: list[Body]) -> None:
        for body in bodies:
            self._output.add_constraint(without_needless_things(body, set()))

    @property
    def location(self) -> Location:
        return self._output.origin.location

    def _require_some(
        self, body: Body, subject: Term, role: Expression, filler: Expression
    ) -> None:
        if _named(role) in iris.BOTTOM_PROPERTIES or filler == iris.NOTHING:
            self.require(body, subject, iris.NOTHING)
            return
        if not body:
            self.imply(body, [self._helper(("SomeValuesFrom", role, filler))(subject)])
            return
        null = self._fresh()
        if self._is_data(role, filler):
            classes = []
            parts = self._datatypes.parts(filler)
            self.lost |= self._signature.is_class(filler) or tuple in map(type, parts)
            if isinstance(role, str):
                self._required_values.append((body, subject, role, filler, self._output.source))
        else:
            classes = self._classes(filler)
        for link in self.links(role, subject, null):
            self.imply(body, [*link, *(Atom(predicate, (null,)) for predicate in classes)], null)

    def _classes(self, filler: Expression) -> list[Predicate]:
        """Classes whose common members are in a class expression."""
        if isinstance(filler, str) and filler != iris.NOTHING:
            return [self._output.predicate(filler, 1)]
        if isinstance(filler, tuple) and filler[0] == "IntersectionOf":
            return [predicate for part in filler[1:] for predicate in self._classes(part)]
        return [self._helper(filler)]

    def _helper(self, concept: Expression) -> Predicate:
        """A class of our own below a class expression."""
        helper = self._output.helper(concept)
        self.require((helper(X),), X, concept)
        return helper

    def _fillers(self, role: Expression, filler: Expression, value: Variable) -> list[Body]:
        if filler == TOP:
            return [()]
        if not self._is_data(role, filler):
            return self.bodies(filler, value)
        if self._datatypes.covers(role, filler):
            return [()]
        self.lost = True
        return []

    def _test(self, role: Expression, filler: Expression) -> Predicate | None:
        """The class for ``∃role.filler``, if it takes a look at the values to know its members."""
        if filler == TOP or not isinstance(role, str) or iris.is_reserved(role):
            return None
        if not self._is_data(role, filler) or self._datatypes.covers(role, filler):
            return None
        if not (names := self._datatypes.known(filler)):
            return None
        name = "_".join([role, "some", *(iris.short(n).rpartition(":")[2] for n in names)])
        predicate = self._output.predicate(name, 1)
        self._tests[name] = DatatypeTest(predicate, self._output.predicate(role, 2), names)
        return predicate

    def _is_data(self, role: Expression, filler: Expression) -> bool:
        return role in self._signature.data_properties or self._signature.is_data_range(filler)

    def _fresh(self) -> Variable:
        self._variables += 1
        return Variable(f"{Y}{self._variables}")


def _named(role: Expression) -> Expression:
    return role[1] if isinstance(role, tuple) else role


def without_needless_things(body: Body, needed: set[Term]) -> Body:
    """Drop ``owl:Thing`` of what other atoms describe, and of what only has to exist."""
    if len(body) == 1:
        return body
    described = variables(atom for atom in body if atom.predicate is not THING)
    wanted = needed.difference(described)
    kept = (atom for atom in body if atom.predicate is not THING or atom.args[0] in wanted)
    return tuple(dict.fromkeys(kept)) or body[:1]
