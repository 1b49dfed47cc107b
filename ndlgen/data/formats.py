"""Which format a data file is in, by its extension and, where that says little, its content."""

import re
from pathlib import Path

from ndlgen.data.store.source import Source
from ndlgen.errors import InputError, Location
from ndlgen.read.text import refuse_binary

RDF_SYNTAXES = ("nt", "nq", "ttl", "trig", "rdfxml", "jsonld")

BY_EXTENSION = {
    **dict.fromkeys([".csv", ".tsv", ".tab", ".facts"], "table"),
    **dict.fromkeys([".parquet", ".pq"], "parquet"),
    **dict.fromkeys([".dlgp", ".dlp"], "dlgp"),
    **dict.fromkeys([".lp", ".asp"], "clingo"),
    **dict.fromkeys([".ttl", ".n3"], "ttl"),
    **dict.fromkeys([".ofn", ".owx", ".omn", ".obo"], "owl"),
    **dict.fromkeys([".srx", ".srj"], "results"),
    **dict.fromkeys([".rdf", ".owl", ".xml"], None),
    ".jsonld": "jsonld",
    ".nt": "nt",
    ".nq": "nq",
    ".trig": "trig",
}
"""The extensions of data files. None stands for those that are used for several syntaxes."""

_IRI = r"<[^<>\s]*>"
_VARIABLES = re.compile(rb"(?:\xef\xbb\xbf)?\?[^\s,;]+(?:\t\?[^\s,;]+)*\r?\n")
_XML = re.compile(r"\A\s*<(?:[?!]|[\w:]+\s+[\w:]+\s*=)")
_BY_CONTENT = (
    (re.compile(r'\A\s*\{\s*"(?:head|results)"\s*:|<sparql\s'), "results"),
    (re.compile(r'\A\s*[\[{](?s:.*)"@(?:context|id|graph)"\s*:'), "jsonld"),
    (re.compile(r"<Ontology\s|\A\s*(?:Prefix|Ontology)\s*[(:]"), "owl"),
    (_XML, "rdfxml"),
    (re.compile(rf"^\s*(?:@facts|(?:{_IRI}|[\w:-]+) ?\([^\n]*\)\s*\.)", re.MULTILINE), "dlgp"),
    (re.compile(rf"\A\s*(?:@?(?i:prefix|base)\s|(?:{_IRI}|_:\S+|\[)\s+\S+\s+\S)"), "ttl"),
)


def name_and_suffix(path: Path) -> tuple[str, str]:
    """The predicate that a file's name gives, and its extension without any ``.gz``.

    >>> name_and_suffix(Path("data/worksFor.CSV.gz"))
    ('worksFor', '.csv')
    """
    inner = Path(path.stem) if path.suffix.lower() == ".gz" else path
    return inner.stem, inner.suffix.lower()


def detect(source: Source, suffix: str) -> str:
    """The format's name."""
    known = BY_EXTENSION.get(suffix)
    if suffix == ".tsv" and _VARIABLES.match(source.head):
        return "results"
    if known and not (known in RDF_SYNTAXES and _XML.match(source.head.decode("latin-1"))):
        return known
    if source.head.startswith(b"PAR1"):
        return "parquet"
    if source.head[8:12] == b"DUCK":
        return "database"
    refuse_binary(source.head, source.name)
    if re.match(rb"\s*<\?xml", source.head):
        # Its declaration names its encoding.
        start = source.head.decode("latin-1")
    else:
        start = "".join(line for line in source.first_lines if line.lstrip()[:1] not in "#%")
    for pattern, name in _BY_CONTENT:
        if pattern.search(start) and not (name == "owl" and "rdf:RDF" in start):
            return name
    if suffix in (".json", ".jsonl"):
        hint = "save it as CSV, Parquet, JSON-LD, Turtle or N-Triples"
        raise InputError("cannot read data in JSON", Location(source.name), hint)
    return "ttl" if suffix in BY_EXTENSION else "table"
