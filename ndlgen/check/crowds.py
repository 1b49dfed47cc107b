"""Data with many near matches of some queries, each on individuals of its own.

A case costs far more than a fact, and each match that is found or missed shows as an answer.
"""

from collections.abc import Iterator, Sequence
from random import Random

from ndlgen.check.derivations import Facts
from ndlgen.logic import CQ, Atom, Constant, Ontology, Term, Variable, variables
from ndlgen.logic.terms import unify

_COPIES = 6


def crowd(rng: Random, ontology: Ontology, cqs: Sequence[CQ]) -> Facts:
    numbered = enumerate(cq for cq in cqs for _ in range(_COPIES))
    copies = (_Copy(rng, ontology, cq).facts(f"_{number}") for number, cq in numbered)
    return tuple(dict.fromkeys(fact for copy in copies for fact in copy))


class _Copy:
    """The query as data, but for some variables, which the rules may or may not make up for."""

    def __init__(self, rng: Random, ontology: Ontology, cq: CQ) -> None:
        self._rng, self._ontology, self._cq = rng, ontology, cq
        share = rng.choice([0.0, 0.3, 0.6, 1.0])
        self._gone = {variable for variable in cq.existential if rng.random() < share}

    def facts(self, suffix: str) -> Iterator[Atom]:
        rng, gone = self._rng, self._gone
        kept = [atom for atom in self._cq.atoms if gone.isdisjoint(atom.args)]
        lost = [atom for atom in self._cq.atoms if atom not in kept]
        roots = [variable for variable in variables(lost) if variable not in gone]
        if kept and rng.random() < 0.4:
            kept.pop(rng.randrange(len(kept)))
        atoms = [self._implying(atom) if rng.random() < 0.3 else atom for atom in kept]
        atoms += [self._trigger(root) for root in roots for _ in range(rng.randint(1, 2))]
        same = unify((root, rng.choice(roots)) for root in roots if rng.random() < 0.6) or {}
        atoms = [atom.substitute(same) for atom in atoms if not atom.predicate.derived]
        names = {variable: Constant(f"{variable}{suffix}".lower()) for variable in variables(atoms)}
        return (atom.substitute(names) for atom in atoms)

    def _trigger(self, root: Variable) -> Atom:
        """A fact that sets off some rule, mostly one that makes a null."""
        rules = self._ontology.rules
        making = [rule for rule in rules if not set(variables(rule.head)) <= set(rule.body.args)]
        body = self._rng.choice(making if making and self._rng.random() < 0.7 else rules).body
        return self._placed(body, {self._rng.choice(variables([body])): root})

    def _implying(self, atom: Atom) -> Atom:
        """The body of a rule that has the atom's predicate in its head."""
        pairs = [(rule.body, head) for rule in self._ontology.rules for head in rule.head]
        pairs = [pair for pair in pairs if pair[1].predicate == atom.predicate]
        if not pairs:
            return atom
        body, head = self._rng.choice(pairs)
        return self._placed(body, dict(zip(head.args, atom.args, strict=True)))

    def _placed(self, body: Atom, terms: dict[Term, Term]) -> Atom:
        stray = Variable(f"Stray{self._rng.randrange(3)}")
        return body.predicate(*(terms.get(term, stray) for term in body.args))
