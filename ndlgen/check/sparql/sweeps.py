"""Every function, operator and aggregate, applied to tables of values at the edges of their types.

One query applies several functions to every value, or to every pair, so a single run of an engine
makes thousands of comparisons. A value at which a program stops would hand the whole query to
Python, and then nothing would be tested. So those values have small cases of their own.

An engine sees one spelling of each value, so each odd spelling here has a value that no other has.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random

from ndlgen.check.sparql.case import IN_SQL, ON_VALUES, Reach, SparqlCase, bundled
from ndlgen.check.sparql.generate import PROLOGUE, taxonomy_of
from ndlgen.check.sparql.terms import NAMESPACE, STANDARD, plain, typed
from ndlgen.logic import Atom, Constant, Predicate
from ndlgen.logic.terms import literal
from ndlgen.xsd.literals import n_triples

_EXACT = typed(integer="0 1 -1 2 -3 +07 10 999", decimal="0.5 -0.5 2.5 -2.25 0.1 3.0 99.999 .003")
_LARGE = typed(
    integer="2147483647 2147483648 -2147483648 -2147483649 9007199254740992 9007199254740993",
    decimal="1.000000000000000001",
)
_FLOATING = typed(double="1.5 -2.5 2.5 0.1 1e0 -0.25", float="0.1 2.5")
_ZEROS_AND_BEYOND = typed(double="0 -0 NaN INF -INF")
_BOUNDED = typed(
    int="5", byte="-128 -129 127 128", unsignedByte="255 -1", positiveInteger="0 1", integer="1.5"
)
_NUMBERS = [*_EXACT, *_LARGE, *_FLOATING, *_ZEROS_AND_BEYOND]
_TAGGED = [
    *(literal(text, language="en") for text in ("a", "ab", "")),
    *(literal("b", language=tag) for tag in ("en-gb", "fr", "eng")),
]
_ASCII = plain("", "a", "b", "ab", "aba", "B", "Ab c", "a\nb", "a.b", "%", "_", "a'b", 'a"\\', "a1")
_STRINGS = [*_ASCII, *plain("é", "a𝄞b", "\uffee", "urn:x:a", '"a"@en'), *_TAGGED]
_TIMES = typed(
    dateTime="2020-01-01T00:00:00Z 2019-12-31T18:29:59-05:30 2020-01-01T05:45:00.5+05:45"
    " 2020-01-01T00:00:01Z 2020-01-01T14:00:00 2020-01-01T14:00:00.001 2019-12-31T10:00:00"
    " 2020-02-29T23:58:59.5+14:00 2020-03-01T00:00:00Z 1969-12-31T23:59:59Z 2021-02-29T00:00:00",
    date="2020-01-01 2020-01-02Z 2020-01-01Z 1900-03-01-05:00 2020-13-01",
    dateTimeStamp="1999-11-30T23:59:59Z 1999-11-30T23:59:59",
)
_CELLS = plain(
    *("7", "007", "10", "9", "-1.5", "1e1", ".5", "true", "False", "0", "1", "x", "", "INF"),
    *("2020-01-01", "2020-02-30", "2020-01-01 06:00:00+01", "2020-01-01T05:00:00Z"),
)
_OTHERS = [
    *typed(boolean="true false maybe", integer="three"),
    *(literal(text, NAMESPACE + "type") for text in "ab"),
    *map(Constant, (NAMESPACE + "a", NAMESPACE + "b", "_:one")),
]
_MIXED = [*_OTHERS, *_EXACT[:2], _FLOATING[4], *_ASCII[:2], _TAGGED[0], _TIMES[0], *plain("1")]
_EVERYTHING = [*_NUMBERS, *_BOUNDED, *_STRINGS, *_TIMES, *_CELLS, *_OTHERS]

_COMPARISONS = ("?m = ?n", "?m < ?n", "?m <= ?n")
_PATTERNS = ("^a", "b$", "^.$", "a.b", r"a\\.b", "^[a-b]+$", "[^a]", "^(ab|B)a?$", "^a{2,3}|%")
_CLASSES = (r"\\d", r"\\s", r"^\\w+$", r"\\W", r"^\\D*$")
_PARTS_OF_TIMES = ("YEAR", "MONTH", "DAY", "HOURS", "MINUTES", "SECONDS")


@dataclass(frozen=True)
class _Sweep:
    """Expressions of ``?m``, and perhaps of ``?n``, which take all the values of a table.

    Each of the ``tables`` has the values of ``?m`` and those of ``?n``. Both variables are also
    left unbound once. ``{}`` in an expression stands for one of the values, written as a constant.
    """

    aimed_at: frozenset[str]
    expressions: Sequence[str]
    tables: Sequence[tuple[Sequence[Constant], Sequence[Constant]]]
    semantics: str | None = None


def _each(form: str, fillings: Sequence[str]) -> list[str]:
    return [form.replace("#", filling) for filling in fillings]


_SHORT = [*_EXACT, *_FLOATING[:-2], *_ZEROS_AND_BEYOND]
_SWEEPS = (
    _Sweep(ON_VALUES, ["!?m"], [(typed(boolean="1 0"), ())]),
    _Sweep(
        ON_VALUES,
        [
            *_each("#(?m)", ["isIRI", "isBlank", "isLiteral", "isNumeric", "BOUND", "!"]),
            *_each("#(?m)", ["STR", "LANG", "DATATYPE"]),
            *("IF(?m, 1, 'no')", "COALESCE(?never, ?m, 2)"),
        ],
        [(_EVERYTHING, ())],
        "certain",
    ),
    _Sweep(
        ON_VALUES,
        _COMPARISONS,
        [
            *((table, table) for table in (_SHORT, [*_LARGE, *_EXACT[:3]], _TIMES, _STRINGS)),
            (_CELLS, [*_CELLS, *_MIXED]),
            (_FLOATING[-2:], [*_EXACT, *_FLOATING[-2:]]),
        ],
        "certain",
    ),
    _Sweep(
        ON_VALUES,
        [*_COMPARISONS[:2], "sameTerm(?m, ?n)", "?m && ?n", "?m || ?n"],
        [(_MIXED, _MIXED), (_CELLS, _CELLS[:4])],
        "w3c",
    ),
    _Sweep(
        IN_SQL,
        _COMPARISONS,
        [(_LARGE, typed(double="9007199254740992 2147483648")), (_NUMBERS, _FLOATING)],
    ),
    _Sweep(
        ON_VALUES,
        [*_each("#(?m, ?n)", ["CONTAINS", "STRSTARTS", "STRENDS"]), "?m IN (1, 'a', :a, 0.5)"],
        [([*_STRINGS, *_OTHERS[-3:], *_EXACT[:3]], _STRINGS)],
    ),
    _Sweep(
        ON_VALUES,
        [*_each("?m # ?n", "+-*/"), *_each("DATATYPE(?m # ?n)", "+/")],
        [(_EXACT, _EXACT)],
    ),
    _Sweep(
        IN_SQL,
        [*_each("?m # ?n", "+-*/"), "DATATYPE(?m * ?n)", "?m + ?n < 2.6", "-?m"],
        [([*_SHORT, *_FLOATING[-2:], *_ASCII[:2]], [*_EXACT[1:9], *_FLOATING])],
    ),
    _Sweep(
        IN_SQL,
        [
            *("?m IN (1, 2.5, 0.1, 9007199254740993, 'a', 'ab', :a, :b)", "?m NOT IN (0, 2, -3)"),
            *("?m > {}", "?m != {}", "{} >= ?m", "STR(?m) < 'a'", "(?m < 1) = (?m = 0)"),
        ],
        [([*_NUMBERS, *_STRINGS, *_OTHERS, *_TIMES[:3]], ())],
    ),
    _Sweep(
        IN_SQL,
        [
            *("STR(?m) < '9'", "STR(?m) = 7", "STR(?m) < ?n", "STR(?m) IN ('7', 10)"),
            *("CONCAT(?m) + 1", "IF(?n, STR(?m), ?m) < 8", "COALESCE(LCASE(?m), ?n) >= ?n"),
        ],
        [([*_CELLS, *_EXACT[:3]], _CELLS[:5])],
        "certain",
    ),
    _Sweep(
        IN_SQL,
        [*_each("#(?m)", ["ABS", "CEIL", "FLOOR", "ROUND"]), "DATATYPE(ROUND(?m))", "STR(?m + 1)"],
        [([*_NUMBERS, *typed(decimal="-2.5 -2.51 2.49 0.999"), *_BOUNDED, *_ASCII[:2]], ())],
    ),
    _Sweep(
        IN_SQL,
        _each("xsd:#(?m)", ["integer", "int", "decimal", "float", "double", "boolean", "string"]),
        [([*_NUMBERS, *_CELLS, *_OTHERS, *_TAGGED[:1], *_TIMES[:1]], ())],
    ),
    _Sweep(
        IN_SQL,
        [*_each("#(?m)", _PARTS_OF_TIMES), "xsd:date(?m)", "xsd:dateTime(?m)"],
        [([*_TIMES, *_CELLS[-5:], *_EXACT[:1]], ())],
    ),
    _Sweep(
        IN_SQL,
        [
            *_each("#(?m, ?n)", ["STRBEFORE", "STRAFTER", "CONCAT"]),
            *("langMatches(LANG(?m), ?n)", "STRLEN(?m)", "CONCAT(?n, '-', ?m)"),
        ],
        [([*_STRINGS, *_EXACT[:1]], [*_ASCII[:4], *_TAGGED, *plain("𝄞", "*", "en", "EN-gb", "e")])],
    ),
    _Sweep(
        IN_SQL,
        ["SUBSTR(?m, ?n)", "SUBSTR(?m, 2, ?n)", "SUBSTR(?m, ?n, 1)", "SUBSTR(?m, 1, 0)"],
        [([*_STRINGS, *_EXACT[:1]], typed(integer="1 2 3 9"))],
    ),
    _Sweep(
        IN_SQL,
        [
            *_each('REGEX(?m, "#")', [*_PATTERNS, *_CLASSES]),
            *('REGEX(?m, "^[a-b]B", "i")', 'REGEX(?m, "a.b", "s")', "UCASE(?m)", "LCASE(?m)"),
        ],
        [([*_ASCII, *plain("aa", "a\n", "axb"), *_TAGGED, *_OTHERS[-3:], *_EXACT[:1]], ())],
    ),
)
_FILTERS = ("?m = 1", "?m IN (2, 10, 'b', 'B')", "!(?m = 'a')", "?m >= 2 && ?m < 10 || !?m")
"""A FILTER need not tell an error from false, and so is compiled otherwise than a BIND."""
_STOPS = (
    ("?m + 1", typed(integer="9" * 40)),
    ("?m * ?m", typed(integer="9" * 19)),
    ("?m > 0.333333333333333333", typed(decimal=f"0.{'3' * 25}")),
    ("1e0 / ?m", typed(double="0")),
    ("?m < '2020-01-01T00:00:00Z'^^xsd:dateTime", typed(dateTime="2019-12-31T24:00:00Z")),
    ("?m = 'a'", typed(token="a")),
    ("UCASE(?m)", plain("ß")),
    (r'REGEX(?m, "\\d")', plain("٣")),
    ("SUBSTR('abc', ?m, 2)", typed(integer="0 -1")),
)
"""Expressions with values that an engine cannot treat exactly. It must stop, or be right."""
_AGGREGATES = (
    (
        ON_VALUES,
        ["SUM(?m)", "SUM(DISTINCT ?m)", "COUNT(?m)", "COUNT(DISTINCT ?m)"],
        [_EXACT[:5], _EXACT[8:], [*_EXACT[:3], *_ASCII[1:2]]],
    ),
    (
        ON_VALUES,
        ["MIN(?m)", "MAX(?m)", "SAMPLE(?m)"],
        [_EXACT, _NUMBERS, _STRINGS, _TIMES, _MIXED],
    ),
    (
        IN_SQL,
        ["AVG(?m)", "AVG(DISTINCT ?m)", "SUM(?m)", "COUNT(DISTINCT *)"],
        [_EXACT[:5], _EXACT[8:], [*_EXACT[:3], *_FLOATING[:3]], _MIXED],
    ),
    (
        IN_SQL,
        ["GROUP_CONCAT(?m)", "GROUP_CONCAT(DISTINCT ?m; SEPARATOR = '\\'|')"],
        [_ASCII[:6], _STRINGS, _MIXED],
    ),
)
_ALSO_BY_PYOXIGRAPH = (
    *_each("?m # ?n", ["=", "!=", "<", ">", "<=", ">=", "+", "-", "*", "&&", "||"]),
    *_each("#(?m)", ["-", "!", "ABS", "CEIL", "FLOOR", "STR", "LANG", "isNumeric", "STRLEN"]),
    *("?m - ?n - 1", "?m + ?n * 2", "?m NOT IN (1, 2)", "IF(?m < ?n, ?m, ?n)"),
    *("STRLANG(?m, 'en')", "STRDT(?m, :t)", "REPLACE(?m, '(a)(b?)', '$2-$1')", "UCASE(?m)"),
    *_each("#(?m, ?n)", ["CONTAINS", "STRENDS", "STRBEFORE", "STRAFTER", "CONCAT"]),
)
_V, _W, _P = (Predicate(NAMESPACE + letter, 2) for letter in "vwp")
_A = Predicate(NAMESPACE + "A", 1)


def expression_sweeps(rng: Random) -> Iterator[SparqlCase]:
    for sweep in _SWEEPS:
        yield _swept(rng, sweep)
    filters = bundled(f"?s :v ?m FILTER({condition})" for condition in _FILTERS)
    yield _case(f"SELECT ?part ?s {filters}", _numbered(_V, _EVERYTHING), IN_SQL, "certain")
    for aimed_at, aggregates, tables in _AGGREGATES:
        yield from _grouped(rng, aimed_at, aggregates, tables)
    yield from _ordered(rng)
    for values in STANDARD["numbers"], STANDARD["strings"]:
        # No engine has this feature: the case is there to test the reference.
        sweep = _Sweep(frozenset(["pyoxigraph"]), _ALSO_BY_PYOXIGRAPH, [(values, values)], "w3c")
        yield replace(_swept(rng, sweep), is_standard=True)


def stopping_cases() -> Iterator[SparqlCase]:
    for expression, values in _STOPS:
        query = f"SELECT ?s ?e {{\n?s :v ?m .\nBIND({expression} AS ?e)\n}}"
        yield _case(query, _numbered(_V, values), ON_VALUES, "certain")


def _swept(rng: Random, sweep: _Sweep) -> SparqlCase:
    """``?s`` has the value ``?m`` and ``?t`` has ``?n``. They are paired within each table."""
    none = _name("none")
    facts = [_A(none)]
    for number, (values, others) in enumerate(sweep.tables):
        table = _name(f"table{number}")
        own = [*_numbered(_V, values, f"s{number}_"), *_numbered(_W, others, f"t{number}_")]
        facts += [*own, _P(none, table), *(_P(fact.args[0], table) for fact in own)]
    lines = ["{ ?s :v ?m } UNION { ?s a :A } ?s :p ?table ."]
    if any(others for _, others in sweep.tables):
        lines.append("{ ?t :w ?n } UNION { ?t a :A } ?t :p ?table .")
    constants = [n_triples(value.text) for value in sweep.tables[0][0] if value.literal]
    results = [f"?e{number}" for number in range(len(sweep.expressions))]
    for expression, result in zip(sweep.expressions, results, strict=True):
        lines.append(f"BIND({expression.replace('{}', rng.choice(constants))} AS {result})")
    query = "\n".join([f"SELECT DISTINCT ?s ?t {' '.join(results)} {{", *lines, "}"])
    return _case(query, facts, sweep.aimed_at, sweep.semantics or rng.choice(["certain", "w3c"]))


def _grouped(
    rng: Random,
    aimed_at: frozenset[str],
    aggregates: Sequence[str],
    tables: Sequence[Sequence[Constant]],
) -> Iterator[SparqlCase]:
    """Groups of up to four members, whose values may repeat or be unbound. Then no group at all."""
    facts = []
    for number in range(16 * len(tables)):
        table, group = tables[number % len(tables)], _name(f"g{number}")
        for place in range(rng.randint(1, 4)):
            facts.append(_P(group, member := _name(f"g{number}m{place}")))
            facts += [_V(member, rng.choice(table))] if rng.random() < 0.95 else []
    shown = " ".join(f"({each} AS ?e{number})" for number, each in enumerate(aggregates))
    by_group = f"SELECT ?g {shown} {{ ?g :p ?s OPTIONAL {{ ?s :v ?m }} }} GROUP BY ?g"
    of_nothing = f"SELECT ({aggregates[0]} AS ?e0) {{ ?m :v ?m }}"
    query = f"SELECT * {bundled([by_group, of_nothing])}"
    yield _case(query, facts, aimed_at, rng.choice(["certain", "w3c"]))


def _ordered(rng: Random) -> Iterator[SparqlCase]:
    facts = [*_numbered(_V, _EVERYTHING), _A(_name("none"))]
    for key, semantics in zip(rng.sample(["?m", "DESC(?m)"], 2), ["certain", "w3c"], strict=True):
        query = f"SELECT ?s {{ {{ ?s :v ?m }} UNION {{ ?s a :A }} }} ORDER BY {key} ?s"
        yield replace(_case(query, facts, IN_SQL, semantics), reach=Reach.PRINTED_TOO)


def _case(
    query: str, facts: Sequence[Atom], aimed_at: frozenset[str], semantics: str
) -> SparqlCase:
    return SparqlCase(taxonomy_of(), PROLOGUE + query, tuple(facts), semantics, aimed_at=aimed_at)


def _numbered(predicate: Predicate, values: Sequence[Constant], stem: str = "s") -> list[Atom]:
    return [predicate(_name(f"{stem}{number}"), value) for number, value in enumerate(values)]


def _name(local: str) -> Constant:
    return Constant(NAMESPACE + local)
