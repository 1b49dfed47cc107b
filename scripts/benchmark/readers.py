"""Reading an ontology costs linear time and memory, in every syntax.

Each ontology is a mix of subclass, existential, domain, subproperty and disjointness axioms, and
declares each name as well. Each is read in a process of its own, imports included.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from scripts.benchmark.process import Record, timed, verify

NS = "http://example.org/big#"
PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
}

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

READ = """
import sys
from ndlgen.read import read_ontology
ontology = read_ontology(sys.argv[1], strict=True)
print(len(ontology.rules) + len(ontology.constraints))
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


def readers(workspace: Path) -> Iterator[Record]:
    path = workspace / "ontology"
    for syntax, (start, end, templates) in SYNTAXES.items():
        record: Record = {"syntax": syntax}
        for axioms in 10_000, 100_000:
            lines = (templates[kind].format(a=a, b=b, r=r) for kind, a, b, r in statements(axioms))
            path.write_text("\n".join([start, *lines, end]), encoding="utf-8")
            run = timed([sys.executable, "-c", READ, path], repeats=3)
            verify(syntax, run.output, b"%d\n" % axioms)
            record |= {f"{axioms:,} s": run.seconds, f"{axioms:,} MB": run.megabytes}
        yield record
