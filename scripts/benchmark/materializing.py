"""``materialize --beyond-ql`` beside two reasoners for OWL 2 RL, from files to a file.

The peers come from PyPI: ``pip install reasonable owlrl``. They get the ontology and the data as
one file of N-Triples. Outputs are compared on the facts that have IRIs only, outside RDFS and OWL.
"""

import gzip
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import pyoxigraph

from scripts.benchmark.corpus import SHARED, lubm_triples
from scripts.benchmark.process import NDLGEN, Record, timed, verify

_WILD = SHARED / "suites/wild"
_PEER_SECONDS = 120
_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
_BUILT_IN = tuple(f"<http://www.w3.org/{path}" for path in ("1999/02/22-", "2000/01/", "2002/07/"))
_WRITE = """
with open(sys.argv[2], "w") as file:
    file.writelines(f"<{s}> <{p}> <{o}> .\\n" if type(s) is type(o) is rdflib.URIRef
                    else f"{s.n3()} <{p}> {str(o)!r} .\\n" for s, p, o in triples)
"""
_PEERS = {
    "reasonable": "import sys, rdflib, reasonable\nreasoner = reasonable.PyReasoner()\n"
    "reasoner.load_file(sys.argv[1])\ntriples = reasoner.reason()",
    "owlrl": "import sys, rdflib, owlrl\ntriples = rdflib.Graph().parse(sys.argv[1], format='nt')\n"
    "owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(triples)",
}


def materialize(workspace: Path) -> Iterator[Record]:
    brick = [_WILD / "brick-buildsys" / f"Brick{part}.ttl" for part in ("", "Frame", "Tag")]
    cases = {
        "Brick": (brick, _WILD / "brick-buildsys/soda.ttl"),
        "IDMP": ([_WILD / "idmp/ontology.ttl.gz"], _WILD / "idmp/data.ttl.gz"),
        "LUBM": ([SHARED / "suites/lubm4obda/univ-bench.owl"], lubm_triples(workspace, 10)[1]),
    }
    for name, (ontology, data) in cases.items():
        output, merged = workspace / "ours.nt", workspace / "merged.ttl"
        run = timed(_command(ontology[0], data, output), repeats=3)
        ours = _facts(output)
        record: Record = {"data": name, "facts": len(ours), "s": run.seconds, "MB": run.megabytes}
        _merge([*ontology, data], merged)
        for peer, script in _PEERS.items():
            run = timed([sys.executable, "-c", script + _WRITE, merged, output], _PEER_SECONDS)
            record |= {f"{peer} s": run.seconds, f"{peer} MB": run.megabytes}
            theirs = None if run.output is None else _facts(output)
            names = {_name(fact) for fact in ours}
            record[f"only {peer}"] = theirs and sum(_name(f) in names for f in theirs - ours)
            record[f"not {peer}"] = theirs and len(ours - theirs)
        yield record


def closures(workspace: Path) -> Iterator[Record]:
    """The cost of a closure, beside that of writing as many facts that need no reasoning."""
    ontology, data, output = (workspace / name for name in ("o.ofn", "d.nt", "ours.nt"))
    ontology.write_text("Ontology(TransitiveObjectProperty(<urn:x:next>))")
    same = "http://www.w3.org/2002/07/owl#sameAs"
    cases = {
        "a chain of 5,000": ("urn:x:next", 5_000, "", 5_000 * 4_999 // 2),
        "10,000 names": (same, 10_000, "<urn:x:0> <urn:x:next> <urn:x:end> .\n", 10_000),
    }
    for name, (link, size, more, facts) in cases.items():
        lines = (f"<urn:x:{n}> <{link}> <urn:x:{n + 1}> .\n" for n in range(size - 1))
        data.write_text("".join(lines) + more)
        run = timed(_command(ontology, data, output), 600, 3)
        with output.open("rb") as file:
            verify(name, sum(1 for _ in file), facts)
        output.replace(data)
        (empty := workspace / "empty.ofn").write_text("Ontology()")
        plain = timed(_command(empty, data, output), 600, 3)
        yield {"data": name, "facts": facts, "s": run.seconds, "MB": run.megabytes} | {
            "its output as data, s": plain.seconds
        }


def _command(ontology: Path, data: Path, output: Path) -> list[object]:
    output.unlink(missing_ok=True)
    flags = ["--beyond-ql", "--ignore-missing-imports", "-o", output]
    return [*NDLGEN, "materialize", ontology, data, *flags]


def _merge(paths: Sequence[Path], target: Path) -> None:
    formats = pyoxigraph.RdfFormat
    with target.open("wb") as file:
        for path in paths:
            with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as source:
                syntax = formats.RDF_XML if path.suffix == ".owl" else formats.TURTLE
                quads = pyoxigraph.parse(
                    source, syntax, base_iri=path.as_uri(), rename_blank_nodes=True
                )
                pyoxigraph.serialize(quads, file, formats.N_TRIPLES)


def _name(fact: str) -> str:
    _, verb, value, _ = fact.split(" ")
    return value if verb == _TYPE else verb


def _facts(path: Path) -> set[str]:
    with path.open(encoding="utf-8") as file:
        plain = (
            line for line in file if line.count(" ") == 3 == line.count("<") and line[0] == "<"
        )
        return {line for line in plain if not _name(line).startswith(_BUILT_IN)}
