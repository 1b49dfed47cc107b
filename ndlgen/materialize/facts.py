"""The facts of many predicates, written as triples or as tables, a block of lines at a time."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from io import BytesIO
from itertools import chain, islice
from pathlib import Path
from typing import IO, TypeAlias

from ndlgen.logic import Predicate, Row
from ndlgen.logic.iris import ANNOTATION_PROPERTIES
from ndlgen.logic.spellings import Written
from ndlgen.materialize.stated import as_facts
from ndlgen.results import formats, w3c
from ndlgen.results.answers import Answers
from ndlgen.xsd.escapes import unescaped
from ndlgen.xsd.literals import (
    RDF_TYPE,
    XSD_STRING,
    bare,
    is_blank,
    is_decorated,
    is_iri,
    n_triples,
)

_Report: TypeAlias = Callable[[float], None]

_BLOCK = 1 << 18
_BATCH = 50_000
_SCHEMES = (b"http://", b"https://", b"urn:")
_UNSAFE_IN_IRIS = bytes(range(0x21)).translate(None, b"\t\n") + b'<>"{}|^`\\'
_WITH_STRING = re.compile(rb'\t((?:https?://|urn:)[^\x00-\x20<>"{}|^`\\]+)\t([^"\\:\n]*)\n')


@dataclass(frozen=True)
class Facts:
    """``answers`` are sorted rows: ``n`` and a predicate's number, a subject, and a value.

    ``stated`` has the triples that are only copied.
    Unless the data ``is_rdf``, plain text is an id where it is a subject, or follows one of the
    ``links``, but never after one of the ``attributes``. ``written`` has the data's own spellings
    of each property's values.
    """

    answers: Answers
    predicates: Sequence[Predicate]
    stated: Answers
    written: Mapping[Predicate, Mapping[str, Written]]
    is_rdf: bool
    links: Collection[Predicate]
    attributes: Collection[Predicate]

    @property
    def names(self) -> frozenset[Predicate]:
        return frozenset(self.predicates).union(predicate for predicate, _ in self._stated_runs())

    def write_triples(self, stream: IO[bytes], report: _Report) -> int:
        """As N-Triples, which is Turtle too. Returns their number."""
        count = 0
        for predicate, label, lines in self._runs(report):
            text = self._quickly(predicate, label, lines)
            text = text or self._slowly(predicate, self._rows(predicate, lines))
            formats.write_all(stream, text)
            count += text.count(b"\n")
        for predicate, rows in self._stated_runs():
            formats.write_all(stream, self._slowly(predicate, rows))
            count += len(rows)
        return count

    def write_tables(self, paths: Mapping[Predicate, Path], report: _Report) -> int:
        """As CSV without headers. A predicate that has no fact gets no file."""
        count = 0
        entailed = ((p, self._rows(p, lines)) for p, _, lines in self._runs(report))
        for predicate, facts in chain(entailed, self._stated_runs()):
            rows = [
                ",".join(formats.csv_cell(self._as_cell(predicate, t)) for t in row) + "\n"
                for row in facts
            ]
            if rows:
                with paths[predicate].open("ab") as file:
                    file.write("".join(rows).encode(errors="surrogatepass"))
            count += len(rows)
        return count

    def _runs(self, report: _Report) -> Iterator[tuple[Predicate, bytes, bytes]]:
        """Some lines that all start with one label."""
        seen = set()
        for block in self.answers.blocks():
            start = 0
            while start < len(block):
                label = block[start : block.index(b"\t", start)]
                last = max(block.rfind(b"\n%s\t" % label, start, start + _BLOCK) + 1, start)
                end = block.index(b"\n", last) + 1
                yield self.predicates[int(label[1:])], label, block[start:end]
                seen.add(label)
                report(len(seen) / len(self.predicates))
                start = end

    def _stated_runs(self) -> Iterator[tuple[Predicate, list[Row]]]:
        facts = as_facts(self.stated, frozenset(self.predicates))
        while batch := list(islice(facts, _BATCH)):
            runs: dict[Predicate, list[Row]] = {}
            for predicate, row in batch:
                runs.setdefault(predicate, []).append(row)
            yield from runs.items()

    def _quickly(self, predicate: Predicate, label: bytes, lines: bytes) -> bytes | None:
        """By replacing separators, if the terms are all plain IRIs, or else IRIs and strings."""
        count, name = lines.count(b"\n"), _name(predicate).encode()
        iris = sum(lines.count(b"\t" + scheme) for scheme in _SCHEMES)
        cells = b"\n" + lines
        if iris == count * predicate.arity and len(lines.translate(None, _UNSAFE_IN_IRIS)) == len(
            lines
        ):
            cells = cells.replace(b"\n%s\t" % label, b"\n<")[1:]
            if predicate.arity == 1:
                return cells.replace(b"\t-\n", b"> <%s> %s .\n" % (RDF_TYPE.encode(), name))
            return cells.replace(b"\t", b"> %s <" % name).replace(b"\n", b"> .\n")
        pairs = _WITH_STRING.findall(lines) if self.is_rdf and predicate.arity == 2 else ()
        if len(pairs) == count:
            return b"".join([b'<%s> %s "%s" .\n' % (s, name, value) for s, value in pairs])
        return None

    def _slowly(self, predicate: Predicate, rows: Iterable[Row]) -> bytes:
        name, found = _name(predicate), []
        for subject, *values in rows:
            rest = (
                f"{name} {self._value(predicate, values[0])}" if values else f"<{RDF_TYPE}> {name}"
            )
            found.append(f"{w3c.as_node(subject)} {rest} .\n")
        return "".join(found).encode(errors="surrogatepass")

    def _rows(self, predicate: Predicate, lines: bytes) -> Iterator[Row]:
        """An inverse or a range may have been applied to a literal, which is no individual."""
        for line in BytesIO(lines):
            cells = line[:-1].decode(errors="surrogatepass").split("\t")[1 : predicate.arity + 1]
            row = tuple(map(unescaped, cells))
            if _is_name(row[0]) or not (self.is_rdf or is_decorated(row[0])):
                yield row

    def _value(self, predicate: Predicate, text: str) -> str:
        text = self._as_written(predicate, text).term
        may_be_id = not (self.is_rdf or is_decorated(text) or predicate in self.attributes)
        may_be_id = may_be_id and predicate.name not in ANNOTATION_PROPERTIES
        is_id = may_be_id and (predicate in self.links or text in self._ids)
        return w3c.as_node(text) if is_id else n_triples(text)

    def _as_written(self, predicate: Predicate, text: str) -> Written:
        return self.written.get(predicate, {}).get(text) or Written(text)

    def _as_cell(self, predicate: Predicate, text: str) -> str:
        own = self._as_written(predicate, text)
        if own.cell is not None or not is_decorated(own.term):
            return own.cell or bare(own.term)
        cell = n_triples(own.term)
        return f"{cell}^^<{XSD_STRING}>" if cell.endswith('"') else cell

    @cached_property
    def _ids(self) -> set[str]:
        return {row[1] for row in self.answers.terms() if not _is_name(row[1])}


def _name(predicate: Predicate) -> str:
    return w3c.as_node(predicate.name)


def _is_name(text: str) -> bool:
    return is_iri(text) or is_blank(text)
