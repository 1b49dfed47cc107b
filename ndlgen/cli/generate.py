"""``ndlgen generate``: write one of the paper's families as a folder that ``run`` can use."""

import re
from collections.abc import Iterable
from itertools import permutations
from pathlib import Path

import click

from ndlgen.boolean import Hypergraph
from ndlgen.cli import options
from ndlgen.data.writing import write_folder
from ndlgen.errors import InputError
from ndlgen.logic import Atom, Ontology, Query
from ndlgen.paper import families

_NAME = r"[A-Za-z0-9_]+"

_output = click.option(
    "-o",
    "--output",
    "folder",
    metavar="DIR",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to write.",
)
_graph = click.argument("edges", metavar="[I-J]...", nargs=-1)


@click.group(name="generate", subcommand_metavar="FAMILY [ARGS]...")
def command() -> None:
    """Write one of the paper's query families.

    The folder gets ontology.dlgp, queries/q.dlgp, data.dlgp, and in expected/q.tsv the value of
    the Boolean function that the query encodes.
    """


@command.command(short_help="A path query in which neighbouring witnesses conflict (ex:tree).")
@click.argument("n", type=click.IntRange(1, 100_000))
@_output
@options.force
def chain(n: int, folder: Path, force: bool) -> None:
    """A path query of N atoms over an ontology of depth 1, and data that needs the ontology.

    \b
    Example: ndlgen generate chain 4 -o chain-4
    """
    _write(folder, force, *families.chain(n), families.chain_data(n), holds=True)


@command.command(short_help="q_H, T_H and A_αβ for a hypergraph of degree 2 (representable).")
@click.argument("edges", metavar="EDGE=VERTEX,VERTEX...", nargs=-1, required=True)
@click.option(
    "--true",
    "true",
    metavar="NAME,NAME",
    multiple=True,
    help="The vertices and hyperedges that are 1. By default, all hyperedges and no vertex.",
)
@_output
@options.force
def hypergraph(edges: tuple[str, ...], true: tuple[str, ...], folder: Path, force: bool) -> None:
    """The query that holds if disjoint true hyperedges cover all the false vertices.

    Each vertex must be in exactly two hyperedges.

    \b
    Example: ndlgen generate hypergraph e1=v1,v2,v3 e2=v3,v4 e3=v1,v2,v4 --true e1,v4 -o h
    """
    members: dict[str, list[str]] = {}
    for edge in edges:
        match = re.fullmatch(rf"({_NAME})=({_NAME}(?:,{_NAME})*)", edge)
        if not match:
            hint = "write it like e1=v1,v2, with letters, digits and underscores in names"
            raise InputError(f"'{edge}' is not a hyperedge", hint=hint)
        if match[1] in members:
            raise InputError(f"hyperedge '{match[1]}' is given twice")
        members[match[1]] = match[2].split(",")
    graph = Hypergraph.of(members)
    ones = {name for names in true for name in names.split(",") if name} if true else set(members)
    if unknown := ones - {*graph.vertices, *members}:
        raise InputError(f"--true names '{min(unknown)}', which is not in the hypergraph")
    encoding = families.encode_hypergraph(graph)
    _write(
        folder, force, encoding.ontology, encoding.query, encoding.data(ones), graph.evaluate(ones)
    )


@command.command(short_help="Depth 1, with no short positive formula (Depth1:PE).")
@click.argument("n", type=click.IntRange(2, 200))
@_graph
@click.option("--directed", is_flag=True, help="Read I-J as an arc from I to J.")
@_output
@options.force
def reachability(n: int, edges: tuple[str, ...], directed: bool, folder: Path, force: bool) -> None:
    """The query that holds if a graph on the vertices 1 to N has NO path from 1 to N.

    The query computes the dual of reachability, so the data records the edges that are missing.

    \b
    Example: ndlgen generate reachability 4 1-2 3-4 -o cut
    """
    present = _edge_variables(n, edges, directed)
    pairs = permutations(range(1, n + 1), 2)
    missing = {families.edge_variable(*pair, directed=directed) for pair in pairs} - present
    encoding = families.reachability(n, directed=directed)
    connected = families.reachability_program(n, directed=directed).evaluate(present)
    _write(folder, force, encoding.ontology, encoding.query, encoding.data(missing), not connected)


@command.command(short_help="Depth 2, with no short constant-free rewriting (lemma:clique).")
@click.argument("n", type=click.IntRange(2, 100))
@click.argument("k", type=click.IntRange(1, 100))
@_graph
@_output
@options.force
def clique(n: int, k: int, edges: tuple[str, ...], folder: Path, force: bool) -> None:
    """The query that holds if a graph on the vertices 1 to N has a clique of K vertices.

    \b
    Example: ndlgen generate clique 4 3 1-2 2-3 1-3 3-4 -o triangle
    """
    ones = _edge_variables(n, edges, directed=False)
    encoding = families.clique(n, k)
    holds = k <= n and families.clique_program(n, k).evaluate(ones)
    _write(folder, force, encoding.ontology, encoding.query, encoding.data(ones), holds)


def _edge_variables(n: int, edges: Iterable[str], directed: bool) -> set[str]:
    found = set()
    for edge in edges:
        match = re.fullmatch(r"([0-9]{1,9})-([0-9]{1,9})", edge)
        tail, head = map(int, match.groups()) if match else (0, 0)
        if tail == head or not (1 <= tail <= n and 1 <= head <= n):
            hint = f"write it like 1-2, with two different vertices from 1 to {n}"
            raise InputError(f"'{edge}' is not an edge", hint=hint)
        found.add(families.edge_variable(tail, head, directed=directed))
    return found


def _write(
    folder: Path, force: bool, ontology: Ontology, query: Query, data: Iterable[Atom], holds: bool
) -> None:
    files = {
        "ontology.dlgp": [str(rule) for rule in ontology.rules],
        "queries/q.dlgp": [str(query)],
        "data.dlgp": [f"{fact}." for fact in data],
        "expected/q.tsv": ["true" if holds else "false"],
    }
    texts = {name: "".join(f"{line}\n" for line in lines) for name, lines in files.items()}
    write_folder(folder, texts, force=force)
