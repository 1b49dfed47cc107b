"""Short ways to read a text and to look at what came of it."""

import warnings

from ndlgen.read import parse_ontology
from tests.read.syntaxes import NS, PREFIXES

TURTLE = "".join(
    f"@prefix {prefix}: <{iri}> . "
    for prefix, iri in {**PREFIXES, "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#"}.items()
)


def ofn(axioms):
    return f"Prefix(:=<{NS}>) Ontology({axioms})"


def read(text, **options):
    """An ontology, and the text of the warnings that reading it gave."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ontology = parse_ontology(text, name="o", **options)
    return ontology, "\n".join(str(warning.message) for warning in caught)


def said(ontology):
    """An ontology in rule syntax, on one line and with local names."""
    parts = [*ontology.rules, *ontology.constraints, *(f"{fact}." for fact in ontology.facts)]
    return " ".join(map(str, parts)).replace(f"<{NS}", "").replace(">", "")
