"""Measure the size of each rewriting against n on the paper's families, and plot it.

    python scripts/plot_sizes.py [docs/sizes.svg]

A series ends where its rewriting passes the ceiling or one of the rewriter's own limits.
"""

import argparse
from itertools import combinations
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from ndlgen import paper
from ndlgen.boolean import Hypergraph
from ndlgen.errors import LimitError
from ndlgen.rewrite import STRATEGIES, Settings, Taxonomy, rewrite

CEILING = 5_000
FORMULA = "formula, middle vertex"
COLOURS = ("#000000", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00")


def pair(encoding):
    return encoding.ontology, encoding.query


def complete(n):
    """``q_H`` for n hyperedges of which every two share a vertex."""
    pairs = list(combinations(range(n), 2))
    edges = {f"e{e}": [f"v{i}_{j}" for i, j in pairs if e in (i, j)] for e in range(n)}
    return pair(paper.encode_hypergraph(Hypergraph.of(edges)))


FAMILIES = {
    "chain of n atoms": (paper.chain, (2, 4, 8, 12, 16, 24, 32, 48, 64)),
    "q_H, n hyperedges that all meet": (complete, (2, 4, 6, 8, 10, 12, 16)),
    "reachability, n vertices": (lambda n: pair(paper.reachability(n)), (2, 3, 4, 5, 6, 8, 10)),
    "clique of 2 among n vertices": (lambda n: pair(paper.clique(n, 2)), (2, 3, 4, 5, 6)),
}


def size(ontology, query, method):
    if method == FORMULA:
        return paper.formula_rewriting(ontology, query, "middle").size
    settings = Settings(method, skipped=["order"])  # Ordering bodies is slow, and changes no size.
    return rewrite(Taxonomy(ontology), {"answer": query}, settings).body_atoms


def series(family, sizes, method):
    for n in sizes:
        try:
            found = size(*family(n), method)
        except LimitError:
            return
        yield n, found
        if found > CEILING:
            return


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    default = Path(__file__).resolve().parent.parent / "docs" / "sizes.svg"
    parser.add_argument("output", nargs="?", type=Path, default=default)
    output = parser.parse_args().output

    figure = Figure(figsize=(9, 6.5), layout="constrained")
    panels = figure.subplots(2, 2, sharey=True).flat
    for axes, (title, (family, sizes)) in zip(panels, FAMILIES.items(), strict=True):
        print(title)
        for method, colour in zip((*STRATEGIES, FORMULA), COLOURS, strict=True):
            points = list(series(family, sizes, method))
            print(f"  {method:24}", "  ".join(f"{n}: {found:,}" for n, found in points), flush=True)
            style = "o--" if method == FORMULA else "o-"
            axes.plot(*zip(*points, strict=True), style, color=colour, label=method, markersize=3)
        axes.set(title=title, xlabel="n", yscale="log", ylabel="atoms")
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=len(COLOURS))
    with mpl.rc_context({"svg.hashsalt": "ndlgen", "svg.fonttype": "none"}):
        figure.savefig(output, metadata={"Date": None} if output.suffix == ".svg" else None)


if __name__ == "__main__":
    main()
