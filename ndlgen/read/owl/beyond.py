"""The axioms of OWL 2 RL and the rules of SWRL, as implications and dependencies."""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations, pairwise

from ndlgen.logic import THING, Atom, Constant, Predicate, Term, Variable, variables
from ndlgen.logic.ontology import DatatypeTest
from ndlgen.logic.terms import DIFFERENT, SAME, unify
from ndlgen.read.owl.axioms import TOP, Compound, Expression, inverse
from ndlgen.read.owl.datatypes import Datatypes
from ndlgen.read.owl.inclusions import Body, without_needless_things
from ndlgen.read.owl.output import Output, Source, X, Y
from ndlgen.read.owl.signature import Signature
from ndlgen.read.owl.statements import Statements

_MOST_DIFFERENT_IN_PAIRS = 12


class BeyondQL(Statements):
    def __init__(self, signature: Signature, datatypes: Datatypes, output: Output) -> None:
        super().__init__(signature, datatypes, output)
        self._reads_differences = False
        self._sides: list[tuple[Predicate, Predicate, Source]] = []

    def finish(self) -> tuple[DatatypeTest, ...]:
        """The pairs among many individuals are listed only for a rule that reads them."""
        for first, second, source in self._sides if self._reads_differences else ():
            self._output.source = source
            self._output.add_implication(DIFFERENT(X, Y), (first(X), second(Y)))
        return super().finish()

    def state(self, axiom: Compound) -> None:
        constant = self._output.constant
        match axiom:
            case ("TransitiveProperty", role):
                self.state(("SubPropertyOf", ("PropertyChain", role, role), role))
            case ("SubPropertyOf", ("PropertyChain", *chain), role):
                ends = [X, *(self._fresh() for _ in chain)]
                links = (
                    self.links(r, *pair) for r, pair in zip(chain, pairwise(ends), strict=True)
                )
                for body in reduce(self.both, links):
                    self.relate(body, role, X, ends[-1])
            case ("FunctionalProperty", role):
                self.include(TOP, ("MaxCardinality", "1", role, TOP))
            case ("InverseFunctionalProperty", role):
                self.include(TOP, ("MaxCardinality", "1", inverse(role), TOP))
            case ("HasKey", concept, *roles):
                keys = [self._fresh() for _ in roles]
                links = (self.links(role, X, key) for role, key in zip(roles, keys, strict=True))
                for body in reduce(self.both, links, self.bodies(concept, X)):
                    self._output.add_dependency(keys, X, without_needless_things(body, {X}), False)
            case ("SameIndividual", *members):
                for first, second in pairwise(map(constant, members)):
                    self._output.add_fact(SAME, first, second)
            case ("DifferentIndividuals", *members):
                self._tell_apart(members)
            case ("Rule", (_, *body), (_, *head)):
                self._rule(body, head)
            case _:
                super().state(axiom)

    def bodies(self, concept: Expression, subject: Term) -> list[Body]:
        match concept:
            case ("OneOf", *members):
                return [(self._listed(concept, members, subject),)]
        return super().bodies(concept, subject)

    def links(self, role: Expression, start: Term, end: Term) -> list[Body]:
        return [(SAME(start, end),)] if role == SAME.name else super().links(role, start, end)

    def require(self, body: Body, subject: Term, concept: Expression) -> None:
        match concept:
            case ("HasValue", role, value):
                self.relate(body, role, subject, self._output.constant(value))
                if len(body) == 1:  # That there is some value holds of anonymous individuals too.
                    self._require_some(body, subject, role, TOP)
            case ("OneOf", str(member)):
                self.imply(body, [SAME(subject, self._output.constant(member))])
            case ("ExactCardinality", "1", role, filler):
                self.require(body, subject, ("MinCardinality", "1", role, filler))
                self.require(body, subject, ("MaxCardinality", "1", role, filler))
            case ("MaxCardinality", "1", role, filler):
                self._at_most_one(body, subject, role, filler)
            case _:
                super().require(body, subject, concept)

    def _imply_beyond(self, body: Body, head: Sequence[Atom], null: Variable | None) -> None:
        """What must exist for a named individual is left to QL, by way of a class of our own."""
        parents = {term for atom in head for term in atom.args} - {null}
        if not set(variables(head)) - {null} <= set(variables(body)) or (
            null and len(parents) != 1
        ):
            self.lost = True
        elif null:
            (parent,) = parents
            shape = [
                atom.predicate(*(null if t == null else X for t in atom.args)) for atom in head
            ]
            meaning = [(atom.predicate.name, *(t == null for t in atom.args)) for atom in shape]
            helper = self._output.helper(("Exists", *meaning))
            self._output.add_rule(shape, helper(X))
            self._output.add_implication(helper(parent), body)
        else:
            for atom in head:
                self._output.add_implication(atom, body)

    def _at_most_one(self, body: Body, subject: Term, role: Expression, filler: Expression) -> None:
        value, is_literal = self._fresh(), self._is_data(role, filler)
        keys = [subject] if isinstance(subject, Variable) else []
        links = self.both(self.links(role, subject, value), self._fillers(role, filler, value))
        for whole in self.both([body], links):
            self._output.add_dependency(
                keys, value, without_needless_things(whole, {value}), is_literal
            )

    def _fillers(self, role: Expression, filler: Expression, value: Variable) -> list[Body]:
        is_listed = isinstance(filler, tuple) and filler[0] == "OneOf"
        return self.bodies(filler, value) if is_listed else super()._fillers(role, filler, value)

    def _listed(self, meaning: Expression, members: Sequence[Expression], subject: Term) -> Atom:
        helper = self._output.helper(meaning)
        for member in members:
            self._output.add_fact(helper, self._output.constant(member))
        return helper(subject)

    def _tell_apart(self, members: Sequence[Expression]) -> None:
        """Many are told apart at little cost: any two of their numbers differ in some bit."""
        if len(members) <= _MOST_DIFFERENT_IN_PAIRS:
            for first, second in combinations(map(self._output.constant, members), 2):
                self._output.add_fact(DIFFERENT, first, second)
            return
        for bit in range((len(members) - 1).bit_length()):
            sides = ([m for n, m in enumerate(members) if n >> bit & 1 == side] for side in (0, 1))
            one, other = (self._listed(("OneOf", *side), side, X) for side in sides)
            self.forbid([(one, other)])
            self._sides.append((one.predicate, other.predicate, self._output.source))

    def _rule(self, body: Sequence[Compound], head: Sequence[Compound]) -> None:
        equations = (map(self._term, atom[1:]) for atom in body if atom[0] == "SameIndividualAtom")
        same = unify((first, second) for first, second in equations)
        if same is None or any(atom[0] in ("BuiltInAtom", "RangeAtom") for atom in (*body, *head)):
            self.lost = True
            return

        def terms(atom: Compound) -> list[Term]:
            found = map(self._term, atom[1:] if "Individual" in atom[0] else atom[2:])
            return [same.get(term, term) if isinstance(term, Variable) else term for term in found]

        conditions = (self._condition(atom, terms(atom)) for atom in body)
        always: list[tuple[Atom, ...]] = [()]
        for whole in reduce(self.both, conditions, always):
            if not whole and any(isinstance(t, Variable) for atom in head for t in terms(atom)):
                self.lost = True
                continue
            self.forbid([whole] if whole and not head else [])
            for atom in head:
                self._conclude(whole, atom, terms(atom))

    def _condition(self, atom: Compound, terms: Sequence[Term]) -> list[Body]:
        if atom[0] == "ClassAtom":
            return self.bodies(atom[1], terms[0])
        if atom[0] == "PropertyAtom":
            return self.links(atom[1], *terms)
        if atom[0] == "SameIndividualAtom":
            return [(THING(terms[0]),)]
        self._reads_differences = True
        return [(DIFFERENT(*terms),), (DIFFERENT(*terms[::-1]),)]

    def _conclude(self, body: Body, atom: Compound, terms: Sequence[Term]) -> None:
        if atom[0] == "ClassAtom":
            self.require(body, terms[0], atom[1])
        elif atom[0] == "PropertyAtom":
            self.relate(body, atom[1], *terms)
        else:
            self.imply(body, [(SAME if atom[0] == "SameIndividualAtom" else DIFFERENT)(*terms)])

    def _term(self, argument: Expression) -> Variable | Constant:
        return (
            Variable(f"?{argument[1]}")
            if isinstance(argument, tuple)
            else self._output.constant(argument)
        )
