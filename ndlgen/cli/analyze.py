"""``ndlgen analyze``: what an ontology and a query are like, and what they will cost."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path

import click

from ndlgen import boolean
from ndlgen.cli import options, terminal
from ndlgen.cli.reading import Reading, reading_options
from ndlgen.engines import RunOptions
from ndlgen.errors import withheld
from ndlgen.paper import analyze, boolean_circuit, draw, query_hypergraph
from ndlgen.paper.analysis import Report
from ndlgen.paper.drawing import few, render
from ndlgen.pipeline.fitting import conjunctive
from ndlgen.pipeline.forecast import Action

_SHOWN = 20
_WIDEST = 70
_PICTURES = {".dot": None, ".gv": None, ".svg": "svg", ".png": "png", ".pdf": "pdf"}
_MODELS: dict[str, Callable[[boolean.Hypergraph], object]] = {
    "hypergraph": lambda h: h,
    "formula": lambda h: h.formula(),
    "program": lambda h: h.program(),
    "branching": lambda h: boolean.branching_from_program(h.program(), dual=True),
    "circuit": boolean.monotone_circuit,
    "nondeterministic": lambda h: boolean.circuit_from_program(h.program()),
}


@click.command(name="analyze")
@click.argument("ontology", type=options.PATH)
@click.argument("query", type=options.QUERY, required=False)
@click.argument("data", type=options.PATH, nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print the whole report as JSON.")
@click.option(
    "--draw",
    "picture",
    metavar="FILE",
    type=options.PATH,
    help="Also draw the query, its witnesses and the canonical models: .dot, .svg, .png or .pdf.",
)
@click.option(
    "--model",
    type=click.Choice([*_MODELS, "rewriting"]),
    help="Print the hypergraph function in this form instead ('branching' is for its dual), or "
    "the circuit that the rewriting becomes over one individual.",
)
@options.strategy
@options.complete_data
@options.semantics
@options.engine_options
@reading_options
def command(
    ontology: Path,
    query: options.QueryArgument | None,
    data: tuple[Path, ...],
    engine: str | None,
    run_options: RunOptions,
    as_json: bool,
    picture: Path | None,
    model: str | None,
    strategy: str,
    complete_data: bool,
    reading: Reading,
) -> None:
    """Report the depth of ONTOLOGY, and the shape, tree witnesses and rewriting sizes of QUERY.

    With a QUERY it also prints the plan of `run`: what runs where, and why. Give DATA, --mapping or
    --connect as you would to `run`, or else the plan is for any data.
    """
    if picture and picture.suffix.lower() not in _PICTURES:
        raise click.UsageError(f"--draw needs a file that ends in one of {', '.join(_PICTURES)}")
    if model and (as_json or not query):
        raise click.UsageError("--model needs a QUERY, and prints no JSON")
    if not query and (run_options.connect or reading.options.maps_tables):
        raise click.UsageError("a plan needs a QUERY")
    reasoner = reading.ontology(ontology)
    theory = reasoner.ontology
    options.require_no_input(picture, query, *theory.files)
    parsed = reading.query(reasoner, query, data) if query else None
    plain = conjunctive(parsed, "--model or --draw") if parsed and (model or picture) else None
    if plain and model == "rewriting":
        rewriting = reasoner.rewrite(plain, strategy=strategy, complete_data=complete_data)
        text = str(boolean_circuit(rewriting.program))
    elif plain and model:
        text = str(_MODELS[model](query_hypergraph(theory, plain)))
    else:
        has_data = data or run_options.connect or reading.options.maps_tables
        with withheld() if has_data else nullcontext():  # The plan knows better what to warn of.
            report = analyze(theory, parsed, strategy=strategy, complete_data=complete_data)
        report["plan"] = None
        if parsed:
            actions = reasoner.plan(
                parsed,
                data if has_data else None,
                engine=engine,
                strategy=strategy,
                options=run_options if has_data else None,
                data_options=reading.options,
                complete_data=complete_data,
            )
            report["plan"] = [action._asdict() for action in actions]
        text = json.dumps(report, indent=2) if as_json else "\n".join(_lines(report))
    if picture:
        dot, image_format = draw(theory, plain), _PICTURES[picture.suffix.lower()]
        content = render(dot, image_format) if image_format else dot.encode()
        with terminal.output(picture) as stream:
            stream.write(content)
    terminal.say(text)


def _lines(report: Report) -> Iterator[str]:
    yield "Ontology"
    yield from _table([("depth", report["depth"]), *report["ontology"].items()])
    if report["outside_ql"]:
        yield "\nAxioms outside OWL 2 QL"
    for each in report["outside_ql"]:
        more = "; --beyond-ql uses more" if each["beyond_ql_uses_more"] else ""
        yield f"  {each['location']}: {each['axiom']} ({each['use']}{more})"
    for query in report["queries"] or ():
        yield from _query_lines(query)
    if report["strategies"]:
        yield "\nRewritings"
        rows: list[Sequence[object]] = [("strategy", "clauses", "body atoms", "max arity")]
        for name, sizes in report["strategies"].items():
            marked = f"{name} *" if name == report["strategy"] else name
            rows.append((marked, sizes["limit"]) if "limit" in sizes else (marked, *sizes.values()))
        yield from _table(rows)
    if "parts" in report:
        yield "\nWhere each part runs (`run` does it for any engine that is not listed)"
        yield from _table(list(map(_part, report["parts"])))
    if report["plan"]:
        yield "\nPlan"
        yield from _table([(step["where"], str(Action(**step))) for step in report["plan"]])


def _part(part: Report) -> tuple[str, str]:
    name = "  " * part["depth"] + part["part"]
    return name if len(name) <= _WIDEST else f"{name[: _WIDEST - 1]}…", ", ".join(
        part["engines"]
    ) or "-"


def _query_lines(query: Report) -> Iterator[str]:
    def count(key: str) -> str:
        return f"{'' if query['tree_witnesses_exact'] else 'at least '}{query[key]:,}"

    width = query["treewidth_at_most"]
    cyclic = f", of treewidth {'at most ' if width > 3 else ''}{width}" if width > 1 else ""
    yield "\nQuery"
    facts = [
        ("atoms", len(query["atoms"])),
        ("always true", ", ".join(query["always_true"])),
        ("variables", query["variables"]),
        ("shape", query["shape"] + cyclic),
        ("tree witnesses", count("tree_witnesses")),
        ("hypergraph degree", count("hypergraph_degree")),
        ("tree-witness degree", count("tree_witness_degree")),
    ]
    yield from _table([row for row in facts if row[1] != ""])
    if query["witnesses"]:
        yield "\nAtoms"
        yield from _first(list(query["atoms"].items()))
        yield "\nTree witnesses"
        columns = ("roots", "interior", "atoms", "generators", "conflicts")
        rows = [(t["name"], *(few(t[key]) for key in columns)) for t in query["witnesses"]]
        yield from _first(rows, [("", *columns)])
    yield "\nSize bounds"
    yield from _table([(bound["result"], bound["bound"]) for bound in query["bounds"]])


def _first(rows: Sequence[Sequence[object]], header: Sequence[Sequence[str]] = ()) -> Iterator[str]:
    yield from _table([*header, *rows[:_SHOWN]])
    if len(rows) > _SHOWN:
        yield f"  and {len(rows) - _SHOWN:,} more, which --json lists"


def _table(rows: Sequence[Sequence[object]]) -> Iterator[str]:
    """Aligned columns. The last cell of a row may run on."""
    cells = [[f"{c:,}" if isinstance(c, int) else str(c) for c in row] for row in rows]
    widths: dict[int, int] = {}
    for row in cells:
        for i, cell in enumerate(row[:-1]):
            widths[i] = max(widths.get(i, 0), len(cell))
    for row in cells:
        yield "  " + "  ".join([*(c.ljust(widths[i]) for i, c in enumerate(row[:-1])), row[-1]])
