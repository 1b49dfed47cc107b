"""What the paper's propositional variables stand for: a formula for each atom and each witness."""

from collections.abc import Iterable

from ndlgen.logic import THING, Atom, Query, Term
from ndlgen.logic.fresh import fresh_variable
from ndlgen.paper.firstorder import FALSE, Node, conjoin, disjoin, equals, exists
from ndlgen.rewrite import Taxonomy
from ndlgen.rewrite.completion import over_complete_data
from ndlgen.rewrite.concepts import Concept, Role, any_of, sort_key
from ndlgen.rewrite.hierarchy import Hierarchy
from ndlgen.rewrite.witnesses import TreeWitness


class Meaning:
    """Over arbitrary data, an atom is the disjunction of all that entails it.

    That is ``lemma:complete-data`` (i). The ontology's own assertions become equalities, so that
    the formula needs nothing but the data.
    """

    def __init__(self, taxonomy: Taxonomy, query: Query, complete_data: bool) -> None:
        self._hierarchy = Hierarchy(taxonomy)
        self._complete_data = complete_data
        ontology = taxonomy.ontology
        constraints = (atom for constraint in ontology.constraints for atom in constraint.body)
        named = ontology.individuals([*ontology.facts, *constraints, *query.atoms()])
        self._facts = list(dict.fromkeys([*ontology.facts, *map(THING, named)]))

    def atom(self, atom: Atom) -> Node:
        predicate = atom.predicate
        if self._complete_data:
            sources = over_complete_data(predicate, self._hierarchy)
        else:
            sources = self._hierarchy.sources(predicate)
        itself_first = sorted(sources, key=lambda s: (s.predicate != predicate, sort_key(s)))
        return disjoin(self._source(source, atom.args) for source in itself_first)

    def witness(self, witness: TreeWitness) -> Node:
        """``tw_t``: some individual generates the witness, and every root is that individual."""
        z = fresh_variable("Z", witness.roots)
        generated = self.atom(any_of(witness.generators)(z))
        return exists([z], conjoin([generated, *(equals(root, z) for root in witness.roots)]))

    def _source(self, source: Concept | Role, args: tuple[Term, ...]) -> Node:
        if isinstance(source, Role):
            return self._stored(source.atom(*args))
        other = fresh_variable("W", args)
        said = exists([other], self._stored(source.atom(args[0], other)))
        return conjoin([said, equals(args[0], args[-1])])

    def _stored(self, atom: Atom) -> Node:
        facts = (fact for fact in self._facts if fact.predicate == atom.predicate)
        asserted = [all_equal(atom.args, fact.args) for fact in facts]
        return disjoin([FALSE if atom.predicate.derived else atom, *asserted])


def all_equal(left: Iterable[Term], right: Iterable[Term]) -> Node:
    return conjoin(equals(a, b) for a, b in zip(left, right, strict=True))
