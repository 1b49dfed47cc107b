"""Hypergraphs, their functions, and hypergraph programs.

>>> h = Hypergraph.of({"t1": ["p1", "p2"], "t2": ["p2", "p3"]})
>>> print(h.formula())
(p1 ∧ p2 ∧ p3) ∨ (p3 ∧ t1) ∨ (p1 ∧ t2)
>>> h.degree, h.evaluate({"p3", "t1"}), h.evaluate({"t1", "t2"})
(2, True, False)
"""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from ndlgen.boolean.circuits import MAX_FORMULA_SIZE
from ndlgen.boolean.formulas import ONE, ZERO, Formula, Label, all_of, any_of, require_labels
from ndlgen.boolean.search import search
from ndlgen.errors import InputError, LimitError

_COVER = """
{ chosen(E) } :- in(_, E).
:- in(V, _), 2 { chosen(E) : in(V, E) }.
:- zero(V), not chosen(E) : in(V, E).
"""


@dataclass(frozen=True)
class Hypergraph:
    """Named vertices and named hyperedges. Two hyperedges may have the same vertices.

    The *hypergraph function* has a variable for each name. It is 1 if some independent (pairwise
    disjoint) set of true hyperedges covers all the false vertices.
    """

    vertices: tuple[str, ...]
    edges: Mapping[str, tuple[str, ...]]

    def __post_init__(self) -> None:
        names: set[str] = set()
        for name in (*self.vertices, *self.edges):
            if name in names:
                raise InputError(f"'{name}' names two parts of the hypergraph")
            names.add(name)
        vertices = set(self.vertices)
        for name, edge in self.edges.items():
            if len(vertices.intersection(edge)) < len(edge):
                raise InputError(f"hyperedge '{name}' has a repeated or unknown vertex")

    @classmethod
    def of(cls, edges: Mapping[str, Iterable[str]], vertices: Iterable[str] = ()) -> "Hypergraph":
        """The hypergraph on ``vertices`` and on whatever else the hyperedges contain."""
        members = {
            name: tuple(sorted(edge) if isinstance(edge, set | frozenset) else edge)
            for name, edge in edges.items()
        }
        listed = [*vertices, *(vertex for edge in members.values() for vertex in edge)]
        return cls(tuple(dict.fromkeys(listed)), members)

    @cached_property
    def incident(self) -> Mapping[str, list[str]]:
        """The hyperedges that contain each vertex."""
        found: dict[str, list[str]] = {vertex: [] for vertex in self.vertices}
        for name, edge in self.edges.items():
            for vertex in edge:
                found[vertex].append(name)
        return found

    @property
    def degree(self) -> int:
        """The greatest number of hyperedges that share a vertex."""
        return max(map(len, self.incident.values()), default=0)

    @cached_property
    def conflicts(self) -> tuple[tuple[str, str], ...]:
        """The pairs of hyperedges that intersect."""
        pairs = (pair for edges in self.incident.values() for pair in combinations(edges, 2))
        return tuple(dict.fromkeys(pairs))

    @property
    def compatible(self) -> bool:
        """Whether, of any two hyperedges that intersect, one includes the other."""
        sets = {name: frozenset(edge) for name, edge in self.edges.items()}
        chains = (sorted((sets[e] for e in edges), key=len) for edges in self.incident.values())
        return all(chain[i - 1] <= chain[i] for chain in chains for i in range(1, len(chain)))

    def independent_sets(self) -> Iterator[tuple[str, ...]]:
        """Every set of pairwise disjoint hyperedges, the empty one first."""
        sets = {name: frozenset(edge) for name, edge in self.edges.items()}
        stack: list[tuple[tuple[str, ...], list[str], int]] = [((), list(sets), 0)]
        yield ()
        while stack:
            chosen, candidates, position = stack.pop()
            if position < len(candidates):
                name, *later = candidates[position:]
                yield (*chosen, name)
                stack.append((chosen, candidates, position + 1))
                stack.append(((*chosen, name), [e for e in later if not sets[e] & sets[name]], 0))

    def evaluate(self, ones: Container[str]) -> bool:
        return self.program().evaluate(ones)

    def formula(self) -> Formula:
        """The hypergraph function by its definition: a disjunct for each independent set."""
        disjuncts, size = [], 0
        for chosen in self.independent_sets():
            covered = {vertex for name in chosen for vertex in self.edges[name]}
            names = [*(vertex for vertex in self.vertices if vertex not in covered), *chosen]
            if (size := size + len(names)) > MAX_FORMULA_SIZE:
                raise LimitError(f"the formula has over {MAX_FORMULA_SIZE:,} leaves")
            disjuncts.append(all_of(map(Label, names)))
        return any_of(disjuncts)

    def short_formula(self) -> Formula:
        """For a `compatible` hypergraph: each vertex is true or lies in a true hyperedge."""
        if not self.compatible:
            raise InputError("two hyperedges intersect, and neither includes the other")
        return all_of(any_of(map(Label, [v, *edges])) for v, edges in self.incident.items())

    def program(self) -> "HypergraphProgram":
        """A monotone program for the hypergraph function (``lemma:hyper:program``).

        Each hyperedge gets a rival, which must be chosen if the hyperedge's variable is 0.
        """
        taken = {*self.vertices, *self.edges}
        labels: dict[str, Formula] = {vertex: Label(vertex) for vertex in self.vertices}
        edges: dict[str, tuple[str, ...]] = {}
        for name, edge in self.edges.items():
            a, b, rival = (fresh(f"{prefix}_{name}", taken) for prefix in ("a", "b", "not"))
            labels |= {a: ONE, b: Label(name)}
            edges |= {name: (*edge, a), rival: (a, b)}
        return HypergraphProgram.of(edges, labels)

    def __str__(self) -> str:
        lines = [f"{name} = {{{', '.join(edge)}}}" for name, edge in self.edges.items()]
        return "\n".join([f"vertices: {', '.join(self.vertices)}", *lines])


