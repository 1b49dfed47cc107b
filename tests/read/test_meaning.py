"""The translation against OWL's model theory, and the five syntaxes against each other."""

import re
from itertools import combinations, product
from random import Random
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen.logic import Variable, variables
from ndlgen.read.owl.shortcuts import Shortcuts
from tests.read import syntaxes
from tests.read.support import read

DOMAIN = {0, 1, 2}
PAIRS = set(product(DOMAIN, DOMAIN))
INDIVIDUALS = {":c": 0, ":d": 1}


def random_world(random):
    density = random.choice([0.1, 0.3, 0.6, 0.9])

    def some(items):
        return {item for item in sorted(items) if random.random() < density}

    world = {name: some(DOMAIN) for name in (":A", ":B", ":C")}
    world |= {name: some(PAIRS) for name in (":r", ":s")}
    world |= {"owl:Thing": DOMAIN, "owl:Nothing": set(), **INDIVIDUALS}
    return world | {"owl:topObjectProperty": PAIRS, "owl:bottomObjectProperty": set()}


def flipped(pairs):
    return {(b, a) for a, b in pairs}


def value(x, world):
    """The extension of an expression, or the truth of an axiom, by OWL's direct semantics."""
    if not isinstance(x, tuple):
        return world.get(x, x)

    def those(role, filler, test):
        return {a for a in DOMAIN if test(sum((a, b) in role for b in filler))}

    meanings = {
        "InverseOf": flipped,
        "SomeValuesFrom": lambda r, c: those(r, c, bool),
        "AllValuesFrom": lambda r, c: those(r, DOMAIN - c, lambda n: n == 0),
        "IntersectionOf": set.intersection,
        "UnionOf": set.union,
        "ComplementOf": DOMAIN.difference,
        "MinCardinality": lambda k, r, c: those(r, c, lambda n: n >= k),
        "MaxCardinality": lambda k, r, c: those(r, c, lambda n: n <= k),
        "ExactCardinality": lambda k, r, c: those(r, c, lambda n: n == k),
        "HasValue": lambda r, b: those(r, {b}, bool),
        "HasSelf": lambda r: {a for a, b in r if a == b},
        "OneOf": lambda a: {a},
        "SubClassOf": set.issubset,
        "SubPropertyOf": set.issubset,
        "EquivalentClasses": set.__eq__,
        "EquivalentProperties": set.__eq__,
        "DisjointClasses": lambda *cs: all(a.isdisjoint(b) for a, b in combinations(cs, 2)),
        "DisjointProperties": set.isdisjoint,
        "InverseProperties": lambda r, s: r == flipped(s),
        "PropertyDomain": lambda r, c: all(a in c for a, _ in r),
        "PropertyRange": lambda r, c: all(b in c for _, b in r),
        "SymmetricProperty": lambda r: r == flipped(r),
        "AsymmetricProperty": lambda r: r.isdisjoint(flipped(r)),
        "ReflexiveProperty": lambda r: all((a, a) in r for a in DOMAIN),
        "IrreflexiveProperty": lambda r: all(a != b for a, b in r),
        "TransitiveProperty": lambda r: all((a, d) in r for a, b in r for c, d in r if b == c),
        "FunctionalProperty": lambda r: len(dict(r)) == len(r),
        "ClassAssertion": set.__contains__,
        "PropertyAssertion": lambda r, a, b: (a, b) in r,
        "NegativePropertyAssertion": lambda r, a, b: (a, b) not in r,
        "DifferentIndividuals": int.__ne__,
        "SameIndividual": int.__eq__,
    }
    return meanings[x[0].replace("Object", "")](*(value(operand, world) for operand in x[1:]))


