"""The immutable values that every other package speaks: terms, ontologies, queries, programs."""

from ndlgen.logic.clauses import Clause
from ndlgen.logic.ontology import Constraint, Ontology, Origin, Rule
from ndlgen.logic.program import Goal, Program
from ndlgen.logic.query import CQ, Query, SortKey
from ndlgen.logic.terms import THING, Atom, Constant, Predicate, Row, Term, Variable, variables
from ndlgen.logic.vocabulary import Vocabulary

__all__ = [
    "CQ",
    "THING",
    "Atom",
    "Clause",
    "Constant",
    "Constraint",
    "Goal",
    "Ontology",
    "Origin",
    "Predicate",
    "Program",
    "Query",
    "Row",
    "Rule",
    "SortKey",
    "Term",
    "Variable",
    "Vocabulary",
    "variables",
]
