"""Large files of N-Triples: DuckDB checks and sorts the ordinary lines, and sets the rest aside.

An ordinary line has absolute IRIs, single spaces, no escapes, and no name of RDFS or OWL. Its terms
are then their own text. The parser gets all other lines, and is the only judge of what is wrong.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ndlgen.data.store.database import RejectedError, Session, file_pattern, session
from ndlgen.data.store.parts import MAX_LINE_BYTES, CsvFile, Part, Scratch, read_quoted
from ndlgen.data.store.source import Source
from ndlgen.emit.sql import DUCKDB
from ndlgen.logic import Predicate, Row
from ndlgen.read.iris import TYPE

SMALL_BYTES = 4_000_000
"""The parser is done with less before DuckDB is."""

_IRI = r'<[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"\\]+>'
_STRING = r'"(?:[^"\\\x00-\x1f:<][^"\\\x00-\x1f:]*)?"'
_DECORATED = rf'"[^"\\\x00-\x1f]*"(?:@[a-z]{{2,3}}(?:-[a-z]{{2}})?|\^\^{_IRI})'
_ORDINARY = DUCKDB.string(rf"{_IRI} {_IRI} (?:{_IRI}|{_STRING}|{_DECORATED}) \.")
_SORTED = f"""
WITH checked AS (
  SELECT c0 AS line, regexp_full_match(c0, {_ORDINARY}) AS fits, string_split(c0, '> ') AS pieces
  FROM {{}} WHERE c0 IS NOT NULL
), terms AS (
  SELECT line, fits, pieces[1][2:] AS subject, pieces[2][2:] AS verb,
    CASE WHEN len(pieces) = 4 AND pieces[3] LIKE '<%' THEN pieces[3][2:] END AS iri,
    CASE WHEN iri IS NULL THEN line[length(pieces[1]) + length(pieces[2]) + 5:-3] END AS literal
  FROM checked
), facts AS (
  SELECT *, verb = '{TYPE}' AND iri IS NOT NULL AS is_member, if(is_member, iri, verb) AS name,
    fits AND NOT regexp_matches(name, '^http://www.w3.org/(1999/02/22-rdf|2000/01/rdf|2002/07/owl)')
    AND NOT coalesce(literal LIKE '%#string>' OR literal LIKE '%#PlainLiteral>', false) AS is_fact
  FROM terms
)
SELECT CASE WHEN NOT is_fact THEN 'other' WHEN is_member THEN 'C' || name
            WHEN iri IS NULL THEN 'D' || name ELSE 'P' || name END AS label,
  hash(label) AS piece, if(is_fact, subject, line) AS c0,
  CASE WHEN is_member OR NOT is_fact THEN NULL WHEN literal LIKE '%"' THEN literal[2:-2]
       ELSE coalesce(iri, literal) END AS c1
FROM facts
"""


class Piece(Part):
    """The facts with one name: members, links or values."""

    is_rdf = True

    def __init__(self, label: str, folder: Path, size: int, marked: bool, scratch: Scratch) -> None:
        self.written = Predicate(label[1:], 1 if label[0] == "C" else 2)
        self.literals = frozenset([1] * (label[0] == "D"))
        self._folder, self._size, self._marked, self._scratch = folder, size, marked, scratch

    @property
    def arity(self) -> int:
        return self.written.arity

    @property
    def size(self) -> int:
        return self._size

    @property
    def has_literals(self) -> bool:
        return self._marked

    def select(self) -> str:
        return f"SELECT {', '.join(['c0', 'c1'][: self.arity])} FROM {_reader(self._folder)}"

    def rows(self) -> Iterator[Row]:
        return read_quoted(self._exported)

    @cached_property
    def _exported(self) -> Path:
        with session(self._scratch.path()) as opened:
            opened.export(f"{self.select()} ORDER BY ALL", path := self._scratch.path(".csv"))
        return path


@dataclass(frozen=True)
class Sorted:
    """``others`` is a file of the lines that are not ordinary, with declarations first."""

    pieces: list[Piece]
    others: Path


def sorted_lines(source: Source, scratch: Scratch) -> Sorted | None:
    """None if the file is small, or DuckDB cannot even tell its lines."""
    if source.is_small or not _is_worth_it(source.utf8_path):
        return None
    lines, folder = CsvFile(source.utf8_path, 1, "\x01", "", "").reader(), scratch.path()
    try:
        with session(scratch.path()) as opened, source.task() as report:
            opened.execute("SET partitioned_write_flush_threshold = 100000")
            form = "FORMAT parquet, PARTITION_BY piece, COMPRESSION lz4"
            target = DUCKDB.string(str(folder))
            query = _SORTED.replace("{}", lines)
            opened.execute(f"COPY ({query}) TO {target} ({form})", report)
            return _listed(folder, opened, scratch)
    except RejectedError:
        return None


def _is_worth_it(path: Path) -> bool:
    if path.stat().st_size < SMALL_BYTES:
        return False
    with path.open("rb") as file:
        file.seek(-min(MAX_LINE_BYTES // 2, path.stat().st_size), 2)
        return b"\n" in file.read().rstrip()


def _listed(folder: Path, opened: Session, scratch: Scratch) -> Sorted | None:
    groups = opened.execute(
        "SELECT label, hash(label), count(*), bool_or(label LIKE 'D%' AND c1 LIKE '\"%')"
        f" FROM {_reader(folder, '*/*')} GROUP BY label ORDER BY label"
    )
    if len({key for _, key, *_ in groups}) < len(groups):
        return None
    found = Sorted([], scratch.path(".nt"))
    found.others.touch()
    for label, key, size, marked in groups:
        own = folder / f"piece={key}"
        if label != "other":
            found.pieces.append(Piece(label, own, size, bool(marked), scratch))
            continue
        lines = f"SELECT c0 FROM {_reader(own)} ORDER BY NOT contains(c0, '<{TYPE}>'), c0"
        opened.copy(lines, found.others, "FORMAT csv, HEADER false, QUOTE '', ESCAPE ''")
    return found


def _reader(folder: Path, files: str = "*") -> str:
    return f"read_parquet({file_pattern(folder)} || '/{files}', hive_partitioning = false)"
