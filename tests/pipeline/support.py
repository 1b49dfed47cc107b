"""Asking SPARQL of a few lines of Turtle, with answers as short text."""

import re
import warnings

import ndlgen
from tests.support import TURTLE, rq

COOKS = """
:Cook rdfs:subClassOf :Person, [ owl:onProperty :makes ; owl:someValuesFrom :Dish ] .
:makes rdfs:domain :Person . :bakes rdfs:subPropertyOf :makes . :Cook rdfs:label "cook" .
:ann a :Cook ; :age 40 . :bo :bakes :pie ; :makes :pie, :soup ; :age 9 . :cy a :Person .
"""


def short(answers):
    """Each row as words: without namespaces, datatypes and quotes, and with - for unbound."""

    def word(cell):
        return "-" if cell is None else re.sub(r'\^\^<.*>|"|urn:x:|http://.*#', "", cell)

    return [" ".join(map(word, row)) for row in answers]


def ask(ontology, query, data=(), runner=None, **options):
    if runner:
        options |= {"engine": runner.name, "options": runner.options}
    with warnings.catch_warnings(action="ignore"):
        return short(ndlgen.loads(TURTLE + ontology).run(rq(query), data, **options))
