"""Programs as SQL over one table for each stored predicate, with text columns c0 and c1.

>>> from ndlgen.logic import Clause, Predicate, Variable
>>> x, y, answer = Variable("X"), Variable("Y"), Predicate("answer", 1, derived=True)
>>> clause = Clause(answer(x), (Predicate("Person", 1)(x), Predicate("knows", 2)(y, x)))
>>> print(emit(Program((clause,), (Goal(answer, ("X",)),))))
-- Reads these tables, whose columns are text and never NULL:
--   "Person" (c0)
--   "knows" (c0, c1)
<BLANKLINE>
WITH "answer" AS (
  SELECT DISTINCT c0 FROM "Person" WHERE c0 IN (SELECT c1 FROM "knows")
)
SELECT c0 AS "X" FROM "answer";
<BLANKLINE>
"""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, cast

from ndlgen.errors import InputError
from ndlgen.logic import Goal, Predicate, Program
from ndlgen.logic.fresh import distinct_names
from ndlgen.logic.terms import UNBOUND
from ndlgen.sql.chains import Relation, after, barriers, needed, staged
from ndlgen.sql.dialects import DIALECTS, DUCKDB, POSTGRES, SPARK, STYLE, Dialect, SqlType
from ndlgen.sql.printer import printed
from ndlgen.sql.relations import relations, table_names
from ndlgen.sql.select import column_names
from ndlgen.sql.tree import Cast, ColumnRef, FromItem, Operation, Scalar, SelectQuery

if TYPE_CHECKING:
    from ndlgen.sql.recursion import Loop

__all__ = ["DUCKDB", "POSTGRES", "SPARK", "STYLE", "Dialect", "Relation", "emit", "table_names"]

# Some reader acts on each even in a comment: Spark on "${" and a final backslash, shells on NUL.
_UNSAFE_IN_COMMENTS = re.compile(r"[\x00-\x1f\x7f]|(?<=\$)(?=\{)|(?<=\\)\Z")


def emit(program: Program, dialect: str = "duckdb", namespace: str | None = None) -> str:
    """A query for a program's one goal. Several goals, or a namespace, give a view for each."""
    sql = dialect_named(dialect)
    require_features(program, sql)
    names = table_names(program, sql)
    return script(program, sql, namespace, _inputs(program, names), names, relations(program, sql))


def dialect_named(name: str) -> Dialect:
    if name not in DIALECTS:
        raise InputError(f"unknown dialect '{name}'", hint=f"choose from {', '.join(DIALECTS)}")
    return DIALECTS[name]


def require_features(program: Program, sql: Dialect) -> None:
    if strata := program.strata:
        from ndlgen.emit.stratified import require

        listed = (feature for listing in strata.listings.values() for feature in listing.features)
        require([*strata.features, *listed], f"SQL for {sql.name}", sql.features)


def script(
    program: Program,
    sql: Dialect,
    namespace: str | None,
    heading: str,
    names: Mapping[Predicate, str],
    everything: Sequence[Relation],
) -> str:
    """The statements for a program's goals, given the relations that define them."""
    if namespace is not None and STYLE.spell(namespace) != namespace:
        raise InputError(
            f"'{namespace}' cannot be a namespace", hint=f"try '{STYLE.spell(namespace)}'"
        )
    strata, sections = program.strata, [_comment(program.library), _comment(heading)]
    for goal in program.goals:
        listing = strata.listings.get(goal.predicate) if strata else None
        chain = needed(everything, names[(listing or goal).predicate])
        for relation in (relation for relation in chain if not relation.body):
            raise cast("Loop", relation).refusal()
        gaps = strata.gaps.get(goal.predicate, ()) if strata else ()
        result = _result(goal, chain[-1].name, sql, gaps, bool(listing and listing.is_ranked))
        if len(program.goals) == 1 and namespace is None and not program.library:
            statements = _query(result, chain, sql)
        else:
            view = f"{namespace}_{goal.predicate.name}" if namespace else goal.predicate.name
            if len(view) > sql.max_name:
                message = (
                    f"{sql.name} would cut the name of the view {view} at {sql.max_name} bytes"
                )
                raise InputError(message, hint="choose a shorter --namespace or --name")
            statements = _view(sql.identifier(view), result, chain, sql)
        sections.append(_comment(goal.comment) + "\n\n".join(statements) + "\n")
    return "\n".join(filter(None, sections))


def _query(result: SelectQuery, chain: Sequence[Relation], sql: Dialect) -> list[str]:
    """One statement where the dialect allows it; otherwise temporary tables come first."""
    apart = barriers(chain)
    if len(chain) <= sql.max_ctes:
        return [printed(after(chain, result, apart), sql) + ";"]
    *stored, last = staged(chain, sql, apart)
    creations = [f"{sql.create_table.format(r.name)}\n{r.query};" for r in stored]
    return [*creations, printed(after([last], result), sql) + ";"]


def _view(name: str, result: SelectQuery, chain: Sequence[Relation], sql: Dialect) -> list[str]:
    query = printed(after(chain, result, barriers(chain)), sql)
    allowance = sql.allow_ctes.format(2 * len(chain)) if len(chain) > sql.max_ctes else ""
    return [*filter(None, [allowance]), f"{sql.create_view.format(name)}\n{query};"]


def _result(
    goal: Goal, name: str, sql: Dialect, gaps: Collection[int], is_ranked: bool
) -> SelectQuery:
    """The goal's rows under the query's own names, with NULL where a variable is unbound."""
    source = (FromItem(name),)
    if not goal.columns:
        holds = Operation("EXISTS ({})", (SelectQuery(((1, ""),), source, compact=True),))
        return SelectQuery(((holds, name),), compact=True)
    titles = distinct_names([STYLE.spell(column) for column in goal.columns], ignore_case=True)
    cells: list[Scalar] = [ColumnRef(column) for column in column_names(len(titles))]
    for place in gaps:
        cells[place] = Operation("nullif({}, {})", (cells[place], UNBOUND.text))
    columns = tuple(zip(cells, map(sql.identifier, titles), strict=True))
    order = (Cast(ColumnRef(f"c{len(titles)}", name), SqlType.BIGINT),) if is_ranked else ()
    return SelectQuery(columns, source, order_by=order, compact=True)


def _inputs(program: Program, names: Mapping[Predicate, str]) -> str:
    lines = [
        f"  {names[p]} ({', '.join(column_names(p.arity))})"
        + (f" for <{p.name}>" if p.name != p.local_name else "")
        for p in program.inputs
    ]
    heading = "Reads these tables, whose columns are text and never NULL:"
    return "\n".join([heading, *lines]) if lines else ""


def _comment(text: str) -> str:
    return "".join(f"-- {_UNSAFE_IN_COMMENTS.sub(' ', line)}\n" for line in text.splitlines())
