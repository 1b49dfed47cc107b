"""Small inputs on which similar tools have gone wrong, on every engine and on the chase."""

import pytest

import ndlgen
from ndlgen.engines import find_engine
from tests.engines.fixtures import ENGINES, spark_group

THING = "<http://www.w3.org/2002/07/owl#Thing>"
PREFIXES = """
@prefix : <http://example.org/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
TRUE, FALSE = [""], []

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(neither ontology|matches no|no table|no data was)"
)


@pytest.fixture(
    params=[pytest.param(n, marks=[spark_group] * (n == "spark")) for n in (*ENGINES, "chase")]
)
def ask(request, tmp_path):
    """Run a query, with ``files`` as data, and give each answer as one line."""
    name = request.param
    if name != "chase" and (engine := find_engine(name)).version() is None:
        pytest.skip(f"{name} is not installed: {engine.install_hint}")
    connect = request.getfixturevalue("postgres_url") if name == "postgres" else None

    def run(ontology, query, files=None):
        reasoner = ndlgen.loads(ontology) if isinstance(ontology, str) else ndlgen.load(ontology)
        for file, text in (files or {}).items():
            (tmp_path / file).write_text(text, encoding="utf-8")
        data = [tmp_path / file for file in files or ()]
        options = ndlgen.RunOptions(connect=connect)
        return [" ".join(row) for row in reasoner.run(query, data, engine=name, options=options)]

    return run


FORK = "r(X,Y) :- a(X). a(c). a(d)."
ENDLESS = ["r(X,Y) :- p(X).", "p(Y) :- r(X,Y).", "p(c)."]
HIDDEN_CLASH = "r(X,Y) :- a(X). b(Y) :- r(X,Y). e(Y) :- r(X,Y). ! :- b(X), e(X)."
DISJOINT_ROLES = "! :- r(X,Y), s(X,Y). r(c,d)."

ROWS = {
    "two levels of nulls": (
        "r(X,Y) :- a(X). s(Y,Z) :- r(X,Y). f(Y) :- s(X,Y). a(c).",
        "?(X) :- r(X,Y), s(Y,Z), f(Z).",
        ["c"],
    ),
    "a null has one parent": (FORK, "?(X,Z) :- r(X,Y), r(Z,Y).", ["c c", "d d"]),
    "a null is no answer": (FORK, "?(X,Y) :- r(X,Y).", []),
    "an endless chase": (" ".join(ENDLESS), "?(X) :- r(X,Y), r(Y,Z), r(Z,W).", ["c"]),
    "the same backwards": (" ".join(ENDLESS[::-1]), "?(X) :- r(X,Y), r(Y,Z), r(Z,W).", ["c"]),
    "an endless chase has no loop": (" ".join(ENDLESS), "? :- r(X,X).", FALSE),
    "an equality": ("r(c,c). r(c,d).", "?(Y) :- r(X,Y), X = Y.", ["c"]),
    "Thing covers any predicate": (f"a(X) :- {THING}(X). r(c,d).", "?(X) :- a(X).", ["c", "d"]),
    "Thing is never empty": (f"a(X) :- {THING}(X).", "? :- a(X).", TRUE),
    "disjoint roles in opposite directions": (f"{DISJOINT_ROLES} s(d,c).", "? :- r(X,Y).", TRUE),
    "a clash that no fact reaches": (HIDDEN_CLASH, "? :- b(X).", FALSE),
    "an undeclared property": (
        f"{PREFIXES} :c :age 7 .",
        "?(X) :- age(X,Y).",
        ["http://example.org/c"],
    ),
    "the domain of a data property": (
        f"{PREFIXES} :age a owl:DatatypeProperty ; rdfs:domain :Aged . :c :age 7 .",
        "?(X) :- Aged(X).",
        ["http://example.org/c"],
    ),
}


@pytest.mark.parametrize(("ontology", "query", "expected"), ROWS.values(), ids=ROWS)
def test_answers(ask, ontology, query, expected):
    assert ask(ontology, query) == expected


CLASHES = {
    "without any facts": (
        f"""{PREFIXES} :r a owl:ReflexiveProperty ; rdfs:domain :a ; rdfs:range :b .
        :a owl:disjointWith :b .""",
        "violated",
    ),
    "of roles": (f"{DISJOINT_ROLES} s(c,d).", r"facts:\n  r\(c, d\)\n  s\(c, d\)"),
    "among nulls": (f"{HIDDEN_CLASH} a(c).", r"facts:\n  a\(c\)\n"),
}


@pytest.mark.parametrize(("ontology", "message"), CLASHES.values(), ids=CLASHES)
def test_inconsistency(ask, ontology, message):
    with pytest.raises(ndlgen.InconsistentError, match=message):
        ask(ontology, "?(X) :- r(X,Y).")


def test_a_predicate_is_both_stored_and_implied(ask):
    assert ask("b(X) :- a(X).", "?(X) :- b(X).", {"a.csv": "c\n", "b.csv": "d\n"}) == ["c", "d"]


def test_thing_covers_fact_files_that_no_axiom_names(ask):
    assert ask(f"a(X) :- {THING}(X).", "?(X) :- a(X).", {"r.csv": "c,d\n"}) == ["c", "d"]


def test_the_usable_half_of_an_equivalence_is_kept(ask):
    ontology = f"""{PREFIXES}
    :Good owl:equivalentClass [ owl:intersectionOf (
        :A [ a owl:Restriction ; owl:onProperty :r ; owl:someValuesFrom :B ] ) ] .
    :g a :Good . :c a :A ; :r :d . :d a :B ."""
    with pytest.warns(ndlgen.NdlgenWarning, match="may be incomplete"):
        assert ask(ontology, "?(X) :- Good(X).") == ["http://example.org/g"]
        assert ask(ontology, "?(X) :- A(X).") == ["http://example.org/c", "http://example.org/g"]


def test_ontologies_that_import_each_other(ask, tmp_path):
    one, other = tmp_path / "one.ttl", tmp_path / "other.ttl"
    one.write_text(f"{PREFIXES} :one a owl:Ontology ; owl:imports :other . :A rdfs:subClassOf :B .")
    other.write_text(f"{PREFIXES} :other a owl:Ontology ; owl:imports :one . :c a :A .")
    assert ask(one, "?(X) :- B(X).") == ["http://example.org/c"]
    other.unlink()
    with pytest.raises(ndlgen.InputError, match=r"http://example\.org/other"):
        ask(one, "?(X) :- B(X).")


def test_distinct_literals_stay_distinct(ask):
    data = {"v.ttl": f'{PREFIXES} :c :v false . :d :v 0 . :e :v "1"^^:t . :f :v "2"^^:t .'}
    pairs = [f"http://example.org/{name} http://example.org/{name}" for name in "cdef"]
    assert ask("", "?(X,Z) :- v(X,Y), v(Z,Y).", data) == pairs


def test_blank_nodes_are_local_to_their_file(ask):
    data = {"a.ttl": f"{PREFIXES} _:n a :A .", "b.ttl": f"{PREFIXES} _:n a :B ."}
    assert ask("", "? :- A(X), B(X).", data) == FALSE
    assert ask("", "? :- A(X), B(Y).", data) == TRUE


def test_quoted_cells(ask):
    assert ask("", "?(X,Y) :- r(X,Y).", {"r.csv": '"x,y","p[q"\n'}) == ["x,y p[q"]
    with pytest.raises(ndlgen.InputError, match=r"r\.csv:2"):
        ask("", "?(X,Y) :- r(X,Y).", {"r.csv": "c,d\nc,d,e\n"})


def test_a_union_of_600(ask):
    ontology = "".join(f"b(X) :- a{n}(X). a{n}(c{n}).\n" for n in range(600))
    assert ask(ontology, "?(X) :- b(X).") == sorted(f"c{n}" for n in range(600))