def satisfies(world, ontology):
    """Whether a world is a model, for some choice of the helper classes."""
    atoms = [*ontology.facts, *(atom for rule in ontology.rules for atom in rule.head)]
    helpers = sorted({atom.predicate for atom in atoms if atom.predicate.derived})
    subsets = [set(chosen) for size in range(4) for chosen in combinations(DOMAIN, size)]

    def holds(atom, binding):
        args = [
            binding[t] if isinstance(t, Variable) else world[f":{t.text[-1]}"] for t in atom.args
        ]
        name = str(atom.predicate)
        extension = chosen.get(atom.predicate, world.get(f":{name}", world.get(f"owl:{name}")))
        return (args[0] if len(args) == 1 else tuple(args)) in extension

    def matches(conjunction, binding):
        free = [variable for variable in variables(conjunction) if variable not in binding]
        for values in product(DOMAIN, repeat=len(free)):
            longer = binding | dict(zip(free, values, strict=True))
            if all(holds(atom, longer) for atom in conjunction):
                yield longer

    for extensions in product(subsets, repeat=len(helpers)):
        chosen = dict(zip(helpers, extensions, strict=True))
        if (
            all(holds(fact, {}) for fact in ontology.facts)
            and not any(list(matches(c.body, {})) for c in ontology.constraints)
            and all(list(matches(r.head, b)) for r in ontology.rules for b in matches([r.body], {}))
        ):
            return True
    return False


@settings(max_examples=400)
@given(syntaxes.object_axioms)
def test_rules_never_say_more_than_the_axiom_and_say_less_only_with_a_warning(axiom):
    ontology, warning = read(syntaxes.functional([axiom]))
    for rule in ontology.rules:
        assert len(variables(rule.head)) <= 2
    random = Random(0)
    for _ in range(15):
        world = random_world(random)
        if value(axiom, world):
            assert satisfies(world, ontology)
        elif "could bear on" not in warning:
            assert not satisfies(world, ontology)


@settings(max_examples=200)
@given(st.lists(syntaxes.axioms, max_size=5))
def test_five_syntaxes_give_an_equal_ontology_and_the_same_warnings(axioms):
    results = [read(write(axioms)) for write in syntaxes.WRITERS]
    for ontology, warning in results:
        assert ontology == results[0][0]
        assert set(re.findall(r"o:\d+: (.*)", warning)) == set(
            re.findall(r"o:\d+: (.*)", results[0][1])
        )


@settings(max_examples=200)
@given(st.lists(syntaxes.axioms, max_size=5))
def test_shortcuts_change_nothing(axioms):
    text = syntaxes.functional(axioms)
    with patch.object(Shortcuts, "take", return_value=False):
        slowly = read(text)
    assert read(text) == slowly


def test_one_ontology_in_five_syntaxes_gives_the_same_program():
    axioms = [
        ("SubClassOf", ":A", ("ObjectSomeValuesFrom", ("ObjectInverseOf", ":s"), ":B")),
        ("SubClassOf", ":C", ("ObjectIntersectionOf", ":A", ("ObjectComplementOf", ":B"))),
        ("InverseObjectProperties", ":r", ":s"),
        ("DataPropertyDomain", ":p", ":C"),
        ("DataPropertyAssertion", ":p", ":c", 7),
    ]
    programs = {
        ndlgen.loads(write(axioms), strict=True).rewrite("?(X) :- r(X, Y), B(Y).").emit("souffle")
        for write in syntaxes.WRITERS
    }
    (program,) = programs
    assert f'p("{syntaxes.NS}c", ' in program


@settings(max_examples=100)
@given(st.lists(syntaxes.axioms, min_size=2, max_size=6))
def test_the_engines_agree_with_the_chase_on_whatever_is_read(axioms):
    reasoner = ndlgen.Reasoner(read(syntaxes.functional(axioms))[0])
    data = {name: [(f"{syntaxes.NS}c",)] for name in "AC"} | {"r": [(f"{syntaxes.NS}c", "e")]}

    def outcome(engine):
        if reasoner.violation(data, engine=engine):
            return "inconsistent"
        query = "?(X) :- r(X, Y), B(Y). ?(X) :- s(Y, X)."
        return list(reasoner.run(query, data, engine=engine, check_consistency=False))

    assert outcome("clingo") == outcome("chase")
