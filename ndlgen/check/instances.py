"""Test data for an ontology and a query: near misses and noise."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations, product
from random import Random

from ndlgen.chase.patterns import relevant_rules
from ndlgen.check.derivations import Facts
from ndlgen.logic import THING, Constant, Ontology, Predicate, Query
from ndlgen.logic.terms import Term, variables
from ndlgen.rewrite import Taxonomy

AWKWARD = (
    *("007", "7", "1.10", "True", "true", "NULL", "", " x ", "X", "??", "é€😀", "()"),
    *("O'Neil", 'say "hi"', "back\\slash", "a\\tb", "tab\there", "two\nlines", "cr\r", "x,y"),
    *("p[q", "%s", "/* c */", "-- c", "${x}", "http://example.org/i#1"),
)
_MAX_REPLACED = 6


def noise(rng: Random, predicates: Sequence[Predicate], terms: Sequence[Term], size: int) -> Facts:
    """Random facts. Over few terms, they make every atom and witness likely to hold somewhere."""
    chosen = rng.choices(predicates, k=size) if predicates else []
    return tuple(dict.fromkeys(p(*rng.choices(terms, k=p.arity)) for p in chosen))


def constants(number: int) -> list[Term]:
    return [Constant(f"c{i + 1}") for i in range(number)]


def made_awkward(rng: Random, facts: Facts, kept: Sequence[Term] = ()) -> Facts:
    """The same facts with values that engines are known to mangle."""
    values = [t for t in dict.fromkeys(t for fact in facts for t in fact.args) if t not in kept]
    texts = rng.sample(AWKWARD, min(len(values), len(AWKWARD)))
    renamed = dict(zip(values, map(Constant, texts), strict=False))
    return tuple(fact.predicate(*(renamed.get(t, t) for t in fact.args)) for fact in facts)


def seed_facts(rng: Random, ontology: Ontology) -> Facts:
    """A few facts that set off some rules, for a query to be drawn from."""
    bodies = [rule.body.predicate for rule in ontology.rules if not rule.body.predicate.derived]
    predicates = [*bodies, *sorted(ontology.predicates)]
    return noise(rng, predicates, constants(rng.randint(2, 4)), rng.randint(2, 6))


class Instances:
    """Data near the answers of one query. It depends on the rules as read, and on no rewriting."""

    def __init__(self, rng: Random, taxonomy: Taxonomy, query: Query) -> None:
        self.rng = rng
        self.taxonomy = taxonomy
        self.query = query
        _, relevant = relevant_rules(taxonomy.ontology.rules, (a.predicate for a in query.atoms()))
        self.predicates = sorted(p for p in relevant if not p.derived)
        self.constants = list({t: None for a in query.atoms() for t in a.args if _is_constant(t)})

    def impostors(self, derivation: Facts, also: Iterable[Predicate]) -> Iterator[Facts]:
        """A derivation with one fact in a predicate that a faulty program might take for it.

        Those are the predicates one rule above the relevant ones, and any of ``also``, provided
        that they cannot really contribute.
        """
        relevant = set(self.predicates)
        rules = self.taxonomy.ontology.rules
        above = {a.predicate for r in rules if r.body.predicate in relevant for a in r.head}
        suspects = sorted(p for p in above.union(also) - relevant if not p.derived)
        for predicate, fact in product(suspects, derivation[:_MAX_REPLACED]):
            rest = tuple(other for other in derivation if other != fact)
            terms = [*fact.args, Constant("stray")][:2]
            for args in permutations(terms, predicate.arity):
                yield (*rest, predicate(*args))

    def undirected(self) -> Facts:
        """The query's own atoms with some left out, and random facts about the same values."""
        rng = self.rng
        if not self.query.disjuncts:
            return ()
        atoms = rng.choice(self.query.disjuncts).atoms
        pool = [*constants(rng.randint(1, len(variables(atoms)) + 1)), *self.constants]
        frozen = {variable: rng.choice(pool) for variable in variables(atoms)}
        stored = [atom for atom in atoms if not atom.predicate.derived]
        kept = [atom.substitute(frozen) for atom in stored if rng.random() < 0.6]
        return (*kept, *noise(rng, self.predicates, pool, rng.randint(1, 3 + len(atoms))))

    def near_miss(self, facts: Facts) -> Facts:
        """The same facts with one of them gone, reversed, renamed or cut loose."""
        if not facts:
            return facts
        rng = self.rng
        at = rng.randrange(len(facts))
        predicate, args = facts[at].predicate, facts[at].args
        loose = list(args)
        loose[rng.randrange(len(args))] = Constant("stray")
        everything = sorted(self.taxonomy.ontology.predicates | {*self.predicates, THING})
        others = [p for p in everything if p.arity == predicate.arity]
        changes = [
            (),
            (predicate(*args[::-1]),),
            (predicate(*loose),),
            (rng.choice(others)(*args),),
        ]
        return (*facts[:at], *rng.choice(changes), *facts[at + 1 :])


def _is_constant(term: Term) -> bool:
    return isinstance(term, Constant)
