"""Endless streams of cases, from whatever the user has given."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count, cycle
from random import Random

from ndlgen.check.case import Case
from ndlgen.check.crowds import crowd
from ndlgen.check.derivations import derivations
from ndlgen.check.instances import AWKWARD, Instances, constants, made_awkward, noise, seed_facts
from ndlgen.check.ontologies import AWKWARD_NAMES, random_forest, random_hierarchy, random_ontology
from ndlgen.check.queries import blind_query, probes, random_query, short_queries
from ndlgen.check.values import VALUES, with_values
from ndlgen.logic import CQ, THING, Atom, Constant, Ontology, Predicate, Query, Variable
from ndlgen.rewrite import PASSES, Taxonomy

_MAX_IMPOSTORS = 300
_MAX_COMPLETED = 50
"""Completing data asks the chase about each predicate, so only a small ontology gets it."""


def random_cases(seed: int, taxonomy: Taxonomy | None = None) -> Iterator[Case]:
    """Random queries and data, over one ontology or over a new one each time."""
    kinds = [partial(kind, taxonomy=taxonomy) for kind in (bundled_case, random_case, bundled_case)]
    turns: Iterator[Callable[[Random], Case]] = cycle(kinds if taxonomy else [*kinds, flat_case])
    return (next(turns)(Random(f"{seed}/{number}")) for number in count())


def bundled_case(rng: Random, taxonomy: Taxonomy | None = None) -> Case:
    """Several queries, told apart by a first column, over very little data or over a crowd."""
    is_forest = not taxonomy and rng.random() < 0.5
    taxonomy = taxonomy or Taxonomy((random_forest if is_forest else random_ontology)(rng))
    ontology = taxonomy.ontology
    facts = seed_facts(rng, ontology)
    if is_forest:
        facts = tuple(Predicate(name, 1)(Constant(f"{name}1")) for name in "ab")
    if not (ontology.rules and ontology.individuals(facts)):
        return random_case(rng, taxonomy)
    is_sparse = rng.random() < (0.6 if is_forest else 0.2)
    cqs = probes(rng, ontology, facts, detached=is_sparse)
    facts += () if is_sparse else crowd(rng, ontology, cqs)
    return _varied(rng, Case(taxonomy, _labelled(cqs), facts, is_bundle=True), completes=0.2)


def flat_case(rng: Random) -> Case:
    """Short queries over a wide hierarchy, and facts of every name."""
    ontology, names = random_hierarchy(rng), constants(8)
    predicates = sorted(ontology.predicates)
    facts = noise(rng, predicates, names, 2 * len(predicates))
    query = _labelled(short_queries(rng, ontology, names[:2]))
    return _varied(rng, Case(Taxonomy(ontology), query, facts, is_bundle=True), completes=0.3)


def _labelled(cqs: Iterable[CQ]) -> Query:
    return Query.of(*(CQ((Constant(f"q{n}"), *cq.answer), cq.atoms) for n, cq in enumerate(cqs)))


def random_case(rng: Random, taxonomy: Taxonomy | None = None) -> Case:
    taxonomy = taxonomy or Taxonomy(random_ontology(rng))
    ontology = taxonomy.ontology
    facts = seed_facts(rng, ontology)
    if rng.random() < 0.3:
        facts = made_awkward(rng, facts)
    if ontology.constraints and rng.random() < 0.15:
        some = rng.sample(ontology.constraints, min(len(ontology.constraints), 3))
        query = replace(ontology, constraints=tuple(some)).inconsistency
    elif rng.random() < 0.1:
        query = blind_query(rng, ontology)
    else:
        query = random_query(rng, ontology, facts)
    if query.columns and rng.random() < 0.6:  # More facts would only make a Boolean query true.
        facts += Instances(rng, taxonomy, query).undirected()
    elif rng.random() < 0.4:
        facts = Instances(rng, taxonomy, query).near_miss(facts)
    if rng.random() < 0.15 and not _speaks_of_everything(ontology, query):
        facts, query = with_values(rng, facts, query)
        return Case(taxonomy, query, facts, rng.random() < 0.5, has_values=True)
    return _varied(rng, Case(taxonomy, query, facts))


def _speaks_of_everything(ontology: Ontology, query: Query) -> bool:
    """Values are drawn for any place, even one in which only an individual can stand."""
    return THING in ontology.predicates or THING in query.predicates


def awkward_case() -> Case:
    """Every awkward name and value, and every form of atom, both in the program and in the data.

    Each fact gives an answer of its own, so none can be lost or confused unnoticed.
    """
    x, y = Variable("X"), Variable("Y")
    classes, roles = AWKWARD_NAMES
    predicates = [Predicate(n, 1) for n in classes] + [Predicate(n, 2) for n in roles]
    values = [Constant(text) for text in AWKWARD]
    facts = [p(*[value] * p.arity) for p, value in zip(cycle(predicates), values)]
    asserted = [p(*[value] * p.arity) for p, value in zip(cycle(predicates[::-1]), values)]
    facts += [predicates[0](spelling) for group in VALUES for spelling in group]
    role, (first, second, third, *_) = predicates[-1], values
    facts += [role(first, second), role(second, third)]
    atoms = [p(*(x, y)[: p.arity]) for p in predicates]
    atoms += [role(x, x), role(y, x), role(x, second), role(second, x)]
    cqs = (CQ((Constant(str(n)), x), (atom,)) for n, atom in enumerate(atoms))
    taxonomy = Taxonomy(Ontology(facts=tuple(asserted)))
    return Case(taxonomy, Query.of(*cqs), tuple(facts), specialised=False, has_values=True)


def aimed_cases(
    seed: int, taxonomy: Taxonomy, query: Query, foreign_inputs: Collection[Predicate] | None = None
) -> tuple[list[Case], Iterator[Case]]:
    """Data for one query: a case for each clause and witness, and then an endless stream.

    A foreign program gets simple values only, and also facts of the predicates that it reads.
    """
    rng = Random(f"{seed}")
    instances = Instances(rng, taxonomy, query)
    least = list(dict.fromkeys(derivations(rng, taxonomy, query)))

    def more() -> Iterator[Case]:
        while True:
            for derivation in least:
                yield varied(instances.near_miss(derivation))
                yield varied(instances.undirected())
            yield varied(instances.undirected())
            if rng.random() < 0.5:
                yield from map(varied, derivations(rng, taxonomy, query))

    def varied(facts: tuple[Atom, ...]) -> Case:
        if foreign_inputs is not None:
            return Case(taxonomy, query, facts)
        if rng.random() < 0.3:
            facts = made_awkward(rng, facts, instances.constants)
        return _varied(rng, Case(taxonomy, query, facts))

    longest = max(least, key=len, default=())
    impostors = list(instances.impostors(longest, foreign_inputs or ()))
    first = [*least, *rng.sample(impostors, min(len(impostors), _MAX_IMPOSTORS))]
    return [Case(taxonomy, query, facts, specialised=False) for facts in first], more()


def _varied(rng: Random, case: Case, completes: float = 0.1) -> Case:
    """Draw the settings of the rewriter too."""
    without = tuple(rng.sample(PASSES, rng.choice([0, 0, 0, 0, 1, 2])))
    case = replace(case, specialised=rng.random() < 0.5, without=without)
    if rng.random() < completes and len(case.ontology.predicates) <= _MAX_COMPLETED:
        return case.completed()
    return case
