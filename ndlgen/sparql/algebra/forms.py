"""From a query as it was parsed to the form that is answered. `prepared` shows the passes."""

from dataclasses import replace

from ndlgen.errors import LimitError, Location
from ndlgen.logic.expressions import named_in
from ndlgen.logic.query import CQ, Query, SortKey
from ndlgen.logic.terms import TRIPLE, UNBOUND, Constant, Variable
from ndlgen.sparql.algebra import alternatives as ucq
from ndlgen.sparql.algebra.blocks import Blocks
from ndlgen.sparql.algebra.orders import with_inherited_orders
from ndlgen.sparql.algebra.patterns import Select
from ndlgen.sparql.algebra.query import AlgebraQuery
from ndlgen.sparql.algebra.strings import with_known_strings


def prepared(query: AlgebraQuery, certain: bool, location: Location) -> Query | AlgebraQuery:
    """A plain `Query` if that says the same. Unless ``certain``, the semantics is the W3C's."""
    select = query.select
    makes_nodes = not named_in(query.template) <= {*select.columns}
    shows_duplicates = query.template is None or makes_nodes or select.slices
    try:
        if certain and (plain := _plain(query)):
            return plain
        bag = not certain and not select.distinct and shows_duplicates
        select = with_inherited_orders(select, is_listed=query.lists)
        select = with_known_strings(select) if certain else select
        select = Blocks(named_in(select), anonymous=certain).select(select, bag)
        return replace(query, select=select, coerces=certain)
    except LimitError as error:
        raise LimitError(error.message, location) from None


def with_duplicates(query: Query) -> AlgebraQuery:
    """A union of CQs as the W3C would answer it: once for each way to match named values."""
    hidden = [(n, v) for n, cq in enumerate(query.disjuncts) for v in cq.existential]
    cqs = [
        CQ((*cq.answer, Constant(str(n)), *(v if m == n else UNBOUND for m, v in hidden)), cq.atoms)
        for n, cq in enumerate(query.disjuncts)
    ]
    width = len(query.columns) + 1 + len(hidden)
    columns = tuple(Variable(f"C{number}") for number in range(width))
    shown = columns if query.columns else ()
    return AlgebraQuery(
        query.columns, Select(ucq.block(columns, cqs), shown), False, text=str(query)
    )


def _plain(query: AlgebraQuery) -> Query | None:
    select = query.select
    is_plain = (
        query.template is None
        and ucq.is_conjunctive(select.pattern)
        and TRIPLE not in query.predicates
        and select.pattern.certain.issuperset(select.columns)
        and all(key in select.columns for key, _ in select.order)
    )
    if not is_plain:
        return None
    cqs = ucq.conjunctive_queries(ucq.alternatives(select.pattern), select.columns)
    if not all(cq.atoms for cq in cqs):
        return None
    order = tuple(SortKey(select.columns.index(key), down) for key, down in select.order)
    return Query(query.columns, cqs, order, select.offset, select.limit, query.lists)
