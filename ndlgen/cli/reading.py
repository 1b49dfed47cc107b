"""The flags on how to read files, which a command gets as one argument, ``reading``."""

import re
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from ndlgen.api import Reasoner, load
from ndlgen.cli.options import PATH, Command, together
from ndlgen.cli.progress import ProgressBar, while_reading
from ndlgen.data.options import DataOptions
from ndlgen.deadline import Deadline
from ndlgen.engines import RunOptions
from ndlgen.pipeline.fitting import AnyQuery
from ndlgen.read.limits import MAX_EXPANSION

if TYPE_CHECKING:
    from ndlgen.data.dataset import Dataset

_AS_THEY_ARE = (
    "header",
    "header_in",
    "skip_rows",
    "encoding",
    "spaces",
    "empty_cells",
    "strict",
    "mapping",
    "spark_input",
    "date_format",
    "max_expansion",
)
_GRACE = 0.3
"""The seconds that a reader gets to stop by itself."""
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}

_DECIMAL_MARKS: dict[str, Literal[".", ","]] = {"point": ".", "comma": ",", ".": ".", ",": ","}

_NAMES_COLUMNS = re.compile(r'(?:"[^"]*"|[^"=])*\)\s*=')

_ENCODING = click.option(
    "--encoding", metavar="NAME", help="The encoding of files that are not Unicode, such as cp1252."
)
_ON_ANY_FILE = (
    click.option("--strict", is_flag=True, help="Refuse axioms outside OWL 2 QL, or in the data."),
    click.option("--beyond-ql", is_flag=True, help="Use OWL 2 RL's axioms, and any rules, too."),
    click.option("--ignore-missing-imports", is_flag=True, help="Go on without them."),
    _ENCODING,
)
_ON_HEADERS = (
    click.option(
        "--header/--no-header",
        default=None,
        help="Every table starts with a header, or none does. [default: ask if one seems to]",
    ),
    click.option(
        "--header-in",
        multiple=True,
        metavar="NAME",
        help="This table has a header: a predicate, a path or a pattern. May be repeated.",
    ),
)
_ON_CELLS = (
    click.option(
        "--skip-rows",
        type=click.IntRange(min=0),
        default=0,
        metavar="N",
        help="Skip a title of N lines in each table.",
    ),
    click.option(
        "--delimiter", metavar="CHAR", help="What separates cells: a character, or 'tab'."
    ),
    click.option("--no-quotes", is_flag=True, help="Quotes in tables are plain text."),
    click.option(
        "--spaces",
        type=click.Choice(["trim", "keep"]),
        help="What to do with spaces around unquoted cells. [default: trim, and warn]",
    ),
    click.option(
        "--empty-cells",
        type=click.Choice(["skip", "keep"]),
        help="Skip a row with an empty cell, or keep the cell as an empty string.",
    ),
    click.option(
        "--date-format",
        metavar="FORMAT",
        help="How dates are written, such as %d/%m/%Y, or 'excel'. [default: ask if unclear]",
    ),
    click.option(
        "--decimal-mark",
        type=click.Choice(list(_DECIMAL_MARKS)),
        metavar="[point|comma]",
        help="Whether 1,500 has a decimal comma, or 1.500 a point. [default: ask if unclear]",
    ),
    click.option(
        "--max-expansion",
        type=click.IntRange(min=0),
        default=MAX_EXPANSION,
        metavar="N",
        help="Refuse large compressed data that grows over N times; 0 for no limit.",
        show_default=True,
    ),
)
_ON_NAMES = (
    click.option(
        "--map",
        "mappings",
        multiple=True,
        metavar="NAME=PREDICATE",
        help="Read the data's NAME, or TABLE(COLUMN[,COLUMN]), as this predicate. May be repeated.",
    ),
    click.option(
        "--mapping",
        multiple=True,
        metavar="FILE",
        type=PATH,
        help="Read tables through this R2RML or .obda mapping. May be repeated.",
    ),
    click.option(
        "--spark-input",
        multiple=True,
        metavar="URI",
        help="Parquet tables that only Spark's executors read. May be repeated.",
    ),
)


