"""The reference evaluator, against a plain chase to a fixed depth, and its explanations."""

import ast
from dataclasses import replace
from itertools import count
from random import Random

from hypothesis import assume, given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen.chase import Explainer, certain_answers
from ndlgen.check.generate import random_case
from ndlgen.logic import THING, Constant, Ontology, Variable, variables
from tests.support import ROOT

cases = st.integers(0, 2**32).map(lambda seed: random_case(Random(seed)).canonical)


def matches(atoms, facts, binding):
    if not atoms:
        yield binding
        return
    first = max(atoms, key=lambda atom: sum(term in binding for term in atom.args))
    for args in facts.get(first.predicate, ()):
        extended = dict(binding)
        pairs = zip(first.args, args, strict=True)
        if all(
            (extended.setdefault(t, v) if isinstance(t, Variable) else t) == v for t, v in pairs
        ):
            yield from matches([atom for atom in atoms if atom != first], facts, extended)


def textbook_chase(case, most):
    """Every fact of the semi-oblivious chase, or None if it needs over ``most`` nulls."""
    given = [*case.facts, *case.ontology.facts]
    named = case.ontology.individuals([*given, *case.query.atoms()])
    queue = [*given, *map(THING, named), THING(0)]
    nulls, fired, facts = count(1), set(), {}
    for atom in queue:
        if atom.args in facts.setdefault(atom.predicate, set()):
            continue
        facts[atom.predicate].add(atom.args)
        for rule in case.ontology.rules:
            for binding in matches([rule.body], {atom.predicate: [atom.args]}, {}):
                key = rule, tuple(binding.get(variable) for variable in variables(rule.head))
                if key not in fired:
                    fired.add(key)
                    fresh = {v: next(nulls) for v in variables(rule.head) if v not in binding}
                    if any(null > most for null in fresh.values()):
                        return None
                    queue += [head.substitute(binding | fresh) for head in rule.head]
                    queue += map(THING, fresh.values())
    return facts


@settings(max_examples=300)
@given(cases)
def test_it_agrees_with_the_textbook_chase_where_that_ends(case):
    facts = textbook_chase(case, most=25)
    assume(facts is not None)
    rows = {
        tuple(binding.get(term, term) for term in cq.answer)
        for cq in case.query.disjuncts
        for binding in matches(list(cq.atoms), facts, {})
    }
    named = [row for row in rows if all(isinstance(value, Constant) for value in row)]
    assert case.expected == {tuple(value.text for value in row) for row in named}


@settings(max_examples=150)
@given(cases)
def test_an_explanation_alone_gives_the_answer_and_has_nothing_to_spare(case):
    assume(case.expected)
    row = min(case.expected)
    why = Explainer(case.ontology, case.query, case.dataset).explain(row)

    def holds(rules, facts):
        return row in certain_answers(Ontology(rules), case.query, ndlgen.Dataset.of(facts))

    assert holds(why.rules, why.facts)
    assert set(why.rules) <= set(case.ontology.rules)
    assert {f for f in why.facts if f.predicate != THING} <= {*case.facts, *case.ontology.facts}
    if len(case.query.disjuncts) == 1:
        assert not any(holds(why.rules, set(why.facts) - {fact}) for fact in why.facts)
        assert not any(holds(tuple(set(why.rules) - {rule}), why.facts) for rule in why.rules)


def test_an_explanation_names_the_anonymous_individuals():
    reasoner = ndlgen.loads("r(X, Y), b(Y) :- a(X).\ns(X, Y) :- b(X).\nb(X) :- e(X).\na(c). a(d).")
    assert str(reasoner.explain("?(X) :- r(X, Y), s(Y, Z).", answer=["c"])).splitlines() == [
        "match:",
        "  r(c, _1)",
        "  s(_1, _2)",
        "anonymous:",
        "  _1 exists for c by r(X, Y), b(Y) :- a(X).",
        "  _2 exists for _1 by s(X, Y) :- b(X).",
        "facts:",
        "  a(c)",
        "axioms:",
        "  r(X, Y), b(Y) :- a(X).  (<ontology>:1)",
        "  s(X, Y) :- b(X).  (<ontology>:2)",
    ]


def test_an_anonymous_data_value_is_not_an_individual():
    thing = f"<{THING.name}>"
    ontology = ndlgen.loads(f"age(X, Y) :- a(X). b(X) :- {thing}(X). a(c).").ontology
    (age,) = (predicate for predicate in ontology.predicates if predicate.name == "age")
    with_values = ndlgen.Reasoner(replace(ontology, data_properties=frozenset([age])))
    for engine in "chase", "clingo":
        assert ndlgen.Reasoner(ontology).run("?(X) :- age(X, Y), b(Y).", engine=engine)
        assert not with_values.run("?(X) :- age(X, Y), b(Y).", engine=engine)


def test_the_chase_and_the_rewriter_import_nothing_from_each_other():
    for package, other in ("chase", "rewrite"), ("rewrite", "chase"):
        for file in (ROOT / "ndlgen" / package).rglob("*.py"):
            nodes = ast.walk(ast.parse(file.read_text(encoding="utf-8")))
            imported = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
            assert not [name for name in imported if name.startswith(f"ndlgen.{other}")], file
