"""Showing long work on standard error."""

import sys
import time
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.cli.terminal import visible

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_PATIENCE_SECONDS = 1.0
_SLOW_BYTES = 2_000_000


def while_reading(path: Path) -> AbstractContextManager[object]:
    if not (sys.stderr.isatty() and path.is_file() and path.stat().st_size > _SLOW_BYTES):
        return nullcontext()
    from rich.console import Console

    return Console(stderr=True).status("Reading the ontology")


class ProgressBar:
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
