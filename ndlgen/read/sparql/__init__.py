"""SPARQL 1.1 queries.

>>> print(parse_query("SELECT ?x { ?x <advisor>/^<teaches> [ a <Course> ] }", "q.rq", None))
?(X) :- advisor(X, B2), teaches(B3, B2), Course(B3).

A conjunctive query is read by a small parser, which spares it the import of the algebra. The
full one reads whatever that gives up on, and is the one to say what is wrong.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ndlgen.errors import InputError
from ndlgen.logic import Ontology, Predicate, Query
from ndlgen.logic.stack import allow_frames
from ndlgen.read.limits import MAX_QUERY_PARTS
from ndlgen.read.sparql.conjunctive import ConjunctiveParser

if TYPE_CHECKING:
    from ndlgen.read.sparql.prefixes import Declared
    from ndlgen.sparql.algebra import AlgebraQuery

_FRAMES_A_PART = 10


def parse_query(
    text: str,
    name: str,
    ontology: Ontology | None,
    certain: bool = True,
    in_data: "Declared" = tuple,
) -> "Query | AlgebraQuery":
    """``in_data`` is asked for its prefixes only if the query leaves one undeclared."""
    if certain:
        with suppress(InputError):
            return ConjunctiveParser(text, name, ontology).query()
    from ndlgen.logic.trees import replaced
    from ndlgen.read.sparql.queries import QueryParser
    from ndlgen.sparql.algebra.forms import prepared

    allow_frames(_FRAMES_A_PART * MAX_QUERY_PARTS)
    parser = QueryParser(text, name, ontology, in_data)
    query = prepared(parser.query(), certain, parser.start)
    if isinstance(query, Query):
        return query
    # A class or property that VALUES put into a pattern may be a local name too.
    resolved = partial(parser.builder.predicate, location=parser.start)
    return replace(query, select=replaced(Predicate, query.select, resolved))
