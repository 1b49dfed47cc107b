"""Large files of N-Triples: DuckDB checks and sorts the ordinary lines, and sets the rest aside.

An ordinary line has IRIs that start with a small letter, single spaces, no escapes, and no name of
RDFS or OWL. Its terms are then their own text. The parser gets all other lines, and is the only
judge of what is wrong. A line is cut at each ``>``, which costs a fifth of matching a pattern.
"""

from dataclasses import dataclass
from pathlib import Path

from ndlgen.data.store.database import RejectedError, session
from ndlgen.data.store.parts import MAX_LINE_BYTES, CsvFile, Scratch
from ndlgen.data.store.shelf import LINK, MEMBER, OTHER, VALUE, Piece, Shelf
from ndlgen.data.store.source import Source
from ndlgen.logic.iris import TYPE
from ndlgen.sql.dialects import DUCKDB

SMALL_BYTES = 4_000_000
"""The parser is done with less before DuckDB is."""

_STRING = DUCKDB.string(r' "(?:[^"\x00-\x1f:<][^"\x00-\x1f:]*)?" \.')
_TAGGED = DUCKDB.string(r' "[^"\x00-\x1f]*"@[a-z]{2,3}(?:-[a-z]{2})? \.')
_TYPED = DUCKDB.string(r' "[^"\x00-\x1f]*"\^\^<[a-z][a-z0-9+.-]*:[^\x00-\x20<"]+')
_STANDARD = "'^http://www.w3.org/(1999/02/22-rdf|2000/01/rdf|2002/07/owl)'"


def _is_iri(text: str, piece: str, opening: str) -> str:
    """The test that ``text``, which is a piece without each ``opening``, lost just the first."""
    lost_one = f"strlen({piece}) = strlen({text}) + {len(opening)}"
    is_one = f"starts_with({piece}, '{opening}') AND NOT contains({text}, '<')"
    return f"{is_one} AND {lost_one} AND {text} >= 'a' AND {text} < '{{'"


def _sorted(lines: str) -> str:
    return f"""
WITH cut AS (
  SELECT c0 AS line, string_split(c0, '>') AS pieces FROM {lines} WHERE c0 IS NOT NULL
), three AS (
  SELECT line, pieces[1] AS one, pieces[2] AS two, pieces[3] AS three, len(pieces) = 3 AS is_open,
    len(pieces) = 4 AND pieces[4] = ' .' AS is_closed
  FROM cut
), terms AS (
  SELECT *, replace(one, '<', '') AS subject, replace(two, ' <', '') AS verb,
    CASE WHEN is_closed AND starts_with(three, ' <') THEN replace(three, ' <', '') END AS iri,
    CASE WHEN is_open THEN regexp_full_match(three, {_STRING}) ELSE false END AS is_string
  FROM three
), named AS (
  SELECT *, iri IS NOT NULL AND verb = '{TYPE}' AS is_member, if(is_member, iri, verb) AS name
  FROM terms
), judged AS (
  SELECT *, CASE
    WHEN (is_open OR is_closed) IS NOT TRUE OR contains(line, '\\') OR contains(line, chr(0))
      OR NOT ({_is_iri("subject", "one", "<")} AND {_is_iri("verb", "two", " <")}) THEN {OTHER}
    WHEN starts_with(name, 'http://www.w3.org/') AND regexp_matches(name, {_STANDARD}) THEN {OTHER}
    WHEN iri IS NOT NULL
      THEN if({_is_iri("iri", "three", " <")}, if(is_member, {MEMBER}, {LINK}), {OTHER})
    WHEN is_string THEN {VALUE}
    WHEN is_open THEN if(regexp_full_match(three, {_TAGGED}), {VALUE}, {OTHER})
    WHEN ends_with(three, '#string') OR ends_with(three, '#PlainLiteral') THEN {OTHER}
    ELSE if(regexp_full_match(three, {_TYPED}), {VALUE}, {OTHER})
  END AS kind
  FROM named
)
SELECT kind, name, kind = {VALUE} AND NOT is_string AS marked,
  if(kind = {OTHER}, line, subject) AS c0,
  CASE WHEN kind = {LINK} THEN iri WHEN kind <> {VALUE} THEN NULL
       WHEN is_string THEN string_split(three, '"')[2]
       WHEN is_open THEN three[2:-3] ELSE three[2:] || '>' END AS c1
FROM judged
"""


@dataclass(frozen=True)
class Sorted:
    """``others`` is a file of the lines that are not ordinary, with declarations first."""

    pieces: list[Piece]
    others: Path


def sorted_lines(source: Source, scratch: Scratch) -> Sorted | None:
    """None if the file is small, or DuckDB cannot even tell its lines."""
    if source.is_small or not _is_worth_it(source.utf8_path):
        return None
    lines, others = CsvFile(source.utf8_path, 1, "\x01", "", "").reader(), scratch.path(".nt")
    others.touch()
    try:
        with session(scratch.path()) as opened, source.task() as report:
            shelf = Shelf(_sorted(lines), opened, scratch, report)
            if shelf.others:
                # The header is a comment, lest a stray byte order mark come first and pass.
                order = f"NOT contains(c0, '<{TYPE}>'), c0"
                query = f'SELECT c0 AS "#" FROM {shelf.others} ORDER BY {order}'
                opened.copy(query, others, "FORMAT csv, HEADER true, QUOTE '', ESCAPE ''")
    except RejectedError:
        return None
    return Sorted(shelf.pieces, others)


def _is_worth_it(path: Path) -> bool:
    if path.stat().st_size < SMALL_BYTES:
        return False
    with path.open("rb") as file:
        file.seek(-min(MAX_LINE_BYTES // 2, path.stat().st_size), 2)
        return b"\n" in file.read().rstrip()
