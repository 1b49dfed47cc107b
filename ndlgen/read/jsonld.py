"""JSON-LD with its contexts written out, so that the parser has nothing to fetch."""

import json
import os
from pathlib import Path
from typing import Any

from ndlgen.errors import InputError, Location
from ndlgen.logic import iris
from ndlgen.read import limits
from ndlgen.read.text import read_text


def self_contained(text: str, name: str, base: str | None, files: set[str]) -> str:
    """The text with each local context in the place of its IRI. ``files`` gets their paths."""
    try:
        document = _parsed(text, name)
        inliner = _Inliner(text, name)
        whole = inliner.walk(document, base)
        files.update(map(os.path.realpath, inliner.read))
        return json.dumps(whole) if inliner.read else text
    except RecursionError:
        raise limits.too_deep(Location(name)) from None


def _parsed(text: str, name: str) -> Any:
    try:
        return json.loads(text)
    except ValueError as error:
        cause, line = getattr(error, "msg", error), getattr(error, "lineno", None)
        raise InputError(f"malformed JSON: {cause}", Location(name, line)) from None


class _Inliner:
    def __init__(self, text: str, name: str) -> None:
        self.read: list[Path] = []
        self._text, self._name = text, name
        self._open: list[Path] = []

    def walk(self, node: Any, base: str | None, depth: int = 0) -> Any:
        if depth > 2 * limits.MAX_NESTING:
            raise limits.too_deep(Location(self._name))
        if isinstance(node, list):
            return [self.walk(item, base, depth + 1) for item in node]
        if not isinstance(node, dict) or "@value" in node:
            return node
        node = {key: self.walk(value, base, depth + 1) for key, value in node.items()}
        if "@context" in node:
            written = node["@context"] if isinstance(node["@context"], list) else [node["@context"]]
            node["@context"] = [part for item in written for part in self._contexts(item, base)]
        if isinstance(node.get("@import"), str):
            for imported in self._contexts(node.pop("@import"), base):
                node = {**(imported if isinstance(imported, dict) else {}), **node}
        return node

    def _contexts(self, context: Any, base: str | None) -> list[Any]:
        if not isinstance(context, str):
            return [context]
        iri = iris.resolve(context, base)
        path = iris.local_file(iri)
        line = self._text.count("\n", 0, max(self._text.find(context), 0)) + 1
        if path is None or path in self._open:
            cause = "includes itself" if path else "is remote, and nothing is fetched"
            hint = 'save it in a file, and give its relative path as the "@context"'
            raise InputError(f"the context <{context}> {cause}", Location(self._name, line), hint)
        self.read.append(path)
        self._open.append(path)
        loaded = self.walk(_parsed(read_text(path), str(path)), iri)
        self._open.pop()
        if not isinstance(loaded, dict) or "@context" not in loaded:
            raise InputError('this file has no "@context"', Location(str(path)))
        return list(loaded["@context"])