@dataclass(frozen=True)
class HypergraphProgram:
    """A hypergraph with labelled vertices. It gives 1 if an independent set covers all zeros."""

    hypergraph: Hypergraph
    labels: Mapping[str, Formula]

    def __post_init__(self) -> None:
        require_labels(self.labels.values())
        if odd := set(self.labels).symmetric_difference(self.hypergraph.vertices):
            raise InputError(f"'{min(odd)}' must be both a vertex and labelled")

    @classmethod
    def of(
        cls, edges: Mapping[str, Iterable[str]], labels: Mapping[str, Formula]
    ) -> "HypergraphProgram":
        return cls(Hypergraph.of(edges, labels), labels)

    @property
    def size(self) -> int:
        """The number of hyperedges."""
        return len(self.hypergraph.edges)

    @property
    def degree(self) -> int:
        return self.hypergraph.degree

    @property
    def monotone(self) -> bool:
        return all(label.monotone for label in self.labels.values())

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(sorted({name for label in self.labels.values() for name in label.variables}))

    def cover(self, ones: Container[str]) -> tuple[str, ...] | None:
        """An independent set of hyperedges that covers all zeros, or None if there is none."""
        names = list(self.hypergraph.edges)
        number = {name: i for i, name in enumerate(names)}
        facts = []
        for i, (vertex, edges) in enumerate(self.hypergraph.incident.items()):
            facts += [f"in({i}, {number[edge]})." for edge in edges]
            if not self.labels[vertex].evaluate(ones):
                facts.append(f"zero({i}).")
        chosen = search(_COVER, facts)
        return None if chosen is None else tuple(names[i] for i in chosen)

    def evaluate(self, ones: Container[str]) -> bool:
        return self.cover(ones) is not None

    def of_degree_two(self) -> "HypergraphProgram":
        """From degree at most 2 to exactly 2, with three more hyperedges (``lemma:hyper:degree2``).

        The third must be chosen, and it excludes the two that take in the deficient vertices.
        """
        self.require_degree_two()
        incident = self.hypergraph.incident
        taken = {*incident, *self.hypergraph.edges}
        x, y, z, e1, e2, e3 = (fresh(n, taken) for n in ("x", "y", "z", "pad1", "pad2", "pad3"))
        padding = {
            e1: (*(vertex for vertex, edges in incident.items() if len(edges) < 2), x, y),
            e2: (*(vertex for vertex, edges in incident.items() if not edges), x, z),
            e3: (y, z),
        }
        labels = {**self.labels, x: ONE, y: ZERO, z: ZERO}
        return HypergraphProgram.of({**self.hypergraph.edges, **padding}, labels)

    def require_degree_two(self) -> None:
        if self.degree > 2:
            raise InputError(f"the hypergraph program has degree {self.degree}, not at most 2")

    def __str__(self) -> str:
        labels = ", ".join(f"{vertex} ↦ {label}" for vertex, label in self.labels.items())
        return f"{self.hypergraph}\nlabels: {labels}"


def fresh(name: str, taken: set[str]) -> str:
    """``name``, with underscores added until it is new. It is then taken."""
    while name in taken:
        name += "_"
    taken.add(name)
    return name
