"""Draw docs/benchmarks.png. Its times are those in the table on that page, so the two agree.

python -m scripts.benchmark.picture
"""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt

from scripts.benchmark.rewriting import size

PAGE = Path(__file__).resolve().parents[2] / "docs/benchmarks.md"
_TIMES = {
    "Soufflé, 1.1M facts, seconds": (1, "Rapid's Datalog"),
    "clingo, 1.1M facts, seconds": (3, "Rapid's Datalog"),
    "ndlgen run, 11M facts, seconds": (5, "Rapid's Datalog on Soufflé"),
}
"""For each panel, the table's column with our time. The next one has the peer's."""


def rows() -> list[list[str]]:
    section = PAGE.read_text(encoding="utf-8").split("## LUBM∃20\n")[1].split("\n#")[0]
    table = [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in row] for row in table[2:]]


def main() -> None:
    with TemporaryDirectory() as workspace, warnings.catch_warnings(action="ignore"):
        sizes = [(record["peer atoms"], record["atoms"]) for record in size(Path(workspace))]
    panels = [("Body atoms", "smallest correct peer", sizes)]
    for title, (column, peer) in _TIMES.items():
        finished = (row for row in rows() if not row[column + 1].startswith(">"))
        panels.append((title, peer, [(float(r[column + 1]), float(r[column])) for r in finished]))
    figure, grid = plt.subplots(1, len(panels), figsize=(13, 3.6), layout="constrained")
    for axes, (title, peer, points) in zip(grid, panels, strict=True):
        xs, ys = zip(*points, strict=True)
        ends = min(*xs, *ys) / 1.5, max(*xs, *ys) * 1.5
        axes.plot(ends, ends, color="0.6", linewidth=1)
        axes.scatter(xs, ys, s=18, alpha=0.7)
        axes.set(title=title, xlabel=peer, xscale="log", yscale="log", xlim=ends, ylim=ends)
    grid[0].set_ylabel("ndlgen (below the line is better)")
    figure.savefig(PAGE.with_suffix(".png"), dpi=90)


if __name__ == "__main__":
    main()
