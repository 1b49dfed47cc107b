"""The paper's worked examples with its results, and the places where it needs correcting."""

import pytest

from ndlgen.boolean import (
    Circuit,
    Gate,
    Hypergraph,
    Label,
    parse_formula,
    program_from_circuit,
)
from ndlgen.data import Dataset
from ndlgen.errors import InputError, LimitError
from ndlgen.logic import Constant, Constraint, Ontology, Predicate, Query, Rule, Variable
from ndlgen.paper import (
    analyze,
    boolean_circuit,
    chain,
    circuit_rewriting,
    clique,
    clique_program,
    encode_hypergraph,
    formula_rewriting,
    query_hypergraph,
    tree_entails,
)
from ndlgen.paper.families import chain_data
from ndlgen.read import parse_ontology, parse_query
from ndlgen.read.dlgp import parse_facts
from ndlgen.rewrite import Taxonomy
from ndlgen.rewrite.circuit import require_small_data, require_small_domain
from tests.paper.cases import program_for, run

ENGINES = ["duckdb", "clingo", "souffle", "pydatalog"]


def case(rules, query):
    ontology = parse_ontology(rules)
    return ontology, parse_query(query, ontology)


def facts(text):
    return list(parse_facts(text, "data"))


def witnesses(ontology, query):
    found = analyze(ontology, query)["queries"][0]["witnesses"]
    return [(set(t["roots"]), t["interior"], t["generators"], t["conflicts"]) for t in found]


def one_line(formula):
    return " ".join(str(formula).split()).replace("( ", "(").replace(" )", ")")


EX_CONF = case(
    "r1(X,Y), q(X,Y) :- a1(X). r2(X,Y), q(Y,X) :- a2(X).",
    "?(X1,X2) :- r1(X1,Y1), q(Y2,Y1), r2(X2,Y2).",
)


def test_ex_conf_has_two_conflicting_witnesses():
    assert witnesses(*EX_CONF) == [
        ({"X1", "Y2"}, ["Y1"], ["a1(x)"], ["t2"]),
        ({"X2", "Y1"}, ["Y2"], ["a2(x)"], ["t1"]),
    ]
    assert one_line(formula_rewriting(*EX_CONF, complete_data=True)) == (
        "q(X1, X2) ≡ ∃Y1, Y2 ((r1(X1, Y1) ∧ q(Y2, Y1) ∧ r2(X2, Y2))"
        " ∨ (r2(X2, Y2) ∧ ∃Z (a1(Z) ∧ X1 = Z ∧ Y2 = Z))"
        " ∨ (r1(X1, Y1) ∧ ∃Z (a2(Z) ∧ Y1 = Z ∧ X2 = Z)))"
    )


def test_the_hypergraph_function_of_ex_conf():
    hypergraph = query_hypergraph(*EX_CONF)
    assert hypergraph.edges == {"t1": ("p1", "p2"), "t2": ("p2", "p3")}
    assert hypergraph.formula() == parse_formula("p1 & p2 & p3 | p3 & t1 | p1 & t2")


def test_example1():
    edges = {"e1": ["v1", "v2", "v3"], "e2": ["v3", "v4"], "e3": ["v1", "v2", "v4"]}
    ends = {"v1": ("e1", "e3"), "v2": ("e3", "e1"), "v3": ("e1", "e2"), "v4": ("e2", "e3")}
    encoding = encode_hypergraph(Hypergraph.of(edges), ends)
    assert str(encoding.query) == (
        "? :- r_v1(Z_e1, Z_e3), r_v2(Z_e3, Z_e1), r_v3(Z_e1, Z_e2), r_v4(Z_e2, Z_e3)."
    )
    assert list(map(str, encoding.ontology.rules)) == [
        "r_v1(Y, X), r_v2(X, Y), r_v3(Y, X) :- a_e1(X).",
        "r_v3(X, Y), r_v4(Y, X) :- a_e2(X).",
        "r_v1(X, Y), r_v2(Y, X), r_v4(X, Y) :- a_e3(X).",
    ]
    first = witnesses(encoding.ontology, encoding.query)[0]
    assert first == ({"Z_e2", "Z_e3"}, ["Z_e1"], ["a_e1(x)"], ["t2", "t3"])


def test_h42_as_in_its_figure():
    program = clique_program(4, 2)
    assert (len(program.labels), program.size) == (6 + 12 + 2, 12 + 8)
    assert program.hypergraph.edges["f1_3"] == ("v1", "u3_1", "u3_2", "u3_4")
    assert program.hypergraph.edges["h2_1"] == ("w1_2", "u2_1")
    assert {edge[-1] for edge in program.cover({"e2_4"}) if edge[0] == "f"} == {"2", "4"}


