"""Rows as text, in each of the formats that answers are written in."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import IO

from ndlgen.errors import InputError, warn
from ndlgen.logic import Row
from ndlgen.logic.fresh import distinct_names
from ndlgen.logic.terms import UNBOUND
from ndlgen.results import w3c
from ndlgen.xsd.escapes import escaped, unescaped
from ndlgen.xsd.literals import DECIMAL

_NEEDS_QUOTES = re.compile(r'[",\r\n]|\A\s|\s\Z|\A\Z')
_FORMULA = re.compile(
    rf"(?!\s*(?:{DECIMAL}(?:[eE][+-]?[0-9]{{1,9}})?|[+-]?INF)\s*\Z)\s*[=+\-@＝＋－＠].", re.DOTALL
)
_ODD_END = re.compile(r"\t(?:[\s=+@＝＋－＠]|-(?![0-9]+(?:\.[0-9]+)?\t)|(?<=\s\t))")
"""Between tabs, finds each cell that is empty, has a space at an end, or may be a formula."""
_GAP = re.compile(rf"{UNBOUND.text}(?<![^\t]{UNBOUND.text})(?![^\t])")
_LINES_A_WRITE = 10_000


def write(
    stream: IO[bytes],
    format: str,
    columns: Sequence[str],
    rows: Iterable[Row],
    guard: bool,
    lists: bool,
) -> None:
    """With ``guard``, a value that a spreadsheet would take for a formula gets an apostrophe."""
    if format not in FORMATS:
        raise InputError(f"cannot write '{format}'", hint=f"choose from {', '.join(FORMATS)}")
    if format == "sparql-csv":
        columns, rows = w3c.variables(columns), (tuple(map(w3c.csv_cell, row)) for row in rows)
    if guard and format in ("tsv", "csv", "sparql-csv"):
        columns, rows = _guarded(columns), map(_guarded, rows)
    lines = FORMATS[format](columns, rows)
    if not columns and not (lists and format in _TRUTHS):
        lines = iter([_TRUTHS.get(format, "{}\n".format)("true" if list(rows) else "false")])
    while batch := "".join(islice(lines, _LINES_A_WRITE)):
        write_all(stream, batch.encode(errors="surrogatepass"))


def write_csv(stream: IO[bytes], columns: Sequence[str], blocks: Iterable[bytes]) -> None:
    """As `write` does, from escaped TSV. Most lines only need other separators."""
    line_of = _CsvLines("\n")
    write_all(stream, line_of(columns).encode(errors="surrogatepass"))
    for block in blocks:
        lines = iter(block.decode(errors="surrogatepass").split("\n")[:-1])
        while batch := list(islice(lines, _LINES_A_WRITE)):
            texts = [
                line_of(tuple(map(unescaped, line.split("\t"))))
                if '"' in line or "," in line or "\\" in line or _ODD_END.search(f"\t{line}\t")
                else (_GAP.sub("", line) if "<" in line else line).replace("\t", ",") + "\n"
                for line in batch
            ]
            write_all(stream, "".join(texts).encode(errors="surrogatepass"))


def write_all(stream: IO[bytes], data: bytes) -> None:
    """Write to a stream that, if unbuffered, may take only a part at a time."""
    rest = memoryview(data)
    while rest:
        rest = rest[stream.write(rest) :]


def _guarded(row: Sequence[str]) -> Row:
    return tuple(f"'{cell}" if _FORMULA.match(cell) else cell for cell in row)


def _tsv(_columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    return (
        "\t".join(["" if c == UNBOUND.text else escaped(c) for c in row]) + "\n" for row in rows
    )


def _csv(columns: Sequence[str], rows: Iterable[Row], end: str = "\n") -> Iterator[str]:
    return map(_CsvLines(end), chain([columns], rows))


class _CsvLines:
    """Warns of the first value that a spreadsheet would take for a formula."""

    def __init__(self, end: str) -> None:
        self._end, self._has_warned = end, False

    def __call__(self, row: Sequence[str]) -> str:
        if not self._has_warned and (formula := next(filter(_FORMULA.match, row), None)):
            message = f"a spreadsheet would take {formula[:60]!r} for a formula"
            warn(f"{message}; --guard-formulas puts ' before such values")
            self._has_warned = True
        return ",".join(map(csv_cell, row)) + self._end


def csv_cell(text: str) -> str:
    if text == UNBOUND.text:
        return ""
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _json(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    keys, encode = distinct_names(columns), json.JSONEncoder(ensure_ascii=False).encode
    number = 0
    for number, row in enumerate(rows, 1):
        cells = (None if cell == UNBOUND.text else cell for cell in row)
        yield ("[\n  " if number == 1 else ",\n  ") + encode(dict(zip(keys, cells, strict=True)))
    yield "\n]\n" if number else "[]\n"


FORMATS: dict[str, Callable[[Sequence[str], Iterable[Row]], Iterator[str]]] = {
    "tsv": _tsv,
    "csv": _csv,
    "json": _json,
    "sparql-json": w3c.as_json,
    "sparql-xml": w3c.as_xml,
    "sparql-csv": partial(_csv, end="\r\n"),
    "sparql-tsv": w3c.as_tsv,
    "ntriples": w3c.as_n_triples,
    "turtle": w3c.as_turtle,
}
OF_GRAPHS = frozenset(["ntriples", "turtle"])
OF_TERMS = OF_GRAPHS.union(name for name in FORMATS if name.startswith("sparql-"))
BY_SUFFIX = {
    ".csv": "csv",
    ".json": "json",
    ".srj": "sparql-json",
    ".srx": "sparql-xml",
    ".nt": "ntriples",
    ".ttl": "turtle",
}
_TRUTHS = {"sparql-json": w3c.truth_as_json, "sparql-xml": w3c.truth_as_xml}
