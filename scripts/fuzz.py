"""Fuzz a parser with atheris. Anything but a result or one of ndlgen's own errors is a finding.

    pip install atheris
    python scripts/fuzz.py sparql -max_total_time=60

Options after the target go to libFuzzer. The seeds are the files in tests/read/samples, and a
finding is saved in the current folder as crash-* or timeout-*. Give that file in place of the
options to replay it.
"""

import re
import shutil
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["ndlgen.read", "ndlgen.sparql.algebra"]):
    from ndlgen.emit.sql import POSTGRES
    from ndlgen.errors import Location, NdlgenError
    from ndlgen.logic import Constant, Ontology, Query, variables
    from ndlgen.mapping.binding import source_query as sql
    from ndlgen.mapping.binding.binder import Binder
    from ndlgen.mapping.database import Unseen
    from ndlgen.mapping.model.rules import TermKind
    from ndlgen.mapping.syntax import columns, obda, r2rml, templates
    from ndlgen.read import dlgp, formats, jsonld, parse_ontology, parse_query, rules, sparql, text
    from ndlgen.read.owl import functional, manchester, mapping, obo, owlxml, rdfxml, turtle
    from ndlgen.read.sparql import queries
    from ndlgen.sparql.algebra import forms
    from ndlgen.sparql.lowering.compiler import Compiler
    from ndlgen.sparql.lowering.patterns import UnsupportedError

SAMPLES = Path(__file__).resolve().parent.parent / "tests" / "read" / "samples"
MODULES = (formats, jsonld, rules, sparql, queries, forms, sql)
OWL_MODULES = (functional, manchester, mapping, obo, owlxml, rdfxml, turtle)
"""The readers import these late. Here they must be loaded early, to be instrumented."""


def ontology(source: str) -> None:
    require_supported_form(parse_ontology(source, ignore_missing_imports=True))


def ontology_beyond_ql(source: str) -> None:
    parse_ontology(source, ignore_missing_imports=True, beyond_ql=True)


def query(source: str) -> None:
    parsed = parse_query(source, semantics="w3c" if len(source) % 4 == 0 else "certain")
    if not isinstance(parsed, Query):
        assert len(parsed.select.columns) >= len(parsed.columns)
        with suppress(UnsupportedError):
            Compiler(["answer"], parsed.coerces).add_query("answer", parsed)
        return
    for cq in parsed.disjuncts:
        bound = variables(cq.atoms)
        assert len(cq.answer) == len(parsed.columns)
        assert all(isinstance(term, Constant) or term in bound for term in cq.answer)


def facts(source: str) -> None:
    assert not variables(dlgp.parse_facts(source, "facts"))


def clauses(source: str) -> None:
    dlgp.parse_clauses(source, "clauses")


def obda_mapping(source: str) -> None:
    list(Binder(Unseen(POSTGRES)).assertions(obda.parse(source, "mapping")))


def r2rml_mapping(source: str) -> None:
    list(Binder(Unseen(POSTGRES)).assertions(r2rml.parse(source, "mapping")))


def template(source: str) -> None:
    for line in source.split("\n"):
        with suppress(NdlgenError):
            found = templates.template(
                line, TermKind.IRI if len(line) % 2 else TermKind.LITERAL, Location("m")
            )
            assert len(found.pieces) == len(found.columns) + 1
        with suppress(NdlgenError):
            assert templates.table_name(line, Location("m"))
        with suppress(NdlgenError):
            columns.parse(line)


def require_supported_form(read: Ontology) -> None:
    for rule in read.rules:
        atoms = (rule.body, *rule.head)
        assert 1 <= len(variables(rule.head)) <= 2
        assert all(1 <= len(atom.args) == atom.predicate.arity <= 2 for atom in atoms)
        assert not any(isinstance(term, Constant) for atom in atoms for term in atom.args)
    assert all(constraint.body for constraint in read.constraints)
    assert not variables(read.facts)


TARGETS = {
    "dlgp": ((ontology, query, facts, clauses), ("*.dlgp", "*.txt")),
    "sparql": ((query,), ("*.rq",)),
    "rdfxml": ((ontology, ontology_beyond_ql), ("*.rdf",)),
    "turtle": ((ontology, ontology_beyond_ql), ("*.ttl",)),
    "owlxml": ((ontology, ontology_beyond_ql), ("*.owx",)),
    "functional": ((ontology, ontology_beyond_ql), ("*.ofn",)),
    "manchester": ((ontology, ontology_beyond_ql), ("*.omn",)),
    "obo": ((ontology, ontology_beyond_ql), ("*.obo",)),
    "jsonld": ((ontology, ontology_beyond_ql), ("*.jsonld",)),
    "obda": ((obda_mapping,), ("*.obda",)),
    "r2rml": ((r2rml_mapping,), ("*.r2rml",)),
    "template": ((template,), ("*.templates",)),
}


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"usage: fuzz.py {{{','.join(TARGETS)}}} [libFuzzer options]")
    checks, patterns = TARGETS[sys.argv[1]]
    seeds = [path for pattern in patterns for path in SAMPLES.glob(pattern)]
    warnings.simplefilter("ignore")

    def run(content: bytes) -> None:
        for check in checks:
            with suppress(NdlgenError):
                check(text.decode(content, "input"))

    # libFuzzer ends the process itself, so its folder is left for the system to clear.
    folder = Path(tempfile.mkdtemp(prefix="ndlgen-fuzz-"))
    corpus = folder / "corpus"
    corpus.mkdir()
    words = set()
    for seed in seeds:
        shutil.copy(seed, corpus)
        words.update(re.findall(r"[A-Za-z:@]{2,40}", seed.read_text(encoding="utf-8")))
    (folder / "words").write_text("".join(f'"{word}"\n' for word in sorted(words)))
    options = sys.argv[2:]
    if all(option.startswith("-") for option in options):
        options = ["-timeout=10", f"-dict={folder / 'words'}", *options, str(corpus)]
    atheris.Setup([sys.argv[0], *options], run, custom_mutator=mutate)
    atheris.Fuzz()


def mutate(content: bytes, limit: int, seed: int) -> bytes:
    """Half of the time, put one of the text's words for another, which keeps XML well formed."""
    words = re.findall(rb"[\w:#]+", content)
    if seed % 2 or not words:
        return atheris.Mutate(content, limit)
    old, new = words[seed // 4 % len(words)], words[seed // 4096 % len(words)]
    return content.replace(old, new, -1 if seed % 4 else 1)[:limit]


if __name__ == "__main__":
    main()
