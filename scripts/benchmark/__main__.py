"""Run benchmarks by name, and print each as a Markdown table."""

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


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.benchmark", description=__doc__)
    parser.add_argument("workspace", type=Path, help="a folder for generated data and results")
    parser.add_argument("names", nargs="*", metavar="benchmark", help=", ".join(_benchmarks()))
    parser.add_argument("--rapid", type=Path, metavar="JAR", help="Rapid 0.93, for start-up")
    parser.add_argument("--ontop", type=Path, metavar="LIB", help="Ontop's folder of jars")
    parser.add_argument("--postgres", metavar="URL", help="a server whose schemas may be replaced")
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


if __name__ == "__main__":
    main()
