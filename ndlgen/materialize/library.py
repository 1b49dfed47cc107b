"""Asking for every class and property at once."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from ndlgen.logic import CQ, Constant, Ontology, Predicate, Program, Query, Variable
from ndlgen.logic.fresh import distinct_names
from ndlgen.logic.vocabulary import names_of

_CAVEAT = (
    "Each all_NAME has every certain fact about named individuals. A join of several is not\n"
    "complete where it passes through an anonymous one: `ndlgen rewrite` that query instead."
)
_COLUMNS = (Variable("X"), Variable("Y"))


def predicates_of(ontology: Ontology, others: Collection[Predicate] = ()) -> list[Predicate]:
    return [p for p in names_of(ontology, others) if p not in ontology.annotation_properties]


def one_each(predicates: Sequence[Predicate]) -> dict[str, Query]:
    """By names that every language can have, and that SQL tells apart."""
    stems = [re.sub(r"[^A-Za-z0-9_]+", "_", p.local_name)[:50] for p in predicates]
    inputs = {stem.lower() for stem in stems if stem.lower().startswith("all_")}
    wanted = [*sorted(inputs), *(f"all_{stem}" for stem in stems)]
    names = distinct_names(wanted, ignore_case=True)[len(inputs) :]
    atoms = (predicate(*_COLUMNS[: predicate.arity]) for predicate in predicates)
    return {n: Query.of(CQ(atom.args, (atom,))) for n, atom in zip(names, atoms, strict=True)}


def as_library(program: Program, predicates: Sequence[Predicate]) -> Program:
    """Given a program with the goals of `one_each`. Where names are alike, it shows their IRIs."""
    uses = Counter(predicate.local_name for predicate in predicates)
    named = zip(one_each(predicates), predicates, strict=True)
    iris = {goal: f"  % <{p.name}>" for goal, p in named if uses[p.local_name] > 1}
    goals = (replace(g, comment=g.comment + iris.get(g.predicate.name, "")) for g in program.goals)
    return replace(program, goals=tuple(goals), library=_CAVEAT)


def all_in_one(predicates: Sequence[Predicate]) -> Query:
    """A row has the number of its predicate, and two values. For a class the second is a dash."""
    cqs = []
    for number, predicate in enumerate(predicates):
        args = _COLUMNS[: predicate.arity]
        value = _COLUMNS[1] if predicate.arity == 2 else Constant("-")
        cqs.append(CQ((Constant(f"n{number}"), _COLUMNS[0], value), (predicate(*args),)))
    return Query(("Predicate", "Subject", "Value"), tuple(cqs))
