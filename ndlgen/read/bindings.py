"""Giving values to a query's variables. They are put in as terms, and never as text to be read."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ndlgen.errors import InputError
from ndlgen.logic import CQ, Constant, Ontology, Query, Term, Variable, variables
from ndlgen.logic.terms import substitute, unify

if TYPE_CHECKING:
    from ndlgen.read.sparql.prefixes import Declared
    from ndlgen.sparql.algebra import AlgebraQuery


def bound(
    query: "Query | AlgebraQuery",
    values: Mapping[str, Constant],
    ontology: Ontology,
    prefixes: "Declared",
) -> "Query | AlgebraQuery":
    if not isinstance(query, Query):
        raise InputError("only a conjunctive query takes values")
    return substituted(query, values)


def substituted(query: Query, values: Mapping[str, Constant]) -> Query:
    """A union of conjunctive queries with constants for some variables, in each of its members."""
    known = {*query.columns, *(variable.name for variable in variables(query.atoms()))}
    if unknown := values.keys() - known:
        raise InputError(f"the query has no variable {min(unknown)}")
    cqs = []
    for cq in query.disjuncts:
        terms: dict[str, Term] = dict(zip(query.columns, cq.answer, strict=True))
        pairs = [(terms.get(name, Variable(name)), value) for name, value in values.items()]
        if (chosen := unify(pairs)) is not None:
            atoms = dict.fromkeys(atom.substitute(chosen) for atom in cq.atoms)
            cqs.append(CQ(substitute(cq.answer, chosen), tuple(atoms)))
    return replace(query, disjuncts=tuple(cqs))
