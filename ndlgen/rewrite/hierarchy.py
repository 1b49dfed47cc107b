"""What a predicate means over arbitrary data: the stored atoms that entail it."""

from collections.abc import Container, Iterator

from ndlgen.logic import THING, Atom, Predicate, Term
from ndlgen.rewrite.concepts import TOP, Concept, Role, Shape, concepts_of, is_ontological
from ndlgen.rewrite.taxonomy import Taxonomy

Sources = frozenset[Concept | Role]
"""The alternatives of a predicate. For a binary one, a concept ϱ stands for (x, x) with ϱ(x)."""


class Hierarchy:
    """A taxonomy as seen from the data.

    ``present`` holds the predicates that may have facts. The fewer they are, the more atoms imply
    others, though only on individuals: see `Everywhere` for nulls.
    """

    def __init__(self, taxonomy: Taxonomy, present: Container[Predicate] | None = None) -> None:
        self.taxonomy = taxonomy
        self._present = present
        self._sources: dict[Predicate, Sources] = {}
        self._signatures: dict[Predicate, frozenset[Predicate]] = {}
        self._evidence: dict[tuple[Predicate, Shape], frozenset[Concept]] = {}

    def sources(self, predicate: Predicate) -> Sources:
        """The stored atoms, any one of which makes ``predicate`` true of some individuals."""
        if predicate not in self._sources:
            if predicate.arity == 1:
                found: Sources = self._stored_below(concepts_of(predicate))
            else:
                role = Role(predicate)
                roles = {r for r in self.taxonomy.subroles(role) if self.has_facts(r.predicate)}
                loops = self._stored_below(frozenset([role.loop])) - {r.loop for r in roles}
                found = loops | roles
            self._sources[predicate] = found
        return self._sources[predicate]

    def is_empty(self, predicate: Predicate) -> bool:
        return is_ontological(predicate) and not self.sources(predicate)

    def never_holds(self, predicate: Predicate) -> bool:
        """Whether a predicate is empty on the nulls as well as on the individuals."""
        if not self.is_empty(predicate):
            return False
        is_class = predicate.arity == 1
        concepts = concepts_of(predicate) if is_class else frozenset([Role(predicate).domain])
        concepts |= self.taxonomy.origins(self.taxonomy.members(concepts))
        return not self._stored_below(concepts)

    def has_facts(self, predicate: Predicate) -> bool:
        if predicate.derived:
            return predicate in self.taxonomy.asserted
        if self._present is None or predicate == THING:
            return True
        return predicate in self._present or predicate in self.taxonomy.asserted

    def signature(self, predicate: Predicate) -> frozenset[Predicate]:
        """The predicates in all that entails ``predicate``, and that one itself."""
        if predicate not in self._signatures:
            below = self._below(predicate) if is_ontological(predicate) else ()
            self._signatures[predicate] = frozenset([predicate, *(c.predicate for c in below)])
        return self._signatures[predicate]

    def sample(self, predicate: Predicate) -> Predicate:
        """A predicate in the `signature` of all that ``predicate`` entails, but for universals."""
        sources = self.sources(predicate) if is_ontological(predicate) else ()
        return next((source.predicate for source in sources), predicate)

    def consequences(self, atom: Atom, predicate: Predicate) -> Iterator[tuple[Term, ...]]:
        """The tuples of ``predicate`` that ``atom`` entails."""
        if atom.predicate == predicate:
            yield atom.args
        if not (is_ontological(atom.predicate) and is_ontological(predicate)):
            return
        below = self._below(predicate)
        for term in dict.fromkeys(atom.args):
            if _all_within(self._about(atom, term), below):
                yield (term,) * predicate.arity
        if predicate.arity == len(atom.args) == 2:
            for role in Role(predicate), Role(predicate, inverse=True):
                subroles = self.taxonomy.subroles(role)
                sources = self.sources(atom.predicate)
                if all(source in subroles or source in below for source in sources):
                    yield role.atom(*atom.args).args

    def _below(self, predicate: Predicate) -> frozenset[Concept]:
        """The concepts that entail a unary predicate, or a loop of a binary one."""
        if predicate.arity == 1:
            return self.taxonomy.subconcepts(concepts_of(predicate))
        return self.taxonomy.subconcepts(frozenset([Role(predicate).loop]))

    def _about(self, atom: Atom, term: Term) -> frozenset[Concept]:
        """The stored concepts, one of which ``term`` must be in for ``atom`` to hold."""
        key = predicate, shape = Concept.of(atom, term)
        if key not in self._evidence:
            self._evidence[key] = frozenset(
                project(source, shape) for source in self.sources(predicate)
            )
        return self._evidence[key]

    def _stored_below(self, concepts: frozenset[Concept]) -> frozenset[Concept]:
        below = self.taxonomy.subconcepts(concepts)
        if TOP in below:  # That covers all but the data values.
            below = frozenset([TOP, *(c for c in below if c.shape is Shape.RANGE)])
        return frozenset(concept for concept in below if self.has_facts(concept.predicate))


class Everywhere(Hierarchy):
    """The implications that hold on nulls too. A null can be in any class, even in a helper."""

    def has_facts(self, predicate: Predicate) -> bool:
        return True


def project(source: Concept | Role, shape: Shape) -> Concept:
    """What a source of a predicate says about the argument that ``shape`` picks."""
    if isinstance(source, Concept):
        return source
    return {Shape.DOMAIN: source.domain, Shape.RANGE: source.range, Shape.LOOP: source.loop}[shape]


def _all_within(concepts: frozenset[Concept], below: frozenset[Concept]) -> bool:
    if TOP in below:  # Only the far end of a role can be a data value, outside owl:Thing.
        return all(c.shape is not Shape.RANGE or c in below for c in concepts)
    return concepts <= below
