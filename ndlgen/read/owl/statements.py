"""Each kind of axiom, as far as OWL 2 QL's rules and any constraints can say it."""

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise

from ndlgen.errors import LimitError
from ndlgen.logic import iris
from ndlgen.logic.ontology import DatatypeTest, Use
from ndlgen.read import limits
from ndlgen.read.owl.axioms import TOP, Compound, Expression, compound, inverse
from ndlgen.read.owl.datatypes import Datatypes, is_definition
from ndlgen.read.owl.inclusions import Body, Inclusions
from ndlgen.read.owl.output import X, Y

_MOST_DISJOINT_IN_PAIRS = 24


def _passes(test: DatatypeTest, datatypes: Datatypes, role: str, filler: Expression) -> bool:
    return datatypes.covers(role, ("IntersectionOf", *test.datatypes), filler)


class Statements(Inclusions):
    def use(self, axiom: Compound) -> Use:
        """Translate an axiom, and say how much of it that was."""
        self.lost, before = False, self._output.additions
        self.state(axiom)
        return (
            Use.FULL if not self.lost else Use.PART if self._output.additions > before else Use.NONE
        )

    def finish(self) -> tuple[DatatypeTest, ...]:
        """Add what follows from datatypes, now that every axiom has been seen."""
        output, datatypes = self._output, self._datatypes
        for (owner, _), origin in list(output.datatypes.items()):
            output.cite(origin)
            for below in datatypes.below(owner.name):
                if datatypes.clash(below):
                    self.forbid(self.links(below, X, Y))
        for body, subject, role, filler, source in self._required_values:
            output.source = source
            if datatypes.clash(role, filler):
                self.forbid([body])
            for test in self._tests.values():
                is_below = role in datatypes.below(test.role.name)
                if is_below and _passes(test, datatypes, role, filler):
                    self.imply(body, [test.predicate(subject)])
        for test in self._tests.values():
            for below in datatypes.below(test.role.name):
                if _passes(test, datatypes, below, TOP):
                    self.imply((output.predicate(below, 2)(X, Y),), [test.predicate(X)])
        return tuple(self._tests[name] for name in sorted(self._tests))

    def state(self, axiom: Compound) -> None:
        constant = self._output.constant
        match axiom:
            case ("SubClassOf", sub, sup):
                self.include(sub, sup)
            case ("ClassAssertion", concept, individual):
                self.require((), constant(individual), concept)
            case ("Triple" | "PropertyAssertion", role, subject, value):
                self.relate((), role, constant(subject), constant(value))
            case ("NegativePropertyAssertion", role, subject, value):
                self.forbid(self.links(role, constant(subject), constant(value)))
            case _ if is_definition(axiom, self._signature):
                pass
            case ("EquivalentClasses", *members):
                self._equate(members, self.include)
            case ("DisjointClasses", *members):
                self._separate_classes(members)
            case ("DisjointUnion", whole, *parts):
                self._equate([whole, compound("UnionOf", *parts)], self.include)
                self._separate_classes(compound("DisjointClasses", *parts)[1:])
            case ("DifferentIndividuals", *members):
                individuals = list(map(constant, members))
                if len(set(individuals)) < len(individuals):
                    self.include(TOP, iris.NOTHING)
            case ("SameIndividual", *members):
                self.lost = len(set(map(constant, members))) > 1
            case _:
                self._translate_role_axiom(axiom)

    def _translate_role_axiom(self, axiom: Compound) -> None:
        match axiom:
            case ("Range", role, filler) if self._is_data(role, filler):
                self._note_datatypes(role, filler)
            case ("Domain", role, concept):
                self.include(("SomeValuesFrom", role, TOP), concept)
            case ("Range", role, concept):
                self.include(("SomeValuesFrom", inverse(role), TOP), concept)
            case ("SubPropertyOf", sub, sup):
                self._include_role(sub, sup)
            case ("EquivalentProperties", *members):
                self._equate(members, self._include_role)
            case ("InverseProperties", first, second):
                self._equate([first, inverse(second)], self._include_role)
            case ("DisjointProperties", *members):
                self._separate([self.links(role, X, Y) for role in members])
            case ("SymmetricProperty", role):
                self._include_role(role, inverse(role))
            case ("AsymmetricProperty", role):
                self._separate([self.links(role, X, Y), self.links(role, Y, X)])
            case ("ReflexiveProperty", role):
                self.include(TOP, ("HasSelf", role))
            case ("IrreflexiveProperty", role):
                self.forbid(self.links(role, X, X))
            case _:
                self.lost = True

    def _note_datatypes(self, role: Expression, data_range: Expression) -> None:
        if not isinstance(role, str) or self._signature.is_class(data_range):
            self.lost = True
            return
        predicate = self._output.predicate(role, 2)
        for datatype in self._datatypes.bounds(data_range):
            self._output.datatypes.setdefault((predicate, datatype), self._output.origin)

    def _include_role(self, sub: Expression, sup: Expression) -> None:
        # The ontology's own annotations are not facts, so the rule reaches only those in data.
        self.lost |= sub in self._signature.annotation_properties
        if sup not in iris.TOP_PROPERTIES:
            for body in self.links(sub, X, Y):
                self.relate(body, sup, X, Y)

    def _equate(
        self, members: Sequence[Expression], include: Callable[[Expression, Expression], None]
    ) -> None:
        """Link the names in a chain, as RDF does, and each other member with the first name.

        Only a name is sure to be usable on both sides. Without one, every pair is linked.
        """
        names = [member for member in members if isinstance(member, str)]
        pairs: list[tuple[Expression, Expression]]
        if names:
            pairs = [*pairwise(names), *((names[0], m) for m in members if not isinstance(m, str))]
        else:
            self._require_few(members)
            pairs = list(combinations(members, 2))
        for first, second in pairs:
            if first != second:
                include(first, second)
                include(second, first)

    def _separate(self, members: Sequence[list[Body]]) -> None:
        self._require_few(members)
        for first, second in combinations(members, 2):
            self.forbid(self.both(first, second))

    def _separate_classes(self, members: Sequence[Expression]) -> None:
        if len(members) > _MOST_DISJOINT_IN_PAIRS and all(isinstance(m, str) for m in members):
            self._separate_halves(members)
        else:
            self._separate([self.bodies(member, X) for member in members])

    def _separate_halves(self, members: Sequence[Expression]) -> list[Body]:
        """Make classes disjoint at linear cost, and return a body that each of them implies.

        Each half lies below a helper class, and the two helpers are disjoint.
        """
        if len(members) == 1:
            return self.bodies(members[0], X)
        middle = len(members) // 2
        halves = [self._separate_halves(half) for half in (members[:middle], members[middle:])]
        self._separate(halves)
        union = self._output.helper(("UnionOf", *map(str, halves)))(X)
        for body in halves[0] + halves[1]:
            self.imply(body, [union])
        return [(union,)]

    def _require_few(self, members: Sequence[object]) -> None:
        if len(members) > limits.MAX_PAIRWISE:
            message = f"an axiom on each pair of more than {limits.MAX_PAIRWISE} operands"
            raise LimitError(message, self.location)