@dataclass(frozen=True)
class Reading:
    options: DataOptions
    ignore_missing_imports: bool
    semantics: str = "certain"
    beyond_ql: bool = False

    def ontology(self, path: Path) -> Reasoner:
        with while_reading(path):
            return load(
                path,
                strict=self.options.strict,
                ignore_missing_imports=self.ignore_missing_imports,
                encoding=self.options.encoding,
                beyond_ql=self.beyond_ql,
            )

    def query(self, reasoner: Reasoner, given: Path | str, data: Sequence[Path] = ()) -> AnyQuery:
        encoding, semantics = self.options.encoding, self.semantics
        return reasoner.query(
            given, encoding=encoding, semantics=semantics, data=data, data_options=self.options
        )

    def data(
        self,
        reasoner: Reasoner,
        paths: Sequence[Path],
        *queries: AnyQuery,
        engine: str | None = None,
        options: RunOptions | None = None,
    ) -> "AbstractContextManager[Dataset]":
        with _alarm(options.timeout if options else None):
            return reasoner.open(
                paths, queries, data_options=self.options, engine=engine, options=options
            )

    def flags(self) -> list[str]:
        """The flags with which another run would read the ontology and the query alike."""
        encoding = ["--encoding", self.options.encoding] if self.options.encoding else []
        semantics = ["--semantics", self.semantics] if self.semantics != "certain" else []
        switches = {
            "--ignore-missing-imports": self.ignore_missing_imports,
            "--beyond-ql": self.beyond_ql,
        }
        return [flag for flag, is_on in switches.items() if is_on] + encoding + semantics


def reading_options(command: Command) -> Command:
    return together(*_ON_ANY_FILE, *_ON_HEADERS, *_ON_CELLS, *_ON_NAMES)(_gathering(command))


def reading_tables(command: Command) -> Command:
    return together(_ENCODING, *_ON_CELLS)(_gathering(command))


@contextmanager
def _alarm(timeout: float | None) -> Iterator[None]:
    """End a reader that does not look at the clock, such as one that waits on a pipe."""
    if not timeout or not hasattr(signal, "setitimer"):
        yield
        return
    deadline = Deadline("reading the data", timeout)

    def ring(*_: object) -> None:
        raise deadline.expired()

    before = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, timeout + _GRACE)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def _gathering(command: Command) -> Command:
    @wraps(command)
    def gathered(ignore_missing_imports: bool = False, **flags: Any) -> Any:
        bar, delimiter = ProgressBar(), flags.pop("delimiter", None)
        lines = flags.pop("mappings", ())
        options = DataOptions(
            **{name: flags.pop(name) for name in _AS_THEY_ARE if name in flags},
            delimiter=_DELIMITER_NAMES.get(delimiter, delimiter),
            decimal_mark=_DECIMAL_MARKS.get(flags.pop("decimal_mark", "")),
            quotes=not flags.pop("no_quotes", False),
            names=dict(_mapping(line) for line in lines if not _NAMES_COLUMNS.match(line)),
            columns=tuple(filter(_NAMES_COLUMNS.match, lines)),
            progress=bar.update if sys.stderr.isatty() else None,
        )
        reading = Reading(
            options,
            ignore_missing_imports,
            flags.pop("semantics", "certain"),
            flags.pop("beyond_ql", False),
        )
        try:
            return command(reading=reading, **flags)
        finally:
            bar.hide()

    return gathered


def _mapping(text: str) -> tuple[str, str]:
    name, _, predicate = text.partition("=")
    if not name or not predicate:
        raise click.BadParameter(f"expected NAME=PREDICATE, not '{text}'", param_hint="--map")
    return name, predicate
