"""Seeded random queries of a chosen shape, and ways to answer a case."""

import pytest

from ndlgen.chase import certain_answers
from ndlgen.data import Dataset
from ndlgen.engines import RunOptions, get_engine
from ndlgen.errors import EngineError
from ndlgen.logic import CQ, Constant, Ontology, Predicate, Rule, Variable, variables
from ndlgen.rewrite import Settings, Taxonomy, rewrite

CLASSES = [Predicate(name, 1) for name in "ab"]
ROLES = [Predicate(name, 2) for name in "rs"]


def chase(ontology, query, data):
    return set(certain_answers(ontology, query, Dataset.of(data, ontology)))


def program_for(ontology, query, strategy):
    return rewrite(Taxonomy(ontology), {"answer": query}, Settings(strategy))


def run(program, data, engine="clingo"):
    try:
        runner = get_engine(engine)
    except EngineError as missing:
        pytest.skip(missing.message)
    dataset = data if isinstance(data, Dataset) else Dataset.of(data)
    return set(runner.run(program, dataset, RunOptions()).terms())


def dense_ontology(rng, rules):
    """Rules over so few predicates that any query over them has many tree witnesses."""
    x, y = Variable("X"), Variable("Y")

    def atom():
        predicate = rng.choice([*CLASSES, *ROLES, *ROLES])
        loop = rng.random() < 0.1
        return predicate(*([y, y] if loop else rng.sample([x, y], 2))[: predicate.arity])

    heads = [tuple(atom() for _ in range(rng.randint(1, 3))) for _ in range(rng.randint(1, rules))]
    return Ontology(tuple(Rule(head, rng.choice(CLASSES)(x)) for head in heads))


def random_cq(rng, most, *, cycles=0, constants=0, columns=0):
    """A tree of up to ``most`` variables, with some more edges and some constants hung on it."""
    terms = [Variable(f"V{i}") for i in range(rng.randint(2, most))]
    links = [(term, rng.choice(terms[:i])) for i, term in enumerate(terms) if i]
    links += [rng.choices(terms, k=2) for _ in range(cycles)]
    links += [(rng.choice(terms), Constant(rng.choice("cd"))) for _ in range(constants)]
    atoms = [rng.choice(ROLES)(*rng.sample(link, 2)) for link in links]
    atoms += [rng.choice(CLASSES)(term) for term in terms if rng.random() < 0.1]
    return CQ(tuple(rng.choices(variables(atoms), k=columns)), tuple(atoms))
