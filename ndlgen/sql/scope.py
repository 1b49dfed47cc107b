"""Writing SQL expressions: logic that folds constants, and columns for what is used twice."""

import re
from collections.abc import Iterable, Mapping

from ndlgen.logic.strata import STOP
from ndlgen.sql.dialects import Dialect
from ndlgen.xsd.numbers import PLACES

NULL, TRUE, FALSE = "NULL", "true", "false"

_NAME = re.compile(r"\bx[0-9]+_[a-z]+\b")
_ATOMIC = re.compile(r"\w+|'[^'\\]*'")
_SHARED = {
    "boolean": "boolean",
    "integer": "integer",
    "double": "double precision",
    "single": "real",
    "ordered": "{}",
    "usual": "{}",
    "fence": " OFFSET 0",
    "position": "strpos({}, {})",
    "days": "(CAST({} AS date) - DATE '1970-01-01')",
    "joined": "string_agg({0}, {1} ORDER BY {2})",
}
_IDIOMS: Mapping[str, Mapping[str, str]] = {
    "duckdb": _SHARED
    | {
        "wide": "hugeint",
        "matches": "regexp_full_match({}, {})",
        "finds": "regexp_matches({}, {})",
        "pattern": "(?s){}",
        "part": "(?s){}",
        "quotient": "({} // {})",
        "stop": "CAST(epoch_us(timezone({} || left(CAST(random() AS VARCHAR), 0),"
        " TIMESTAMP '2000-01-01')) AS {})",
        "min": "arg_min({}, row({}))",
        "max": "arg_max({}, row({}))",
        "cased": "[^\x80-\xbf\xdf\xff-\u040f\u0450-\U0010ffff]*",
    },
    "postgres": _SHARED
    | {
        "wide": "numeric",
        "matches": "({} ~ {})",
        "finds": "({} ~ {})",
        "pattern": "^(?:{})$",
        "part": "{}",
        "quotient": "div({}, {})",
        # Unless it seems to vary, the planner evaluates it, and fails, at once.
        "stop": "CAST(CAST(has_database_privilege({} || left(CAST(clock_timestamp() AS text), 0),"
        " 'CONNECT') AS integer) AS {})",
        "ordered": '{} COLLATE "C"',
        "usual": '({} COLLATE "default")',
        "min": "(array_agg({} ORDER BY row({})))[1]",
        "max": "(array_agg({} ORDER BY row({}) DESC))[1]",
        "cased": r"[\x01-\x7f]*",
    },
    "spark": _SHARED
    | {
        "wide": "decimal(38, 0)",
        "double": "double",
        "single": "float",
        "fence": "",
        "matches": "({} RLIKE {})",
        "pattern": r"(?s)\A(?:{})\z",
        "position": "instr({}, {})",
        "days": "datediff(CAST({} AS date), DATE '1970-01-01')",
        "stop": "CAST(raise_error({}) AS {})",
        "min": "min_by({}, struct({}))",
        "max": "max_by({}, struct({}))",
    },
}


def all_of(*tests: str) -> str:
    return _connected("AND", tests, TRUE, FALSE)


def any_of(*tests: str) -> str:
    return _connected("OR", tests, FALSE, TRUE)


def negated(test: str) -> str:
    return {TRUE: FALSE, FALSE: TRUE, NULL: NULL}.get(test) or f"(NOT {test})"


def present(value: str) -> str:
    return FALSE if value == NULL else TRUE if is_literal(value) else f"({value} IS NOT NULL)"


def one_of(value: str, literals: Iterable[str]) -> str:
    listed = list(literals)
    if value == NULL or is_literal(value) or not listed:
        return TRUE if value in listed else FALSE
    return f"({value} = {listed[0]})" if len(listed) == 1 else f"({value} IN ({', '.join(listed)}))"


def case(*branches: tuple[str, str], otherwise: str = NULL) -> str:
    kept = []
    for test, value in branches:
        if test == TRUE:
            otherwise = value
            break
        kept += [] if test in (FALSE, NULL) else [(test, value)]
    while kept and kept[-1][1] == otherwise:
        kept.pop()
    parts = [f"WHEN {test} THEN {value}" for test, value in kept]
    parts += [f"ELSE {otherwise}"] * (otherwise != NULL)
    is_short = sum(map(len, parts)) < 80
    inner = " ".join(parts) if is_short else "\n" + indented("\n".join(parts))
    return (f"CASE {inner} END" if is_short else f"CASE{inner}\nEND") if kept else otherwise


def indented(sql: str) -> str:
    """No string holds a line feed, but one may hold what Python takes for a line break."""
    return "  " + sql.replace("\n", "\n  ")


def is_literal(value: str) -> bool:
    return value in (TRUE, FALSE) or value.isdigit() or bool(re.fullmatch(r"'[^']*'", value))


def _connected(word: str, tests: Iterable[str], neutral: str, decisive: str) -> str:
    kept = [test for test in dict.fromkeys(tests) if test != neutral]
    if decisive in kept:
        return decisive
    while len(kept) > 50:  # A long chain is a deep tree to a parser.
        kept = [f"({f' {word} '.join(kept[n : n + 50])})" for n in range(0, len(kept), 50)]
    return f"({f' {word} '.join(kept)})" if len(kept) > 1 else next(iter(kept), neutral)


class Scope:
    """The expressions of one SELECT. An exact number is a ``wide`` integer, times `unit`."""

    def __init__(self, dialect: Dialect, cells: bool) -> None:
        self.dialect = dialect
        self.cells = cells
        self.idioms = {**_IDIOMS[dialect.name], "text": dialect.text}
        self.unit = self.cast(f"1{'0' * PLACES}", "wide")
        self._names: dict[str, str] = {}

    def let(self, stem: str, value: str) -> str:
        """A column with this value."""
        if _ATOMIC.fullmatch(value):
            return value
        return self._names.setdefault(value, f"x{len(self._names) + 1}_{stem}")

    def idiom(self, name: str, *args: str) -> str:
        return self.idioms[name].format(*args)

    def cast(self, value: str, *types: str) -> str:
        for name in types:
            value = f"CAST({value} AS {self.idioms[name]})"
        return value

    def string(self, text: str) -> str:
        return self.dialect.string(text)

    def matches(self, value: str, pattern: str) -> str:
        whole = self.string(self.idiom("pattern", pattern))
        return FALSE if value == NULL else self.idiom("matches", value, whole)

    def stop(self, cause: str, type: str) -> str:
        return self.idiom("stop", self.string(f"{STOP}: {cause}"), self.idioms[type])

    def over(self, source: str, *uses: str) -> str:
        """A FROM clause: the source, with the columns that some expressions need.

        A planner that merged these queries would copy each value to wherever it is used.
        """
        wanted = set(_NAME.findall(" ".join(uses)))
        for value, name in reversed(self._names.items()):
            wanted.update(_NAME.findall(value) if name in wanted else ())
        levels: dict[str, int] = {}
        stages: dict[int, list[str]] = {}
        for value, name in self._names.items():
            if name in wanted:
                levels[name] = 1 + max((levels.get(n, 0) for n in _NAME.findall(value)), default=0)
                stages.setdefault(levels[name], []).append(f"{value} AS {name}")
        for level, columns in sorted(stages.items()):
            listed = indented(",\n".join(columns))
            source = f"(SELECT *,\n{listed}\nFROM {source}{self.idioms['fence']}) AS s{level}"
        return source
