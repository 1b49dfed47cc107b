"""The choices that settle what a file leaves ambiguous."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from typing import Literal, TypeAlias

from ndlgen.errors import InputError

Progress: TypeAlias = Callable[[str, float], None]
"""Told a task's name and the share that is done. A task's last report is 1, even on failure."""
_Path: TypeAlias = str | PathLike[str]


@dataclass(frozen=True)
class DataOptions:
    """How to read data. Each field is the flag of the same name; None means "work it out".

    ``header_in`` holds predicates, paths or patterns whose tables have a header whatever ``header``
    says. ``names`` maps a name in the data to the predicate that it stands for. ``columns`` has
    lines such as ``staff(id,employer)=worksFor``, and ``mapping`` is one or more files.
    ``spark_input`` is one or more URIs of Parquet that only Spark's executors read.
    """

    header: bool | None = None
    header_in: tuple[str, ...] = ()
    skip_rows: int = 0
    delimiter: str | None = None
    quotes: bool = True
    encoding: str | None = None
    spaces: Literal["trim", "keep"] | None = None
    empty_cells: Literal["skip", "keep"] | None = None
    names: Mapping[str, str] = field(default_factory=dict, hash=False)
    strict: bool = False
    progress: Progress | None = field(default=None, compare=False)
    columns: Sequence[str] = field(default=(), hash=False)
    mapping: _Path | Sequence[_Path] = field(default=(), hash=False)
    spark_input: str | Sequence[str] = field(default=(), hash=False)

    @property
    def spark_inputs(self) -> list[str]:
        return [self.spark_input] if isinstance(self.spark_input, str) else list(self.spark_input)

    @property
    def mappings(self) -> list[_Path]:
        return [self.mapping] if isinstance(self.mapping, str | PathLike) else list(self.mapping)

    @property
    def maps_tables(self) -> bool:
        return bool(self.mapping or self.columns or self.spark_input)

    def __post_init__(self) -> None:
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise InputError(
                f"{self.delimiter!r} cannot be a delimiter",
                hint="give one character that is not a quote or a line break",
            )
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(
                f"unknown encoding '{self.encoding}'", hint="try utf-8, utf-16, cp1252 or latin-1"
            ) from None
        if isinstance(self.columns, str):
            raise InputError(f"give the columns as a list: [{self.columns!r}]")
        if self.skip_rows < 0:
            raise InputError("the number of rows to skip cannot be negative")

    @contextmanager
    def task(self, name: str) -> Iterator[Callable[[float], None]]:
        """Yield a function that reports how far some long work has come."""
        progress = self.progress or (lambda _name, _share: None)
        try:
            yield lambda share: progress(name, min(max(share, 0.0), 0.999))
        finally:
            progress(name, 1.0)
