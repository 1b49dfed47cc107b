"""Giving values to a query's variables. They are put in as terms, and never as text to be read."""

from collections.abc import Mapping
from dataclasses import replace

from ndlgen.errors import InputError, warn, withheld
from ndlgen.logic import CQ, Constant, Ontology, Query, Term, Variable, variables
from ndlgen.logic.terms import substitute, unify
from ndlgen.read import rules
from ndlgen.read.formats import Syntax, detect
from ndlgen.read.sparql.prefixes import Declared
from ndlgen.read.sparql.queries import Given, parse_any
from ndlgen.sparql.algebra import AlgebraQuery
from ndlgen.sparql.algebra.forms import with_duplicates

_NAME = "<query>"


def bound(
    query: Query | AlgebraQuery,
    values: Mapping[str, Constant],
    ontology: Ontology,
    prefixes: Declared,
) -> Query | AlgebraQuery:
    """SPARQL is read once more, since its parsed form no longer has each variable or scope."""
    values = {name.lstrip("?$"): value for name, value in values.items()}
    is_certain = isinstance(query, Query) or query.coerces
    if query.text and detect(query.text, _NAME) not in (Syntax.RULES, None):
        given = Given(values, query.columns, [])
        with withheld():  # It has all been said at the first reading.
            found = parse_any(query.text, _NAME, ontology, is_certain, prefixes, given)
        for name in given.unseen:
            place = "inside UNION, MINUS or other braces, or after GROUP BY"
            hint = f"move the test to the outer group, or group by ?{name} too"
            warn(f"an expression {place} cannot see the value of ?{name}, as with VALUES; {hint}")
        return found
    if isinstance(query, Query):
        return _substituted(query, values)
    return with_duplicates(_substituted(rules.parse_query(query.text, _NAME, ontology), values))


def _substituted(query: Query, values: Mapping[str, Constant]) -> Query:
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
