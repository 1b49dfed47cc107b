"""Which columns of the data a query looks at, and which of them it compares with each other."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from ndlgen.logic.ontology import Ontology, Position
from ndlgen.logic.query import CQ
from ndlgen.logic.terms import Atom, Constant, Term
from ndlgen.xsd.literals import is_decorated, parts


@dataclass
class Usage:
    live: set[Position] = field(default_factory=set)
    """The columns whose values are printed or compared. Any other only has to have one."""
    joined: list[set[Position]] = field(default_factory=list)
    """Disjoint groups of columns, whose values may meet."""
    constants: dict[Position, set[str]] = field(default_factory=dict)
    """The constants that a column's values are compared with."""
    strings: set[str] = field(default_factory=set)
    """All the query's constants."""
    observed: set[Position] = field(default_factory=set)
    """The columns in which a function could tell one spelling of a value from another."""
    operands: set[Position] = field(default_factory=set)
    """The columns whose values go into an expression."""
    ordered: set[Position] = field(default_factory=set)
    """Those of them in which text would be ordered as the number that it spells."""
    keys: set[Position] = field(default_factory=set)
    """The columns whose values are grouped by."""
    beside_typed: set[Position] = field(default_factory=set)
    """The columns that are joined with typed values of the query's own making."""

    @property
    def verbatim(self) -> set[Position]:
        """The columns that keep their own spellings, since those matter and nothing is matched."""
        typed = (c for c, texts in self.constants.items() if any(map(is_decorated, texts)))
        return self.observed.difference(self.keys, typed, *self.joined)

    def is_matched(self, column: Position) -> bool:
        return column in self.constants or any(column in group for group in self.joined)

    def bare_texts(self, column: Position) -> set[str]:
        """Those of the typed constants that a column meets, or one that it is joined with."""
        group = next((group for group in self.joined if column in group), {column})
        terms = (
            parts(text) for each in group & self.constants.keys() for text in self.constants[each]
        )
        return {term.lexical for term in terms if term.datatype} - self.strings

    def join(self, columns: set[Position]) -> None:
        self.joined = merged([*self.joined, columns])

    def note_keys(self, ontology: Ontology, atoms: Iterable[Atom], keys: Collection[Term]) -> None:
        places = ((a.predicate, n) for a in atoms for n, term in enumerate(a.args) if term in keys)
        self.keys |= ontology.feeding(*places)

    @classmethod
    def of(cls, ontology: Ontology, cqs: Iterable[CQ]) -> "Usage":
        usage = cls()
        joins: set[frozenset[Position]] = set()
        seen: set[Position] = set()
        for cq in cqs:
            places: dict[Term, list[Position]] = {}
            for atom in cq.atoms:
                for place, term in enumerate(atom.args):
                    places.setdefault(term, []).append((atom.predicate, place))
            for term, columns in places.items():
                if isinstance(term, Constant):
                    usage.strings.add(term.text)
                    for column in ontology.feeding(*columns):
                        usage.constants.setdefault(column, set()).add(term.text)
                elif len(columns) > 1:
                    joins.add(frozenset(columns))
                if isinstance(term, Constant) or len(columns) > 1 or term in cq.answer:
                    seen.update(columns)
        usage.live = ontology.feeding(*seen)
        for group in merged(joins):
            usage.joined.append(ontology.feeding(*group))
        usage.joined = merged(usage.joined)
        return usage


def merged(groups: Iterable[Iterable[Position]]) -> list[set[Position]]:
    """The unions of the groups that overlap."""
    home: dict[Position, set[Position]] = {}
    for group in map(set, groups):
        overlapping = sorted({id(home[c]): home[c] for c in group if c in home}.values(), key=len)
        whole = overlapping.pop() if overlapping else set()
        for column in group.union(*overlapping):
            whole.add(column)
            home[column] = whole
    return list({id(group): group for group in home.values()}.values())
