"""Run benchmarks by name, print each as a Markdown table, and plot what has been measured."""

import argparse
import compileall
import json
import warnings
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import ndlgen
from scripts.benchmark import evaluation, loading, materializing, ontop, readers, rewriting, sparql

Records = list[dict[str, Any]]

_PANELS = {
    "size": ("Body atoms", "peer atoms", "atoms", "smallest correct peer"),
    "start-up": ("Rewriting, seconds", "Rapid s", "ndlgen s", "Rapid"),
    "souffle": ("Soufflé, 1.1M facts, seconds", "Rapid Datalog s", "ndlgen s", "Rapid's Datalog"),
    "end-to-end": ("11M facts, seconds", "Rapid s", "ndlgen s", "Rapid's Datalog on Soufflé"),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.benchmark", description=__doc__)
    parser.add_argument("workspace", type=Path, help="a folder for generated data and results")
    parser.add_argument("names", nargs="*", metavar="benchmark", help=", ".join(_benchmarks()))
    parser.add_argument("--rapid", type=Path, metavar="JAR", help="Rapid 0.93, for start-up")
    parser.add_argument("--ontop", type=Path, metavar="LIB", help="Ontop's folder of jars")
    parser.add_argument("--postgres", metavar="URL", help="a server whose schemas may be replaced")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the workspace's results")
    arguments = parser.parse_args()
    benchmarks = _benchmarks(arguments.rapid, arguments.ontop, arguments.postgres)
    if unknown := set(arguments.names) - benchmarks.keys():
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    if "start-up" in arguments.names and not arguments.rapid:
        parser.error("start-up needs --rapid")
    beside_ontop = {"cold", "warm", "tenfold"} & set(arguments.names)
    if beside_ontop and not (arguments.ontop and arguments.postgres):
        parser.error("cold, warm and tenfold need --ontop and --postgres")
    compileall.compile_dir(Path(ndlgen.__file__).parent, quiet=1)  # As pip does.
    warnings.simplefilter("ignore")
    arguments.workspace.mkdir(parents=True, exist_ok=True)
    for name in arguments.names:
        print(f"\n## {name}\n")
        records = _tabulate(benchmarks[name](arguments.workspace.resolve()))
        (arguments.workspace / f"{name}.json").write_text(json.dumps(records))
    if arguments.plot:
        _plot(arguments.workspace, arguments.plot)


def _benchmarks(
    rapid: Path | None = None, lib: Path | None = None, server: str | None = None
) -> dict[str, Any]:
    return {
        "size": rewriting.size,
        "families": rewriting.families,
        "start-up": partial(rewriting.start_up, rapid=rapid),
        "large-ontology": rewriting.large_ontology,
        "readers": readers.readers,
        "loading": loading.loading,
        "triples": loading.triples,
        "sparql": sparql.sparql,
        "materialize": materializing.materialize,
        "closures": materializing.closures,
        "cold": partial(ontop.cold, lib=lib, server=server),
        "warm": partial(ontop.warm, lib=lib, server=server),
        "tenfold": partial(ontop.tenfold, lib=lib, server=server),
        "souffle": evaluation.souffle,
        "clingo": evaluation.clingo,
        "end-to-end": evaluation.end_to_end,
        "spark": evaluation.spark,
        "chase": evaluation.chase,
    }


def _tabulate(stream: Iterable[dict[str, Any]]) -> Records:
    records: Records = []
    for record in stream:
        if not records:
            _print_row(record)
            _print_row("---" for _ in record)
        records.append(record)
        _print_row(record.get(column) for column in records[0])
    columns = [[r[key] for r in records if r.get(key)] for key in list(records[0])[1:]]
    for title, summary in {
        "geometric mean": geometric_mean,
        "median": median,
        "least": min,
        "most": max,
    }.items():
        _print_row([title, *(summary(column) if column else None for column in columns)])
    return records


def _print_row(cells: Iterable[object]) -> None:
    texts = (f"{c:.2f}" if isinstance(c, float) else "" if c is None else str(c) for c in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def _plot(workspace: Path, target: Path) -> None:
    import matplotlib.pyplot as plt

    figure, grid = plt.subplots(1, len(_PANELS), figsize=(13, 3.6), layout="constrained")
    for axes, (name, (title, theirs, ours, peer)) in zip(grid, _PANELS.items(), strict=True):
        records = json.loads((workspace / f"{name}.json").read_text())
        xs, ys = [r[theirs] for r in records], [r[ours] for r in records]
        ends = min(*xs, *ys) / 1.5, max(*xs, *ys) * 1.5
        axes.plot(ends, ends, color="0.6", linewidth=1)
        axes.scatter(xs, ys, s=18, alpha=0.7)
        axes.set(title=title, xlabel=peer, xscale="log", yscale="log", xlim=ends, ylim=ends)
    grid[0].set_ylabel("ndlgen (below the line is better)")
    figure.savefig(target, dpi=90)


if __name__ == "__main__":
    main()
