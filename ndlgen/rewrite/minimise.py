"""Shrinking a query before it is rewritten, by what the ontology and its other atoms imply."""

from collections import Counter
from collections.abc import Sequence

from ndlgen.logic import CQ, Atom
from ndlgen.rewrite.concepts import Concept, any_of
from ndlgen.rewrite.hierarchy import Everywhere
from ndlgen.rewrite.homomorphism import Entailed, core
from ndlgen.rewrite.witnesses import TreeWitness


def minimise(cq: CQ, hierarchy: Everywhere) -> CQ:
    """Drop implied atoms, and turn ``r(X, Y)`` with a lonely Y into the concept ``∃r`` on X."""
    atoms = core(cq.atoms, cq.answer, hierarchy)
    rolled = _roll_up(CQ(cq.answer, atoms))
    return CQ(cq.answer, atoms if rolled == atoms else core(rolled, cq.answer, hierarchy))


def without_implied_witnesses(
    cq: CQ, witnesses: Sequence[TreeWitness], hierarchy: Everywhere
) -> CQ:
    """Drop each branch that the rest of the query is sure to generate.

    With ``r(X,Y), b(Y) :- a(X)``, the query ``?(X) :- a(X), r(X,Y), b(Y)`` is ``?(X) :- a(X)``.
    """
    entailed = Entailed(cq.atoms, hierarchy)

    def is_generated(witness: TreeWitness) -> bool:
        condition, roots = witness.condition.predicate, witness.roots
        return entailed.holds(condition, roots) if roots else bool(entailed.tuples(condition))

    for witness in reversed(witnesses):
        is_candidate = len(witness.roots) <= 1 and is_generated(witness)
        if is_candidate and entailed.ignored.isdisjoint(witness.atoms):
            entailed.ignored.update(witness.atoms)
            if not is_generated(witness):
                entailed.ignored.difference_update(witness.atoms)
    return CQ(cq.answer, tuple(atom for atom in cq.atoms if atom not in entailed.ignored))


def _roll_up(cq: CQ) -> tuple[Atom, ...]:
    occurrences = Counter(term for atom in cq.atoms for term in atom.args)
    lonely = {variable for variable in cq.existential if occurrences[variable] == 1}

    def rolled(atom: Atom) -> Atom:
        if len(atom.args) == 1 or lonely.isdisjoint(atom.args):
            return atom
        kept = atom.args[0] if atom.args[1] in lonely else atom.args[1]
        return any_of([Concept.of(atom, kept)])(kept)

    return tuple(map(rolled, cq.atoms))