def test_ex_tree():
    assert witnesses(*chain(4))[1] == ({"Y2", "Y4"}, ["Y3"], ["a2(x)"], ["t1", "t3"])
    q3, q4 = "∃Y1 r1(Y1, Y2)", "∃Y5 r4(Y4, Y5)"
    q1 = f"∃Y2 (r2(Y2, Y3) ∧ {q3}) ∨ ∃Y1, Z (a1(Z) ∧ Y1 = Z ∧ Y3 = Z)"
    q2 = f"∃Y4 (r3(Y3, Y4) ∧ {q4}) ∨ ∃Y5, Z (a3(Z) ∧ Y3 = Z ∧ Y5 = Z)"
    assert one_line(formula_rewriting(*chain(4), "middle", complete_data=True)) == (
        f"q ≡ ∃Y3 (({q1}) ∧ ({q2})) ∨ ∃Y2, Y4 (∃Z (a2(Z) ∧ Y2 = Z ∧ Y4 = Z) ∧ {q3} ∧ {q4})"
    )


def test_the_short_form_and_arbitrary_data():
    pair = case("r(X,Y) :- a(X). r(Y,X) :- s(X,Y). a(c).", "?(X) :- r(X,Y).")
    assert one_line(formula_rewriting(*pair, "short")) == (
        "q(X) ≡ ∃Y (r(X, Y) ∨ s(Y, X) ∨ ∃Z ((a(Z) ∨ Z = c) ∧ X = Z))"
    )


def test_latex_keeps_names_and_constants_as_text():
    pair = case("b(X) :- a(X).", r'?(X1) :- has_part(X1, "50% \\end{x}").')
    assert formula_rewriting(*pair).latex().splitlines()[1:-1] == [
        r"& q(X_{1}) \equiv \textit{has\_part}(X_{1}, \texttt{\symbol{34}50\% \symbol{92}"
        r"\symbol{92}end\{x\}\symbol{34}})"
    ]


def test_predicates_with_one_local_name_stay_apart():
    pair = case("<http://x/a>(X) :- <http://y/a>(X).", "?(X) :- <http://x/a>(X).")
    assert str(formula_rewriting(*pair)) == "q(X) ≡ <http://x/a>(X) ∨ <http://y/a>(X)"


def test_theorem_ndl_clause_by_clause():
    pair = case("r(X,Y), s(Y,X) :- a(X).", "?(X) :- r(X,Y), s(Y,Z).")
    program = circuit_rewriting(*pair, Circuit.of(parse_formula("p1 & p2 | t1")))
    found = {(str(clause.head), *sorted(map(str, clause.body))) for clause in program.clauses}
    d, g = "D(X, Y, Z)", "G{}(X, Y, Z)".format
    assert found == {
        *(("D0(Z)", atom) for atom in ["a(Z)", "r(Z, Y)", "r(Y, Z)", "s(Z, Y)", "s(Y, Z)"]),
        (d, "D0(X)", "D0(Y)", "D0(Z)"),
        (g(1), d, "r(X, Y)"),
        (g(2), d, "s(Y, Z)"),
        (g(3), d, g(1), g(2)),
        ("G4(X, Y, X)", "D(X, Y, X)", "a(X)"),
        (g(5), d, g(3)),
        (g(5), d, g(4)),
        ("answer(X)", g(5)),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [("p1 & p2 & p3 | t1", "not the hypergraph function"), ("p1 & t7", "neither an atom")],
)
def test_a_wrong_formula_or_circuit_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        formula_rewriting(*EX_CONF, parse_formula(text))
    with pytest.raises(InputError, match=message):
        circuit_rewriting(*EX_CONF, Circuit.of(parse_formula(text)))


def test_datalog_takes_no_negation():
    with pytest.raises(InputError, match="monotone"):
        circuit_rewriting(
            *EX_CONF, Circuit.of(parse_formula("p3 & t1 | p1 & t2 | p1 & p2 & p3 & ~t1"))
        )


