"""Random axioms, and a writer for each OWL syntax. An axiom is functional syntax in tuples.

Names show their kind: A to C are classes, r and s object properties, p and q data properties,
and c and d individuals. A literal is an integer.
"""

from itertools import count

import pyoxigraph
from hypothesis import strategies as st

NS = "http://example.org/t#"
PREFIXES = {
    "": NS,
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
KINDS = {
    **dict.fromkeys([":A", ":B", ":C", "owl:Thing", "owl:Nothing"], "Class"),
    **dict.fromkeys(
        [":r", ":s", "owl:topObjectProperty", "owl:bottomObjectProperty"], "ObjectProperty"
    ),
    **dict.fromkeys([":p", ":q"], "DataProperty"),
    **dict.fromkeys([":c", ":d"], "NamedIndividual"),
    **dict.fromkeys(["rdfs:Literal", "xsd:integer", "xsd:decimal"], "Datatype"),
}
DECLARED = {name: kind for name, kind in KINDS.items() if name.startswith(":")}
TRAITS = ["Symmetric", "Asymmetric", "Reflexive", "Irreflexive", "Transitive", "Functional"]


def _names(kind):
    names = [name for name in KINDS if KINDS[name] == kind]
    return st.sampled_from([name for name in names if name in DECLARED] * 2 + names)


def _form(keywords, *operands):
    return st.tuples(st.sampled_from(keywords.split()), *operands)


_individual, _data, _datatype = map(_names, ["NamedIndividual", "DataProperty", "Datatype"])
_property = _names("ObjectProperty")
_role = _property | _form("ObjectInverseOf", _property)
_number = st.integers(0, 2)
_concept = st.recursive(
    _names("Class"),
    lambda inner: st.one_of(
        _form("ObjectSomeValuesFrom", _role, inner),
        _form("ObjectAllValuesFrom", _role, inner),
        _form("ObjectIntersectionOf ObjectUnionOf", inner, inner),
        _form("ObjectComplementOf", inner),
        _form(
            "ObjectMinCardinality ObjectMaxCardinality ObjectExactCardinality",
            _number,
            _role,
            inner,
        ),
        _form("ObjectHasValue", _role, _individual)
        | _form("ObjectHasSelf", _role)
        | _form("ObjectOneOf", _individual),
    ),
    max_leaves=3,
)
object_axioms = st.one_of(
    _form("SubClassOf", _names("Class"), _concept),
    _form("SubClassOf EquivalentClasses DisjointClasses", _concept, _concept),
    _form("DisjointClasses", _concept, _concept, _concept),
    _form("ObjectPropertyDomain ObjectPropertyRange", _role, _concept),
    _form("SubObjectPropertyOf EquivalentObjectProperties DisjointObjectProperties", _role, _role),
    _form("InverseObjectProperties", _role, _role),
    _form(" ".join(f"{trait}ObjectProperty" for trait in TRAITS), _role),
    _form("ClassAssertion", _concept, _individual),
    _form(
        "ObjectPropertyAssertion NegativeObjectPropertyAssertion",
        _property,
        _individual,
        _individual,
    ),
    _form("DifferentIndividuals SameIndividual", _individual, _individual),
)
axioms = object_axioms | st.one_of(
    _form("SubClassOf", _concept, _form("DataSomeValuesFrom", _data, _datatype)),
    _form("SubClassOf", _form("DataSomeValuesFrom", _data, _datatype), _concept),
    _form("DataPropertyDomain", _data, _concept),
    _form("DataPropertyRange", _data, _datatype),
    _form("SubDataPropertyOf EquivalentDataProperties DisjointDataProperties", _data, _data),
    _form("DataPropertyAssertion NegativeDataPropertyAssertion", _data, _individual, _number),
)


def _bare(keyword):
    return keyword.replace("Object", "").replace("Data", "")


def functional(axioms):
    def write(x):
        if not isinstance(x, tuple):
            return f'"{x}"^^xsd:integer' if isinstance(x, int) else x
        first = str(x[1]) if x[0].endswith("Cardinality") else write(x[1])
        return f"{x[0]}({' '.join([first, *map(write, x[2:])])})"

    declarations = [("Declaration", (kind, name)) for name, kind in DECLARED.items()]
    return "\n".join([f"Prefix(:=<{NS}>) Ontology(", *map(write, [*axioms, *declarations]), ")"])


def owl_xml(axioms):
    def write(x):
        if isinstance(x, str):
            return f'<{KINDS[x]} abbreviatedIRI="{x}"/>'
        if isinstance(x, int):
            return f'<Literal datatypeIRI="{PREFIXES["xsd"]}integer">{x}</Literal>'
        if x[0].endswith("Cardinality"):
            return f'<{x[0]} cardinality="{x[1]}">{write(x[2])}{write(x[3])}</{x[0]}>'
        return f"<{x[0]}>{''.join(map(write, x[1:]))}</{x[0]}>"

    start = f'<Ontology xmlns="{PREFIXES["owl"]}"><Prefix name="" IRI="{NS}"/>'
    declarations = [("Declaration", name) for name in DECLARED]
    return "\n".join([start, *map(write, [*declarations, *axioms]), "</Ontology>"])


def manchester(axioms):
    def write(x):
        if not isinstance(x, tuple):
            return str(x).removeprefix(":")
        template = {
            "InverseOf": "inverse {}",
            "SomeValuesFrom": "({} some {})",
            "AllValuesFrom": "({} only {})",
            "IntersectionOf": "({} and {})",
            "UnionOf": "({} or {})",
            "ComplementOf": "(not {})",
            "MinCardinality": "({1} min {0} {2})",
            "MaxCardinality": "({1} max {0} {2})",
            "ExactCardinality": "({1} exactly {0} {2})",
            "HasValue": "({} value {})",
            "HasSelf": "({} Self)",
            "OneOf": "{{{}}}",
            "SubClassOf": "Class: {} SubClassOf: {}",
            "EquivalentClasses": "Class: {} EquivalentTo: {}",
            "PropertyDomain": "{frame} {} Domain: {}",
            "PropertyRange": "{frame} {} Range: {}",
            "SubPropertyOf": "{frame} {} SubPropertyOf: {}",
            "InverseProperties": "{frame} {} InverseOf: {}",
            "ClassAssertion": "Individual: {1} Types: {0}",
            "PropertyAssertion": "Individual: {1} Facts: {0} {2}",
            "NegativePropertyAssertion": "Individual: {1} Facts: not {0} {2}",
            **{f"{trait}Property": "{frame} {} Characteristics: " + trait for trait in TRAITS},
        }.get(_bare(x[0]), f"{_bare(x[0])}: " + ", ".join(["{}"] * len(x[1:])))
        frame = "DataProperty:" if "Data" in x[0] else "ObjectProperty:"
        return template.format(*map(write, x[1:]), frame=frame)

    frames = [f"{kind.removeprefix('Named')}: {name}" for name, kind in DECLARED.items()]
    return "\n".join([f"Prefix: : <{NS}>", "Ontology:", *map(write, axioms), *frames])


def turtle(axioms):
    def write(x):
        if not isinstance(x, tuple):
            return str(x)
        on, counted = "a owl:Restriction; owl:onProperty", "{1}; owl:onClass {2}; owl:"
        keyword = _bare(x[0]) if len(x) < 4 or x[0] != "DisjointClasses" else "AllDisjoint"
        target = "targetValue" if "Data" in x[0] else "targetIndividual"
        template = {
            "InverseOf": "[ owl:inverseOf {} ]",
            "SomeValuesFrom": f"[ {on} {{}}; owl:someValuesFrom {{}} ]",
            "AllValuesFrom": f"[ {on} {{}}; owl:allValuesFrom {{}} ]",
            "IntersectionOf": "[ a owl:Class; owl:intersectionOf ({} {}) ]",
            "UnionOf": "[ owl:unionOf ({} {}) ]",
            "ComplementOf": "[ owl:complementOf {} ]",
            "MinCardinality": f"[ {on} {counted}minQualifiedCardinality {{0}} ]",
            "MaxCardinality": f"[ {on} {counted}maxQualifiedCardinality {{0}} ]",
            "ExactCardinality": f"[ {on} {counted}qualifiedCardinality {{0}} ]",
            "HasValue": "[ owl:onProperty {}; owl:hasValue {} ]",
            "HasSelf": "[ owl:onProperty {}; owl:hasSelf true ]",
            "OneOf": "[ owl:oneOf ({}) ]",
            "SubClassOf": "{} rdfs:subClassOf {}",
            "EquivalentClasses": "{} owl:equivalentClass {}",
            "DisjointClasses": "{} owl:disjointWith {}",
            "AllDisjoint": "[] a owl:AllDisjointClasses; owl:members ({} {} {})",
            "PropertyDomain": "{} rdfs:domain {}",
            "PropertyRange": "{} rdfs:range {}",
            "SubPropertyOf": "{} rdfs:subPropertyOf {}",
            "EquivalentProperties": "{} owl:equivalentProperty {}",
            "DisjointProperties": "{} owl:propertyDisjointWith {}",
            "InverseProperties": "{} owl:inverseOf {}",
            "ClassAssertion": "{1} a {0}",
            "PropertyAssertion": "{1} {0} {2}",
            "NegativePropertyAssertion": "[] a owl:NegativePropertyAssertion; "
            f"owl:assertionProperty {{}}; owl:sourceIndividual {{}}; owl:{target} {{}}",
            "DifferentIndividuals": "{} owl:differentFrom {}",
            "SameIndividual": "{} owl:sameAs {}",
            **{f"{trait}Property": f"{{}} a owl:{trait}Property" for trait in TRAITS},
        }[keyword]
        return template.format(*map(write, x[1:]))

    lines = [f"@prefix {prefix}: <{iri}>" for prefix, iri in PREFIXES.items()]
    lines += [f"{name} a owl:{kind.replace('Data', 'Datatype')}" for name, kind in DECLARED.items()]
    return "".join(f"{line} .\n" for line in [*lines, *map(write, reversed(axioms))])


def rdf_xml(axioms):
    numbers, labels = count(), {}

    def stable(term):
        if not isinstance(term, pyoxigraph.BlankNode):
            return term
        return labels.setdefault(term, pyoxigraph.BlankNode(f"b{next(numbers)}"))

    quads = pyoxigraph.parse(turtle(axioms), pyoxigraph.RdfFormat.TURTLE)
    triples = [pyoxigraph.Triple(*map(stable, quad.triple)) for quad in quads]
    return pyoxigraph.serialize(triples, format=pyoxigraph.RdfFormat.RDF_XML).decode()


WRITERS = [functional, owl_xml, manchester, turtle, rdf_xml]
