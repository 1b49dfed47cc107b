"""The result files of SPARQL, in TSV, JSON or XML, as tables of RDF terms."""

from collections.abc import Iterator
from typing import Any

from ndlgen.data.rdf.triples import BlankNodes
from ndlgen.data.store.source import Source
from ndlgen.data.tables.parquet import missing_values
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Row
from ndlgen.read.scanner import rdf_literal


def rows(source: Source, blanks: BlankNodes) -> Iterator[tuple[Row, frozenset[int]]]:
    """Each solution that binds every variable, with the places of its literals."""
    import pyoxigraph as ox

    def text(term: Any) -> str:
        if isinstance(term, ox.Literal):
            return rdf_literal(term.value, term.datatype.value, term.language).text
        if isinstance(term, ox.Triple):
            raise InputError("quoted triples are not supported", Location(source.name))
        return blanks.text(term.value) if isinstance(term, ox.BlankNode) else str(term.value)

    content, missing = source.text(), 0
    formats = {"?": ox.QueryResultsFormat.TSV, "<": ox.QueryResultsFormat.XML}
    try:
        syntax = formats.get(content.lstrip()[:1], ox.QueryResultsFormat.JSON)
        solutions = ox.parse_query_results(content, syntax)
        if isinstance(solutions, ox.QueryBoolean):
            raise InputError("the result of ASK is no table", Location(source.name))
        for terms in map(list, solutions):
            if None in terms:
                missing += 1
                continue
            literals = frozenset(n for n, t in enumerate(terms) if isinstance(t, ox.Literal))
            yield tuple(map(text, terms)), literals
    except SyntaxError as error:
        location = Location(source.name, error.lineno or None)
        is_table = content.lstrip().startswith("?")
        hint = "for a table of plain cells under such a header, pass --header" if is_table else None
        raise InputError(f"malformed SPARQL results: {error.msg}", location, hint) from None
    if missing:
        warn(missing_values(missing), Location(source.name))
