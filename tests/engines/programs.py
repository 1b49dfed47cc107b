"""Programs and data for the engines' tests, and a naive evaluator to compare with."""

from itertools import pairwise

from hypothesis import strategies as st

from ndlgen.data import Dataset
from ndlgen.logic import Clause, Constant, Goal, Predicate, Program, Variable, variables
from ndlgen.read.dlgp import parse_clauses, parse_facts

X, Y = Variable("X"), Variable("Y")

AWKWARD = [
    *["", " ", " padded ", "True", "False", "None", "null", "NULL", "007", "1.10", "1e3", "??"],
    *['"', '""', 'say "hi"', '"chat"@fr', '","', "'", "it's", "`", "x,y", "p[q", "[a, b]", "a;b"],
    *["\\", "a\\", "\\n", "\\N", "\\.", '\\"', "\\u0041", "??/", "// no", "/* no", "-- no", "% no"],
    *["\t", "a\tb", "\n", "a\nb", "\r", "a\rb", "a\r\nb", "end\r", "\x01", "\x1a", "\x7f", "\x85"],
    *[
        "é",
        "猫",
        "😀",
        "\u00a0",
        "\u2028",
        "\ufeffbom",
        "%s",
        "${env:HOME}",
        "$1",
        "{x}",
        "#x",
        "_",
    ],
    *["unix", "linux", "__LINE__", "X", "answer"],
]


def program(rules, facts="", goal="answer"):
    """A program in rule syntax, in dependency order. Predicates in heads are derived."""
    clauses = tuple(parse_clauses(rules, "<test>"))
    head = next(c.head.predicate for c in clauses if c.head.predicate.name == goal)
    return built(clauses, head, parse_facts(facts, "<test>"))


def built(clauses, goal, facts=(), comment=""):
    columns = tuple(f"C{i}" for i in range(goal.arity))
    stored = {a.predicate for c in clauses for a in c.body if not a.predicate.derived}
    return Program(tuple(clauses), (Goal(goal, columns, comment),), tuple(facts), frozenset(stored))


def answer(*terms):
    return Predicate("answer", len(terms), derived=True)(*terms)


def data(text=""):
    return Dataset.of(parse_facts(text, "<test>"))


def atoms(predicate, rows):
    return [predicate(*map(Constant, row)) for row in rows]


def wide(columns):
    """A path of so many columns, through a helper as wide, with a cycle of three for data."""
    xs = [f"X{i}" for i in range(columns)]
    path = ", ".join(f"r({a}, {b})" for a, b in pairwise(xs))
    rules = f"""path({", ".join(xs)}) :- {path}.
                answer({", ".join(xs[::-1])}) :- path({", ".join(xs)}), a({xs[-1]})."""
    row = tuple("abc"[-i % 3] for i in range(columns))
    return program(rules), data("r(a, b). r(b, c). r(c, a). a(a)."), [row]


def endless():
    """A program that no engine finishes: a clique of 14 in a graph that has only 13 colours."""
    pairs = [(i, j) for j in range(14) for i in range(j)]
    rules = "answer() :- " + ", ".join(f"r(X{i}, X{j})" for i, j in pairs) + "."
    facts = " ".join(f"r(c{i}, c{j})." for i in range(13) for j in range(13) if i != j)
    return rules, facts


def evaluate(program, facts):
    """The goal's rows, sorted, by nested loops."""
    rows = {}
    for fact in (*facts, *program.facts):
        rows.setdefault(fact.predicate, set()).add(fact.args)
    for clause in program.clauses:
        matches = [{}]
        for atom in clause.body:
            extended = (
                {**dict(zip(atom.args, row, strict=True)), **match}
                for match in matches
                for row in rows.get(atom.predicate, ())
            )
            matches = [{k: v for k, v in m.items() if isinstance(k, Variable)} for m in extended]
            matches = [m for m in matches if atom.substitute(m).args in rows[atom.predicate]]
            matches = list({frozenset(m.items()): m for m in matches}.values())
        found = {clause.head.substitute(match).args for match in matches}
        rows.setdefault(clause.head.predicate, set()).update(found)
    return sorted(tuple(c.text for c in row) for row in rows.get(program.goals[0].predicate, ()))


@st.composite
def cases(draw):
    """A program with constants, repeats, empty bodies and nullary predicates, and facts for it."""
    constants = st.sampled_from(
        [Constant("c"), Constant("d"), Constant(draw(st.sampled_from(AWKWARD)))]
    )
    some_variables = st.sampled_from([Variable(name) for name in ("X", "Y", "Z", "x")])
    terms = st.sampled_from([some_variables, some_variables, constants]).flatmap(lambda s: s)
    known = [Predicate("a", 1), Predicate("A", 1), Predicate("a", 2), Predicate("r", 2)]

    def atom(predicate, terms):
        return predicate(*(draw(terms) for _ in range(predicate.arity)))

    facts = [atom(p, constants) for p in known for _ in range(draw(st.integers(0, 3)) * p.arity)]
    clauses = []
    for name in ("a", "p", "answer"):
        head = Predicate(name, draw(st.integers(0, 3)), derived=True)
        for _ in range(draw(st.integers(1, 3))):
            size = draw(st.sampled_from([2, 1, 2, 3, 0]))
            body = tuple(atom(draw(st.sampled_from(known[::-1])), terms) for _ in range(size))
            bound = st.sampled_from([*variables(body) * 3, draw(constants)])
            clauses.append(Clause(atom(head, bound), body))
        known.append(head)
    return built(clauses, head, facts[::4]), [f for i, f in enumerate(facts) if i % 4]
