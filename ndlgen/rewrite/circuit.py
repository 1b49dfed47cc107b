"""Theorem ``NDL``: a program with one predicate for each gate of a monotone circuit.

Every gate's predicate has all the query's variables as arguments, and holds of the tuples in ``D``
that make the gate true. ``D`` holds *every* tuple over the individuals in ``D0``, so the program is
as small as the circuit, and fit for tiny data only.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from math import log10
from typing import Protocol

from ndlgen.boolean import ONE, Circuit, Gate, Hypergraph, Label, monotone_circuit
from ndlgen.errors import InputError, LimitError
from ndlgen.logic import (
    CQ,
    Atom,
    Clause,
    Constant,
    Predicate,
    Program,
    Query,
    Row,
    Variable,
    variables,
)
from ndlgen.logic.fresh import Names, fresh_variable
from ndlgen.rewrite.concepts import Concept, Role, any_of, normalised, sort_key
from ndlgen.rewrite.taxonomy import Taxonomy
from ndlgen.rewrite.witnesses import TreeWitness, merge_roots, without_tautologies

MAX_TUPLES = 5_000_000
_VALUES_COUNTED = 10_000
_TRY_AUTO = "use the strategy 'auto'"


class _Data(Protocol):
    def rows(self, predicate: Predicate, /) -> Iterable[Row]: ...


def witness_hypergraph(cq: CQ, witnesses: Sequence[TreeWitness]) -> Hypergraph:
    """``H^q_T``: atoms are the vertices p1, p2, ..., and witnesses the hyperedges t1, t2, ..."""
    vertex = {atom: f"p{i}" for i, atom in enumerate(cq.atoms, 1)}
    edges = {f"t{i}": tuple(vertex[a] for a in t.atoms) for i, t in enumerate(witnesses, 1)}
    return Hypergraph(tuple(vertex.values()), edges)


def require_function(given: Circuit, hypergraph: Hypergraph) -> None:
    """Refuse a circuit for anything but the hypergraph function: it would give wrong answers."""
    if unknown := set(given.variables) - {*hypergraph.vertices, *hypergraph.edges}:
        hint = "'ndlgen analyze' lists the atoms p1, p2, ... and the tree witnesses t1, t2, ..."
        raise InputError(f"'{min(unknown)}' is neither an atom nor a tree witness", hint=hint)
    ones = given.difference(monotone_circuit(hypergraph))
    if ones is not None:
        raise InputError(
            f"this is not the hypergraph function: it gives {int(given.evaluate(ones))} where the "
            f"true variables are {{{', '.join(sorted(ones))}}}"
        )


def circuit(
    cq: CQ,
    goal: Predicate,
    witnesses: Sequence[TreeWitness],
    vocabulary: Iterable[Predicate],
    taxonomy: Taxonomy,
    names: Names,
    given: Circuit | None = None,
) -> list[Clause]:
    """The rewriting over complete data, from ``given`` or else from a circuit of our own."""
    hypergraph = witness_hypergraph(cq, witnesses)
    gates = _monotone_circuit(hypergraph, given)
    inputs: Mapping[str, Atom | TreeWitness] = {
        **dict(zip(hypergraph.vertices, cq.atoms, strict=True)),
        **dict(zip(hypergraph.edges, witnesses, strict=True)),
    }
    z = variables(cq.atoms)
    d0, d = names.fresh("D0", 1), names.fresh("D", len(z))(*z)
    g = [names.fresh(f"G{i}", len(z))(*z) for i in range(1, gates.size + 1)]

    clauses = [*_domain(d0, vocabulary, taxonomy), Clause(d, tuple(map(d0, z)))]
    for head, node in zip(g, gates.nodes, strict=True):
        match node:
            case Gate("and", operands):
                clauses.append(Clause(head, (*(g[j] for j in operands), d)))
            case Gate(_, operands):
                clauses += [Clause(head, (g[j], d)) for j in operands]
            case Label(name):
                clauses += _input(head, inputs[name], d)
            case _ if node == ONE:
                clauses.append(Clause(head, (d,)))
    return [*clauses, Clause(goal(*cq.answer), (g[-1],))]


def require_small_data(taxonomy: Taxonomy, query: Query, data: _Data) -> None:
    """Raise `LimitError` before any rewriting if ``D`` alone would be too large."""
    ontology = taxonomy.ontology
    disjuncts = (without_tautologies(normalised(cq), taxonomy) for cq in query.disjuncts)
    widths = [len(variables(cq.atoms)) for cq in disjuncts]
    rows = map(data.rows, sorted(ontology.predicates | query.predicates))
    _require_room(widths, ontology.facts, chain.from_iterable(rows), MAX_TUPLES)


def require_small_domain(program: Program, data: _Data, limit: int = MAX_TUPLES) -> int:
    """The number of rows that ``D`` will have. Raises `LimitError` if that is too many.

    Every gate can be as large as ``D``, and ``limit`` is for all of them together.
    """
    defined = set(program.definitions).difference(goal.predicate for goal in program.goals)
    widths = [p.arity for p in defined if re.fullmatch(r"(D|G\d+)(_\d+)?", p.name)]
    written = chain(program.facts, (clause.head for clause in program.clauses))
    return _require_room(
        widths, written, chain.from_iterable(map(data.rows, program.inputs)), limit
    )


def _require_room(widths: list[int], facts: Iterable[Atom], rows: Iterable[Row], limit: int) -> int:
    """Count values only for as long as full relations of these widths over them might fit."""
    width = max(widths, default=0)
    if not width:
        return 1
    values = {term.text for atom in facts for term in atom.args if isinstance(term, Constant)}
    enough, at_least = max(_VALUES_COUNTED, limit ** (1 / width)), ""
    for row in rows:
        values.update(row)
        if len(values) > enough:
            at_least = "at least "
            break
    size: int = len(values) ** width
    if sum(len(values) ** each for each in widths) > limit:
        amount = f"{size:,}" if size < 10**12 else f"about 10^{round(log10(size))}"
        raise LimitError(
            f"D would have {at_least}{len(values):,}^{width} rows ({amount}), and so could every "
            f"gate; the strategy 'circuit' allows {limit:,} in all",
            hint=_TRY_AUTO,
        )
    return size


def _monotone_circuit(hypergraph: Hypergraph, given: Circuit | None) -> Circuit:
    if given is not None:
        if given.advice or not given.monotone:
            raise InputError("Datalog needs a monotone circuit without advice variables")
        require_function(given, hypergraph)
        return given
    try:
        return monotone_circuit(hypergraph)
    except LimitError as error:
        raise LimitError(error.message, hint=_TRY_AUTO) from None


def _domain(d0: Predicate, vocabulary: Iterable[Predicate], taxonomy: Taxonomy) -> Iterator[Clause]:
    """Clauses d1. ``owl:Thing``, where it is in the vocabulary, brings in every individual."""
    z, y = Variable("Z"), Variable("Y")
    for predicate in sorted({*vocabulary, *taxonomy.asserted}):
        role = Role(predicate)
        for concept in [Concept(predicate)] if predicate.arity == 1 else [role.domain, role.range]:
            body = any_of([concept])(z) if predicate.derived else concept.atom(z, y)
            yield Clause(d0(z), (body,))


def _input(head: Atom, source: Atom | TreeWitness, d: Atom) -> list[Clause]:
    """Clause d2 for an atom, or clauses d3 for a witness, with the equalities substituted away."""
    if isinstance(source, Atom):
        return [Clause(head, (source, d))]
    z0 = source.roots[0] if source.roots else fresh_variable("Z0", d.args)
    merged = merge_roots([source]) or {}
    return [
        Clause(head, (any_of([generator])(z0), d)).substitute(merged)
        for generator in sorted(source.generators, key=sort_key)
    ]
