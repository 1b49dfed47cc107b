"""Short ways to read a text and to look at what came of it."""

import warnings

from ndlgen.logic.terms import TRIPLE
from ndlgen.pipeline.unused_axioms import warn_of_unused_axioms
from ndlgen.read import parse_ontology
from tests.read.syntaxes import NS, PREFIXES

TURTLE = "".join(
    f"@prefix {prefix}: <{iri}> . "
    for prefix, iri in {**PREFIXES, "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#"}.items()
)


def ofn(axioms):
    return f"Prefix(:=<{NS}>) Ontology({axioms})"


def read(text, **options):
    """An ontology, and as text the warnings of a query for anything, and its axioms outside QL."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ontology = parse_ontology(text, name="o", **options)
        warn_of_unused_axioms(ontology, [TRIPLE], None)
        warn_of_unused_axioms(ontology, None, None)
    return ontology, "\n".join(map(str, [*(w.message for w in caught), *ontology.findings]))


def said(ontology):
    """An ontology in rule syntax, on one line and with local names."""
    parts = [*ontology.rules, *ontology.constraints, *(f"{fact}." for fact in ontology.facts)]
    return " ".join(map(str, parts)).replace(f"<{NS}", "").replace(">", "")
