"""The choices that settle what a file leaves ambiguous."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from typing import Literal, TypeAlias

from ndlgen.errors import InputError
from ndlgen.read.limits import MAX_EXPANSION

Progress: TypeAlias = Callable[[str, float], None]
"""Told a task's name and the share that is done. A task's last report is 1, even on failure."""
_Path: TypeAlias = str | PathLike[str]

SPREADSHEET_EPOCHS = {"excel": (1899, 12, 30), "excel-1904": (1904, 1, 1)}
"""The date formats that are counts of days, with the day from which each counts."""


@dataclass(frozen=True)
class DataOptions:
    """How to read data. Each field is the flag of the same name; None means "work it out".

    ``header_in`` holds predicates, paths or patterns whose tables have a header whatever ``header``
    says. ``names`` maps a name in the data to the predicate that it stands for. ``columns`` has
    lines such as ``staff(id,employer)=worksFor``, and ``mapping`` is one or more files.
    ``spark_input`` is one or more URIs of Parquet that only Spark's executors read.

    ``date_format`` is a pattern of `datetime.strptime`, or "excel" or "excel-1904". It and
    ``decimal_mark`` bear only on columns that have a datatype. ``max_expansion`` is how many times
    its own size a large compressed file may become, and 0 lifts that limit.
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
    date_format: str | None = None
    decimal_mark: Literal[".", ","] | None = None
    max_expansion: int = MAX_EXPANSION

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
        if self.max_expansion < 0:
            raise InputError("the limit on expansion cannot be negative")
        if self.decimal_mark not in (None, ".", ","):
            raise InputError(f"the decimal mark is '.' or ',', not {self.decimal_mark!r}")
        if self.date_format is not None and not _is_date_format(self.date_format):
            hint = "give the year, month and day as for strptime, such as %d/%m/%Y; or say excel"
            raise InputError(f"'{self.date_format}' is no date format", hint=hint)

    @contextmanager
    def task(self, name: str) -> Iterator[Callable[[float], None]]:
        """Yield a function that reports how far some long work has come."""
        progress = self.progress or (lambda _name, _share: None)
        try:
            yield lambda share: progress(name, min(max(share, 0.0), 0.999))
        finally:
            progress(name, 1.0)


def _is_date_format(form: str) -> bool:
    fields = re.findall("%(.?)", form.replace("%%", ""))
    known = set(fields) <= set("YymbBdjaAHIMSfpz") and len(set(fields)) == len(fields)
    has_day = "j" in fields or ("d" in fields and not set("mbB").isdisjoint(fields))
    return form in SPREADSHEET_EPOCHS or (known and has_day and not set("Yy").isdisjoint(fields))
