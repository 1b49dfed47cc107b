"""Making a query and its data spell each value alike.

Engines match text, and ``1``, ``01`` and ``1.0`` are one value. So before a query runs, one
spelling is chosen for each value that it may match. `Shaped` tells which columns and constants of
a query take part in that, and then writes the query with the chosen spellings.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from ndlgen.logic import CQ, Atom, Constant, Ontology, Query, Variable
from ndlgen.logic.expressions import Call
from ndlgen.logic.functions import AGGREGATES, AS_JOINED, EQUALITY, FUNCTIONS, ValueKind
from ndlgen.logic.ontology import Position
from ndlgen.logic.spellings import Spellings
from ndlgen.logic.trees import every, replaced
from ndlgen.logic.usage import Usage
from ndlgen.sparql.algebra import (
    AlgebraQuery,
    Block,
    Extend,
    Group,
    Match,
    Path,
    Pattern,
    Select,
    Values,
)
from ndlgen.sparql.algebra.strings import with_known_strings
from ndlgen.sparql.provenance import Flow, Provenance


class Shaped:
    """A query whose variable classes and properties have been replaced by the names they may be.

    ``holds_strings`` tells the columns of the data that are declared to hold strings only. The
    query then compares their values as strings, even those that look like numbers.
    """

    def __init__(
        self, query: AlgebraQuery, holds_strings: Callable[[Position], bool] | None = None
    ) -> None:
        if holds_strings and query.coerces:
            query = replace(query, select=with_known_strings(query.select, holds_strings))
        self.query = query
        self._flow = Flow.of(query)
        self._joined: set[Provenance] = set().union(*self._flow.joined)

    @property
    def constants(self) -> list[str]:
        """Those that must be spelt as the data is, besides the ones in triple patterns."""
        joined = sorted(origin for origin in self._joined if isinstance(origin, Constant))
        return [constant.text for constant in (*joined, *self._flow.compared)]

    @property
    def joins_results(self) -> bool:
        """Whether a number or a date that the query computes is then joined on."""
        return any(isinstance(origin, Variable) for origin in self._joined)

    @property
    def sources(self) -> list[list[Position]]:
        """For each column of the answers, the columns of the data that its values come from."""
        columns = self.query.select.columns[: len(self.query.columns)]
        return [_columns(self._flow.shown[column]) for column in columns]

    def blocks(self) -> list[Query]:
        stored = [CQ(m.variables, (m.atom,)) for m in every(Match, self.query.select)]
        return [*(b.query for b in every(Block, self.query.select)), Query((), tuple(stored))]

    def note(self, usage: Usage, ontology: Ontology) -> None:
        """Add what the query does with its blocks' columns."""
        for group in self._flow.joined:
            usage.join(columns := ontology.feeding(*_columns(group)))
            if len(_columns(group)) < len(group):
                usage.beside_typed |= columns
        usage.observed |= ontology.feeding(*_columns(self._flow.observed))
        usage.operands |= ontology.feeding(*_columns(self._flow.operands))
        if self.query.coerces:
            usage.ordered |= ontology.feeding(*_columns(self._flow.ordered))
        usage.keys |= ontology.feeding(*_columns(self._flow.keys))

    def respelt(self, spellings: Spellings, block: Callable[[Query], Query]) -> AlgebraQuery:
        """The query with the chosen spellings. ``block`` does the same for one block."""
        joined = self._joined

        def spelt(constant: Constant) -> Constant:
            return replace(constant, text=spellings.in_program.get(constant.text, constant.text))

        def changed(node: object) -> object:
            match node:
                case Block(columns, query):
                    return Block(columns, block(query))
                case Values() | Match():
                    is_matched = joined.__contains__ if isinstance(node, Values) else bool
                    return replaced(Constant, node, lambda c: spelt(c) if is_matched(c) else c)
                case Path(start, end):
                    start, end = replaced(Constant, (start, end), spelt)
                    return replace(node, start=start, end=end)
                case Call(name, args) if FUNCTIONS[name].feature == EQUALITY:
                    return Call(
                        name, tuple(spelt(a) if isinstance(a, Constant) else a for a in args)
                    )
                case Extend(_, variable, value) if joined & {variable, *every(Constant, value)}:
                    return replace(node, expression=Call.of(AS_JOINED, value))
                case Group():
                    return _with_joinable_sums(node, joined)
            return node

        return replace(self.query, select=replaced(object, self.query.select, changed))


def atoms_of(query: AlgebraQuery) -> list[Atom]:
    """Its triple patterns, and the ends of its paths in the form of one."""
    atoms = list(every(Atom, query.select))
    paths = every(Path, query.select)
    steps = ((path, atom.predicate) for path in paths for atom in every(Atom, path.step))
    return atoms + [step(path.start, path.end) for path, step in steps if step.arity == 2]


def _with_joinable_sums(group: Group, joined: Collection[Provenance]) -> Pattern:
    sums = [
        a.variable
        for a in group.aggregates
        if AGGREGATES[a.name].operand(0) is ValueKind.NUMBER and a.variable in joined
    ]
    raw = {variable: Variable(f"{variable} as summed") for variable in sums}
    aggregates = tuple(
        replace(a, variable=raw.get(a.variable, a.variable)) for a in group.aggregates
    )
    pattern: Pattern = replace(group, aggregates=aggregates)
    for variable in sums:
        pattern = Extend(pattern, variable, Call.of(AS_JOINED, raw[variable]))
    return Select(pattern, group.variables) if sums else group


def _columns(origins: Iterable[Provenance]) -> list[Position]:
    return [origin for origin in origins if isinstance(origin, tuple)]
