"""The flags that say how to read data, shared by every command that takes some."""

import sys
import time
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar

import click

from ndlgen.cli.terminal import visible
from ndlgen.data.options import DataOptions

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_T = TypeVar("_T")

_PATIENCE_SECONDS = 1.0
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}

_OPTIONS = (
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
        "--encoding",
        metavar="NAME",
        help="The encoding of files that are not Unicode, such as cp1252.",
    ),
    click.option(
        "--map",
        "mappings",
        multiple=True,
        metavar="NAME=PREDICATE",
        help="Read the data's NAME as this predicate or IRI. May be repeated.",
    ),
)


def data_options(command: Callable[..., _T]) -> Callable[..., _T]:
    """Add the flags to a command, which receives them as one ``data_options`` argument."""

    @wraps(command)
    def gathered(*args: Any, **flags: Any) -> _T:
        delimiter = flags.pop("delimiter")
        bar = _ProgressBar()
        options = DataOptions(
            header=flags.pop("header"),
            header_in=flags.pop("header_in"),
            skip_rows=flags.pop("skip_rows"),
            delimiter=_DELIMITER_NAMES.get(delimiter, delimiter),
            quotes=not flags.pop("no_quotes"),
            encoding=flags.pop("encoding"),
            spaces=flags.pop("spaces"),
            empty_cells=flags.pop("empty_cells"),
            names=dict(map(_mapping, flags.pop("mappings"))),
            strict=click.get_current_context().params.get("strict", False),
            progress=bar.update if sys.stderr.isatty() else None,
        )
        try:
            return command(*args, data_options=options, **flags)
        finally:
            bar.hide()

    decorated: Callable[..., _T] = gathered
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


def _mapping(text: str) -> tuple[str, str]:
    name, _, predicate = text.partition("=")
    if not name or not predicate:
        raise click.BadParameter(f"expected NAME=PREDICATE, not '{text}'", param_hint="--map")
    return name, predicate


class _ProgressBar:
    """A bar on standard error for each task that takes long. It leaves no trace."""

    def __init__(self) -> None:
        self._started: dict[str, float] = {}
        self._shown: dict[str, TaskID] = {}
        self._display: Progress | None = None

    def update(self, task: str, share: float) -> None:
        waited = time.monotonic() - self._started.setdefault(task, time.monotonic())
        if share >= 1:
            del self._started[task]
            if self._display and task in self._shown:
                self._display.remove_task(self._shown.pop(task))
            if not self._shown:
                self.hide()
        elif waited >= _PATIENCE_SECONDS:
            self._display = self._display or _start_display()
            if task not in self._shown:
                self._shown[task] = self._display.add_task(visible(task), total=1)
            self._display.update(self._shown[task], completed=share)

    def hide(self) -> None:
        if self._display:
            self._display.stop()
            self._display = None


def _start_display() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    display = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    display.start()
    return display
