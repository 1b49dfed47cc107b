"""Show that reading an ontology costs linear time and memory, in every syntax.

    python scripts/benchmark_readers.py [AXIOMS...]

Each ontology is a mix of subclass, existential, domain, subproperty and disjointness axioms, and
declares each name as well. Each is read in a process of its own, imports included.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

NS = "http://example.org/big#"
PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
}
RUNS = 3

# For each syntax: the start, the end, and a template for each kind of statement over a, b and r.
SYNTAXES = {
    "RDF/XML": (
        "<rdf:RDF "
        + " ".join(f'xmlns:{prefix}="{iri}"' for prefix, iri in PREFIXES.items())
        + f' xml:base="{NS}">',
        "</rdf:RDF>",
        {
            "class": '<owl:Class rdf:about="#{a}"/>',
            "role": '<owl:ObjectProperty rdf:about="#{a}"/>',
            **{
                kind: f'<rdf:Description rdf:about="#{{a}}"><{name} rdf:resource="#{{b}}"/>'
                "</rdf:Description>"
                for kind, name in {
                    "sub": "rdfs:subClassOf",
                    "domain": "rdfs:domain",
                    "subrole": "rdfs:subPropertyOf",
                    "disjoint": "owl:disjointWith",
                }.items()
            },
            "some": '<rdf:Description rdf:about="#{a}"><rdfs:subClassOf><owl:Restriction>'
            '<owl:onProperty rdf:resource="#{r}"/><owl:someValuesFrom rdf:resource="#{b}"/>'
            "</owl:Restriction></rdfs:subClassOf></rdf:Description>",
        },
    ),
    "Turtle": (
        "".join(f"@prefix {p}: <{iri}> .\n" for p, iri in {"": NS, **PREFIXES}.items()),
        "",
        {
            "class": ":{a} a owl:Class .",
            "role": ":{a} a owl:ObjectProperty .",
            "sub": ":{a} rdfs:subClassOf :{b} .",
            "domain": ":{a} rdfs:domain :{b} .",
            "subrole": ":{a} rdfs:subPropertyOf :{b} .",
            "disjoint": ":{a} owl:disjointWith :{b} .",
            "some": ":{a} rdfs:subClassOf "
            "[ a owl:Restriction ; owl:onProperty :{r} ; owl:someValuesFrom :{b} ] .",
        },
    ),
    "OWL/XML": (
        f'<Ontology xmlns="{PREFIXES["owl"]}" xml:base="{NS[:-1]}">',
        "</Ontology>",
        {
            "class": '<Declaration><Class IRI="#{a}"/></Declaration>',
            "role": '<Declaration><ObjectProperty IRI="#{a}"/></Declaration>',
            "sub": '<SubClassOf><Class IRI="#{a}"/><Class IRI="#{b}"/></SubClassOf>',
            "domain": '<ObjectPropertyDomain><ObjectProperty IRI="#{a}"/><Class IRI="#{b}"/>'
            "</ObjectPropertyDomain>",
            "subrole": '<SubObjectPropertyOf><ObjectProperty IRI="#{a}"/>'
            '<ObjectProperty IRI="#{b}"/></SubObjectPropertyOf>',
            "disjoint": '<DisjointClasses><Class IRI="#{a}"/><Class IRI="#{b}"/></DisjointClasses>',
            "some": '<SubClassOf><Class IRI="#{a}"/><ObjectSomeValuesFrom>'
            '<ObjectProperty IRI="#{r}"/><Class IRI="#{b}"/></ObjectSomeValuesFrom></SubClassOf>',
        },
    ),
    "functional": (
        f"Prefix(:=<{NS}>)\nOntology(",
        ")",
        {
            "class": "Declaration(Class(:{a}))",
            "role": "Declaration(ObjectProperty(:{a}))",
            "sub": "SubClassOf(:{a} :{b})",
            "domain": "ObjectPropertyDomain(:{a} :{b})",
            "subrole": "SubObjectPropertyOf(:{a} :{b})",
            "disjoint": "DisjointClasses(:{a} :{b})",
            "some": "SubClassOf(:{a} ObjectSomeValuesFrom(:{r} :{b}))",
        },
    ),
    "Manchester": (
        f"Prefix: : <{NS}>\nOntology:",
        "",
        {
            "class": "Class: {a}",
            "role": "ObjectProperty: {a}",
            "sub": "Class: {a} SubClassOf: {b}",
            "domain": "ObjectProperty: {a} Domain: {b}",
            "subrole": "ObjectProperty: {a} SubPropertyOf: {b}",
            "disjoint": "Class: {a} DisjointWith: {b}",
            "some": "Class: {a} SubClassOf: {r} some {b}",
        },
    ),
    "DLGP": (
        "",
        "",
        {
            "class": "",
            "role": "",
            "sub": "{b}(X) :- {a}(X).",
            "domain": "{b}(X) :- {a}(X, Y).",
            "subrole": "{b}(X, Y) :- {a}(X, Y).",
            "disjoint": "! :- {a}(X), {b}(X).",
            "some": "{r}(X, Y), {b}(Y) :- {a}(X).",
        },
    ),
}

MEASURE = """
import json, resource, sys, time
start = time.process_time()
from ndlgen.read import read_ontology
ontology = read_ontology(sys.argv[1], strict=True)
seconds = time.process_time() - start
unit = 1 if sys.platform == "darwin" else 1024
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
print(json.dumps([seconds, peak, len(ontology.rules) + len(ontology.constraints)]))
"""


def statements(axioms: int) -> Iterator[tuple[str, str, str, str]]:
    """Of each 20: 10 subclasses, 6 existentials, 2 domains, a subproperty, a disjointness."""
    for block in range(axioms // 20):
        role, classes = f"r{block + 1}", range(10 * block + 1, 10 * block + 11)
        yield "role", role, "", ""
        yield "subrole", role, f"r{block // 2}", ""
        yield "disjoint", f"C{classes[0]}", f"C{classes[1]}", ""
        for number in classes:
            yield "class", f"C{number}", "", ""
            yield "sub", f"C{number}", f"C{number // 3}", ""
        for number in classes[:6]:
            yield "some", f"C{number}", f"C{number // 7}", role
        for number in classes[8:]:
            yield "domain", role, f"C{number}", ""


def write(path: Path, syntax: str, axioms: int) -> None:
    """Line by line, as a child's peak memory is never below its parent's."""
    start, end, templates = SYNTAXES[syntax]
    with path.open("w", encoding="utf-8") as file:
        print(start, file=file)
        for kind, a, b, r in statements(axioms):
            print(templates[kind].format(a=a, b=b, r=r), file=file)
        print(end, file=file)


def measure(path: Path, axioms: int) -> tuple[float, int]:
    """The least CPU time of some runs, and their peak memory."""
    command = [sys.executable, "-c", MEASURE, str(path)]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(RUNS)]
    seconds, peak, read = min(runs)
    if read != axioms:
        sys.exit(f"read {read} of {axioms} axioms")
    return seconds, peak


def main() -> None:
    sizes = [int(word) // 20 * 20 for word in sys.argv[1:]] or [10_000, 100_000]
    print("| Syntax |", " | ".join(f"{size:,} axioms" for size in sizes), "|")
    print("|---" * (len(sizes) + 1) + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ontology"
        for syntax in SYNTAXES:
            cells = []
            for size in sizes:
                write(path, syntax, size)
                seconds, peak = measure(path, size)
                cells.append(f"{seconds:.2f} s, {peak / 2**20:.0f} MB")
            print(f"| {syntax} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
