"""The corners of each grammar: names, numbers, base IRIs and nesting."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ndlgen
from ndlgen.errors import InputError, LimitError
from ndlgen.read import limits, parse_query, read_ontology
from tests.data.support import warned, write
from tests.read.support import NS, TURTLE, ofn, read, said
from tests.support import cli

MANCHESTER = f"Prefix: : <{NS}>\nOntology:\n"
RDF_TYPE = "@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> "

# PN_CHARS_BASE and PN_CHARS of SPARQL, less the byte-order mark.
STARTS = [(0xC0, 0xD6), (0xD8, 0xF6), (0xF8, 0x2FF), (0x370, 0x37D), (0x37F, 0x167F)]
STARTS += [(0x200C, 0x200D), (0x2070, 0x218F), (0x2C00, 0x2FEF), (0x3001, 0xD7FF)]
STARTS += [(0xF900, 0xFDCF), (0xFF00, 0xFFFD), (0x10000, 0xEFFFF)]
LATER = [*STARTS, (0x30, 0x39), (0xB7, 0xB7), (0x300, 0x36F), (0x203F, 0x2040)]


def characters(ranges):
    return st.one_of(st.integers(*bounds) for bounds in ranges).map(chr)


@given(characters(STARTS), st.lists(characters(LATER), max_size=3))
def test_every_name_of_sparql_is_a_name_in_every_syntax(first, later):
    name = first + "".join(later)
    query = parse_query(
        f"PREFIX {name}: <urn:> SELECT ?{name} {{ ?{name} {name}:{name} _:{name} }}"
    )
    assert (query.columns, [p.name for p in query.predicates]) == ((name,), [f"urn:{name}"])
    for text in (
        f"{MANCHESTER}Class: {name} SubClassOf: B",
        f"Prefix({name}:=<{NS}>) Ontology(SubClassOf({name}:{name} {name}:B))",
        f"@prefix : <{NS}> :B(X) :- :{name}(X).",
    ):
        assert read(text)[0].rules[0].body.predicate.name == NS + name


@pytest.mark.parametrize(
    ("pattern", "atom"),
    [
        ("?x :p 1.e3", 'p(X, "1.e3"^^<http://www.w3.org/2001/XMLSchema#double>)'),
        ("?x :p 1.", 'p(X, "1"^^<http://www.w3.org/2001/XMLSchema#integer>)'),
        (r"?x :caf\u00e9 '\u0027'", 'café(X, "\'")'),
        (r"?x :a\_b :.", "a_b(X, <urn:>)"),
    ],
)
def test_sparql_tokens(pattern, atom):
    assert str(parse_query(f"PREFIX : <urn:> SELECT ?x {{ {pattern} }}")) == f"?(X) :- {atom}."


@pytest.mark.parametrize(
    ("frames", "meaning"),
    [
        ("Class: A EquivalentTo: r some Thing", "r(X, Y) :- A(X). A(X) :- r(X, Y)."),
        ("Class: A SubClassOf: Nothing", "! :- A(X)."),
        ("Class: 3D SubClassOf: 1e3x, 42", "1e3x(X) :- 3D(X). 42(X) :- 3D(X)."),
        ("ObjectProperty: r Individual: 1 Facts: r 2", "r(1, 2)."),
        ("Individual: a Facts: r 2 Individual: 2", "r(a, 2)."),
        ("Individual: a Facts: r Nothing", "r(a, Nothing)."),
        ("# Class: Thing\nClass: A SubClassOf: r some Thing", "r(X, Y) :- A(X)."),
    ],
)
def test_manchester_names(frames, meaning):
    ontology, warnings = read(MANCHESTER + frames)
    assert (said(ontology), warnings) == (meaning, "")


def test_a_manchester_file_may_have_a_thing_of_its_own():
    ontology, warnings = read(MANCHESTER + "Class: A SubClassOf: Thing\nClass: Thing")
    assert ontology.rules[0].head[0].predicate.name == NS + "Thing"
    assert "owl:Thing" in warnings


def test_rdf_type_in_a_rule_file_is_class_membership(tmp_path):
    reasoner = ndlgen.loads(RDF_TYPE + "rdf:type(X, <urn:B>) :- <urn:A>(X). rdf:type(c, <urn:A>).")
    write(tmp_path, {"d.dlgp": "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>(d, <urn:A>)."})
    answers = reasoner.run(RDF_TYPE + "?(X) :- rdf:type(X, <urn:B>).", tmp_path)
    assert list(answers) == [("c",), ("d",)]
    with pytest.raises(InputError, match="variable in class position"):
        ndlgen.loads(RDF_TYPE + "b(X) :- rdf:type(X, Y).")


@pytest.mark.parametrize("spelling", ["sub/../o.ttl", "link/../o.ttl", "alias.ttl"])
def test_a_file_has_one_base(tmp_path, spelling):
    write(tmp_path, {"o.ttl": "<#ann> a <urn:A> ."})
    (tmp_path / "sub").mkdir()
    (tmp_path / "link").symlink_to(tmp_path / "sub")
    (tmp_path / "alias.ttl").symlink_to(tmp_path / "o.ttl")
    iri = (tmp_path / "o.ttl").resolve().as_uri() + "#ann"
    assert read_ontology(tmp_path / spelling).facts[0].args[0].text == iri
    with warned():
        assert list(ndlgen.loads("").run("?(X) :- <urn:A>(X).", tmp_path / spelling)) == [(iri,)]


def test_a_links_imports_may_lie_beside_it(tmp_path):
    write(tmp_path / "store", {"abc": TURTLE + "<urn:o> owl:imports <parts/m.ttl> ."})
    write(tmp_path / "parts", {"m.ttl": "<urn:c> a <urn:A> ."})
    (tmp_path / "o.ttl").symlink_to(tmp_path / "store/abc")
    assert said(read_ontology(tmp_path / "o.ttl")) == "A(<urn:c)."


def nested(opening, core, closing, depth):
    return opening * depth + core + closing * depth


def ontologies(depth):
    for opening, closing in [("r some (", ")"), ("B or r some (B and ", ")"), ("not (", ")")]:
        yield f"{MANCHESTER}Class: A EquivalentTo: {nested(opening, 'B', closing, depth)}"
    for opening in "ObjectSomeValuesFrom(:r ", "ObjectIntersectionOf(:B ", "ObjectComplementOf(":
        yield ofn(f"EquivalentClasses(:A {nested(opening, ':B', ')', depth)})")
    for opening, closing in [
        ("[ owl:onProperty :r ; owl:someValuesFrom ", "]"),
        ("[ owl:unionOf (:B ", ") ]"),
    ]:
        yield f"{TURTLE}:A owl:equivalentClass {nested(opening, ':B', closing, depth)} ."


@pytest.mark.parametrize("text", [*ontologies(limits.MAX_NESTING - 1)], ids=range(8))
def test_nesting_below_the_limit_works(tmp_path, text):
    write(tmp_path, {"o": text, "q": "?(X) :- A(X)."})
    result = cli("rewrite", "o", "q", cwd=tmp_path)
    assert result.returncode == 0, result.stderr[-500:]


@pytest.mark.parametrize("text", [*ontologies(limits.MAX_NESTING + 2)], ids=range(8))
def test_nesting_past_the_limit_is_refused(text):
    with pytest.raises(LimitError, match="nested"):
        read(text)
