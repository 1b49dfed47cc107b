"""The query for each view, stratum and cycle of an unfolded program."""

from collections.abc import Collection, Iterator, Sequence, Set

from ndlgen.identifiers import fresh_names
from ndlgen.logic import Predicate
from ndlgen.logic.recursion import Cycle
from ndlgen.logic.strata import Stratum
from ndlgen.mapping.model.selects import Branch, Scan, View
from ndlgen.mapping.model.simplify import has_no_repeats
from ndlgen.mapping.translation.lexical import Lexical
from ndlgen.mapping.translation.optional import OuterJoin, with_outer_joins
from ndlgen.mapping.translation.selects import SelectWriter, divided
from ndlgen.mapping.translation.terms import datatypes_of
from ndlgen.sql.chains import Relation
from ndlgen.sql.dialects import STYLE, Dialect
from ndlgen.sql.recursion import relations_of
from ndlgen.sql.schema import Table
from ndlgen.sql.select import listing, united
from ndlgen.sql.shape import MAX_BRANCHES
from ndlgen.sql.tree import SqlQuery, all_from


class Translation:
    """``names`` has each layer's quoted name. None is the name of one of the ``tables``."""

    def __init__(
        self, layers: Sequence[View | Stratum | Cycle], dialect: Dialect, tables: Collection[str]
    ) -> None:
        self._layers, self._dialect = layers, dialect
        self._lexical = Lexical(dialect)
        groups = (x.predicates if isinstance(x, Cycle) else [x.predicate] for x in reversed(layers))
        predicates = [predicate for group in groups for predicate in group]
        # A cycle also uses its name with more words after it.
        taken = [*tables, *(table.partition(" ")[0] for table in tables)]
        chosen = fresh_names([p.name for p in predicates], STYLE, taken)
        self.names = dict(zip(predicates, map(dialect.identifier, chosen), strict=True))

    def relations(self, coerces: bool = True, shown: Collection[Predicate] = ()) -> list[Relation]:
        """Those that are to be ``shown`` have their terms as they are printed."""
        selects = [s for v in self._layers if isinstance(v, View) for s in v.selects or ()]
        bags, datatypes, found = _bags(selects), datatypes_of(self._layers), []
        for layer in self._layers:
            if isinstance(layer, View):
                found.append(self._union(layer, bags, layer.predicate in shown))
            elif isinstance(layer, Cycle):
                found += relations_of(layer, self.names, self._dialect)
            else:
                from ndlgen.sql.layers import LayerWriter

                found += LayerWriter(self.names, self._dialect, coerces, datatypes).relations(layer)
        return found

    def _union(self, view: View, bags: Set[Table], is_shown: bool) -> Relation:
        parts, is_set = with_outer_joins(view.selects or (), view.forms), view not in bags
        branches: list[SqlQuery] = []
        rows = []
        for part in parts:
            writer = SelectWriter(self._lexical, self.names, is_shown)
            if isinstance(part, OuterJoin):
                query = writer.outer_join(part, view.forms)
            else:
                query = writer.query(part, view.forms)
            if query.sources or query.where:
                distinct = is_set and len(parts) == 1 and _may_repeat(part, bags)
                branches.append(query._replace(distinct=distinct))
            else:
                rows.append([value for value, _ in query.columns])
        width = len(view.columns)
        branches += [listing(width, rows)] if rows else []
        while len(branches) > MAX_BRANCHES:
            starts = range(0, len(branches), MAX_BRANCHES)
            unions = (united(width, branches[n : n + MAX_BRANCHES], False) for n in starts)
            branches = [all_from(union, "part") for union in unions]
        reads = tuple(n for part in parts for scan in _scans(part) for n in self._reads(scan.table))
        whole = united(width, branches, is_set)
        return Relation(self.names[view.predicate], whole, reads, self._dialect)

    def _reads(self, table: Table) -> tuple[str, ...]:
        return (self.names[table.predicate],) if isinstance(table, View) else table.reads


def _scans(part: Branch | OuterJoin) -> Iterator[Scan]:
    for select in (part.required, part.optional) if isinstance(part, OuterJoin) else (part,):
        yield from select.all_scans()


def _bags(selects: Sequence[Branch]) -> set[Table]:
    """The views that keep their repeats, which would cost more to remove than to carry.

    A view that is only tested may. Repeats multiply in a join, so there just one view may: the
    largest of those that keep all the arguments of their facts.
    """
    scanned = {scan.table for select in selects for scan in select.all_scans()}
    return scanned.difference(*map(_needed_as_sets, selects))


def _needed_as_sets(select: Branch) -> list[Table]:
    tables = [scan.table for scan in divided(select)[0]]
    whole = [t for t in tables if isinstance(t, View) and t.is_whole and tables.count(t) == 1]
    largest = max(whole, key=_bulk, default=None)
    return [table for table in tables if table is not largest]


def _bulk(view: View) -> tuple[int, int]:
    return len(view.columns), sum(len(select.scans) for select in view.selects or ())


def _may_repeat(part: Branch | OuterJoin, bags: Set[Table]) -> bool:
    if isinstance(part, OuterJoin):
        joins = [(select, list(select.scans)) for select in part.selects]
    else:
        joins = [(part, divided(part)[0])]
    return any(
        any(scan.table in bags for scan in joined) or not has_no_repeats(select, joined)
        for select, joined in joins
    )
