"""SPARQL 1.1 queries.

>>> print(parse_query("SELECT ?x { ?x <advisor>/^<teaches> [ a <Course> ] }", "q.rq", None))
?(X) :- advisor(X, B2), teaches(B3, B2), Course(B3).

A conjunctive query is read by a small parser, which spares it the import of the algebra. The
full one reads whatever that gives up on, and is the one to say what is wrong.
"""

from contextlib import suppress
from typing import TYPE_CHECKING

from ndlgen.errors import InputError
from ndlgen.logic import Ontology, Query
from ndlgen.read.sparql.conjunctive import ConjunctiveParser

if TYPE_CHECKING:
    from ndlgen.read.sparql.prefixes import Declared
    from ndlgen.sparql.algebra import AlgebraQuery


def parse_query(
    text: str,
    name: str,
    ontology: Ontology | None,
    certain: bool = True,
    in_data: "Declared" = tuple,
) -> "Query | AlgebraQuery":
    """``in_data`` is asked for its prefixes only if the query leaves one undeclared."""
    query: Query | AlgebraQuery | None = None
    if certain:
        with suppress(InputError):
            query = ConjunctiveParser(text, name, ontology).query()
    if query is None:
        from ndlgen.read.sparql.queries import parse_any

        query = parse_any(text, name, ontology, certain, in_data)
    return query.read_from(text) if isinstance(query, Query) else query
