"""What a mapping's SQL may reach: it reads tables, and neither opens files nor writes.

The database's own functions and views are its owner's, and are trusted. The checks here keep a
mapping from elsewhere from doing more than it seems to.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from sqlglot import TokenType, exp

from ndlgen.errors import InputError, Location
from ndlgen.mapping.binding.lookup import ascii_lower
from ndlgen.mapping.binding.statement import SourceStatement, is_balanced, span_of_names

_WRITES = (exp.DML, exp.DDL, exp.Into, exp.Lock, exp.Command, exp.NextValueFor)
_READS_OUTSIDE = (exp.Summarize, exp.Describe, exp.QueryTransform)
_BARRED_FUNCTIONS = {
    "duckdb": "nextval|setval|write_log",
    "postgres": r"nextval|setval|set_config|pg_(read|ls|file|logdir)_\w+|pg_stat_file"
    r"|lo_(import|export|creat|create|unlink|put|from_bytea)|dblink\w*|query_to_xml\w*"
    r"|ts_stat|ts_rewrite|pg_(terminate|cancel)_backend|pg_reload_conf",
    "spark": "identifier|reflect|try_reflect|java_method|read_files|cloud_files",
}
"""They write, open files, or run SQL or code that is given to them as a string."""
_DUCKDB_TABLE_FUNCTIONS = frozenset(
    ["generate_series", "range", "unnest", "json_each", "json_tree", "repeat", "repeat_row"]
)
"""Those that make rows of their arguments alone. Most of DuckDB's others open files."""
_TABLES_ONLY = "a mapping's SQL may read tables only, not files"


def require_harmless(statement: SourceStatement, location: Location | None) -> None:
    """Raise an error unless the statement is one query, which only reads tables."""
    tree, tokens = statement.tree, statement.tokens
    if (
        not isinstance(tree, exp.Query | exp.Values)
        or statement.nodes(*_WRITES)
        or any(token.token_type is TokenType.SEMICOLON for token in tokens)
        or "\0" in statement.text
        or not is_balanced(tokens)
    ):
        raise InputError("a mapping's SQL must be a single SELECT that changes nothing", location)
    parameters = statement.nodes(exp.Placeholder, exp.Parameter)
    if not all(node.find_ancestor(exp.Bracket) for node in parameters):  # list[:n] is a slice.
        raise InputError("a mapping's SQL cannot have parameters", location)
    if statement.nodes(*_READS_OUTSIDE):
        raise InputError(f"{_TABLES_ONLY}: it has SUMMARIZE, DESCRIBE or TRANSFORM", location)
    for name in _barred_calls(statement):
        hint = "if that is what you want, put it in a view of your database, and map the view"
        message = f"{_TABLES_ONLY}, and changes nothing: it cannot call {name}"
        raise InputError(message, location, hint)


def table_names(statement: SourceStatement) -> list[exp.Table]:
    """The nodes that name a table of the database, and not one that the query itself defines."""
    return [
        node
        for node in statement.nodes(exp.Table)
        if isinstance(node.this, exp.Identifier)
        and (node.db or not is_shadowed(node.this, node, statement.dialect))
    ]


def is_shadowed(name: exp.Identifier, place: Any, dialect: str) -> bool:
    """Whether a table's name, at some place in a query, would mean a common table expression."""
    own = (cte.args["alias"].this for cte in _visible(place, dialect))
    return any(_folded(other, dialect) == _folded(name, dialect) for other in own if other)


def _visible(place: Any, dialect: str) -> Iterator[exp.CTE]:
    """The common table expressions that a place can name.

    This must not err on the side of too many: DuckDB opens a name that is none of them as a file.
    """
    path = [place]
    while (node := path[-1].parent) is not None:
        if isinstance(node, exp.With):
            before = path[-1].index or 0
            if node.args.get("recursive"):
                before = None if dialect == "postgres" else before + _is_recursive_term(path)
            yield from node.expressions[:before]
        elif (clause := node.args.get("with_")) and clause is not path[-1]:
            yield from clause.expressions
        path.append(node)


def _is_recursive_term(path: list[Any]) -> bool:
    """Whether a path up to a common table expression comes from the right side of its UNION."""
    body = path[-1].this and path[-1].this.unnest()
    is_union = type(body) is exp.Union and not body.args.get("by_name")
    return is_union and any(node is body.expression for node in path)


def _folded(name: exp.Identifier, dialect: str) -> str:
    is_exact = dialect == "postgres" and name.args.get("quoted")
    return name.name if is_exact else ascii_lower(name.name)


def _barred_calls(statement: SourceStatement) -> Iterator[str]:
    for token, following in pairwise(statement.tokens):
        is_call = following.token_type is TokenType.L_PAREN
        if is_call and re.fullmatch(_BARRED_FUNCTIONS[statement.dialect], token.text.lower()):
            yield token.text
    if statement.dialect != "duckdb":
        return
    for node in statement.nodes(exp.Table, exp.Lateral):
        source = node.this
        if isinstance(source, exp.Subquery | exp.Unnest) or (
            isinstance(node, exp.Table) and isinstance(source, exp.Identifier)
        ):
            continue
        span = span_of_names([source]) if isinstance(source, exp.Func) else None
        name = statement.text[span.start : span.end] if span else node.sql("duckdb")
        if name.lower() not in _DUCKDB_TABLE_FUNCTIONS:
            yield name
