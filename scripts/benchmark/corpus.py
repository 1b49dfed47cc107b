"""The public corpus: its queries, their expected answers, and the peers' figures."""

import csv
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

SHARED = Path(__file__).resolve().parents[3] / "shared"
CORPUS = SHARED / "corpus"
FAMILIES = ("chain", "zigzag", "star", "dense")


@dataclass(frozen=True)
class Task:
    """One query of one case folder."""

    query: Path

    @property
    def folder(self) -> Path:
        return self.query.parents[1]

    @property
    def name(self) -> str:
        return f"{self.folder.name}/{self.query.stem}"

    @property
    def is_hard(self) -> bool:
        return self.folder.name.startswith(FAMILIES)

    @property
    def ontology(self) -> Path:
        return next(self.folder.glob("ontology.*"))

    @property
    def expected(self) -> str:
        return (self.folder / "expected" / f"{self.query.stem}.tsv").read_text(encoding="utf-8")

    def data(self, workspace: Path) -> Path:
        """The case's own data, or else one generated university."""
        return next(self.folder.glob("data*"), None) or lubm(workspace, 1)


def tasks(root: Path = CORPUS) -> list[Task]:
    return [Task(query) for query in sorted(root.glob("*/queries/*"))]


def lubm(workspace: Path, universities: int) -> Path:
    """A folder of CSV files for LUBM∃20, written on first use."""
    folder = workspace / f"lubm{universities}"
    if not folder.exists():
        partial = folder.with_suffix(".partial")
        tool = SHARED / "tools" / "scale_lubm.py"
        command = [sys.executable, tool, str(universities), partial, "--ex20"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        partial.rename(folder)
    return folder


def lubm_triples(workspace: Path, universities: int) -> tuple[Path, Path]:
    """Plain LUBM as a folder of tables and as N-Triples, written on first use."""
    tables = workspace / f"lubm-{universities}"
    if not (path := tables.with_suffix(".nt")).exists():
        command = [sys.executable, SHARED / "tools/scale_lubm.py", str(universities), tables]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        with (partial := path.with_suffix(".partial")).open("wb") as file:
            command = [sys.executable, SHARED / "tools/lubm_triples.py", tables]
            subprocess.run(command, stdout=file, check=True)
        partial.rename(path)
    return tables, path


def smallest_peers() -> dict[str, int]:
    """For each query, the body atoms of the smallest peer rewriting not known to be wrong."""
    peers = "rapid-ucq", "rapid-datalog", "graal-ucq"
    with (CORPUS / "peers.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    correct = {
        f"{row['case']}/{row['query']}": [
            int(row[f"{peer}_atoms"]) for peer in peers if row[f"{peer}_agrees"] == "yes"
        ]
        for row in rows
    }
    return {name: min(sizes) for name, sizes in correct.items() if sizes}