@pytest.mark.parametrize(
    ("rules", "query", "data", "expected"),
    [
        ("a(X) :- {thing}(X).", "? :- a(X).", "", [()]),
        ("a(X) :- {thing}(X).", "?(X) :- a(X).", "r(c,d).", [("c",), ("d",)]),
        ("r(X,X) :- {thing}(X).", "?(X) :- r(X,c).", "", [("c",)]),
        ("r(X,Y) :- a(X).", "? :- r(X,Y).", "", []),
        ("r(X,Y) :- a(X). a(c).", "?(X,X,d) :- r(X,Y), r(c,Y).", "a(e).", [("c", "c", "d")]),
        ("b(Y) :- a(X).", "?(X) :- e(X), b(Y). ?(X) :- a(X).", "a(c). e(d).", [("c",), ("d",)]),
        ("b(X) :- a(X).", "? :- b(c).", "a(c).", [()]),
    ],
)
def test_edge_cases_of_every_rewriting(rules, query, data, expected):
    pair = case(rules.format(thing="<http://www.w3.org/2002/07/owl#Thing>"), query)
    assert run(circuit_rewriting(*pair), facts(data)) == set(expected)
    for form in ("witnesses", "middle"):
        assert formula_rewriting(*pair, form).evaluate(facts(data)) == set(expected)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_circuit_strategy_on_each_engine(engine):
    data = facts("a1(c). r2(d,c). r1(e,e). a2(e).")
    assert run(circuit_rewriting(*EX_CONF), data, engine) == {("c", "d"), ("e", "e")}


@pytest.mark.parametrize("engine", ENGINES)
def test_the_circuit_strategy_past_22_columns(engine):
    ontology, query = chain(23)
    program = circuit_rewriting(ontology, query)
    data = [fact.predicate(*[Constant("c")] * len(fact.args)) for fact in chain_data(23)]
    assert program.max_arity == 24
    assert run(program, data, engine) == {()}
    assert run(program, data[1:], engine) == set()


def test_a_large_d_is_refused_with_the_estimate():
    program = circuit_rewriting(*chain(4))
    values = [Predicate("a1", 1)(Constant(str(i))) for i in range(100)]
    assert require_small_domain(program, Dataset.of(values[:3])) == 3**5
    with pytest.raises(LimitError, match=r"100\^5 rows \(10,000,000,000\)(.|\n)*'auto'"):
        require_small_domain(program, Dataset.of(values))
    ontology, query = chain(4)
    require_small_data(Taxonomy(ontology), query, Dataset.of(values[:21]))
    with pytest.raises(LimitError, match=r"22\^5 rows"):
        require_small_data(Taxonomy(ontology), query, Dataset.of(values[:22]))


def test_tree_entails_takes_long_queries_and_no_cycles():
    ontology, query = chain(200)
    assert tree_entails(ontology, query, chain_data(200))
    assert not tree_entails(ontology, query, chain_data(200)[:-1])
    with pytest.raises(InputError, match="not tree-shaped"):
        tree_entails(*case("b(X) :- a(X).", "? :- r(X,Y), r(Y,Z), r(Z,X)."), [])


def test_there_is_no_way_back_from_a_rewriting_with_constants():
    encoding = clique(3, 2)
    with pytest.raises(InputError, match="constant"):
        boolean_circuit(program_for(encoding.ontology, encoding.query, "places"), encoding.labels)


def test_the_not_gate_of_nbc_negates():
    program = program_from_circuit(Circuit((Label("p"), Gate("not", (0,)))))
    assert (program.evaluate(set()), program.evaluate({"p"})) == (True, False)


def test_depth1_counts_variables_not_atoms():
    hypergraph = query_hypergraph(*case("r(X,Y) :- a(X). r(Y,X) :- b(X).", "? :- r(X,Y)."))
    assert len(hypergraph.edges) > len(hypergraph.vertices)


def test_depth1_fails_if_a_null_has_a_loop():
    ontology, star = case("r(Y,X), r(Y,Y) :- a(X).", "?(X) :- r(Y,X), r(Y,U), r(Y,V), r(Y,W).")
    report = analyze(ontology, star)
    assert (report["depth"], report["tree_witnesses"], report["hypergraph_degree"]) == (1, 8, 8)


def test_a_constraint_on_a_helper_class_is_a_query_too():
    x, a, b, helper = Variable("X"), Predicate("a", 1), Predicate("b", 1), Predicate("h", 1, True)
    ontology = Ontology((Rule((helper(x),), a(x)),), (Constraint((helper(x), b(x))),))
    pair = ontology, ontology.inconsistency
    for data, expected in [(facts("a(c). b(c)."), {()}), (facts("a(c). b(d)."), set())]:
        assert formula_rewriting(*pair).evaluate(data) == expected
        assert run(circuit_rewriting(*pair), data) == expected


def test_an_empty_union_is_false():
    nothing = Query(("X",), ())
    assert str(formula_rewriting(EX_CONF[0], nothing)) == "q(Answer1) ≡ ⊥"
    assert run(circuit_rewriting(EX_CONF[0], nothing), facts("a1(c).")) == set()
