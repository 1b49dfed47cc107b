"""The prefixes that a query uses and does not declare."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from ndlgen.errors import InputError, Location
from ndlgen.logic.iris import STANDARD_PREFIXES

ByFile: TypeAlias = Sequence[tuple[str, Mapping[str, str]]]
Declared: TypeAlias = Callable[[], ByFile]


class Prefixes:
    """Those of the files that the user named, then of the ontology's imports, then the usual."""

    def __init__(self, in_ontology: ByFile, in_data: Declared) -> None:
        self._in_ontology = in_ontology
        self._in_data = cache(in_data)

    def find(self, prefix: str, location: Location) -> str | None:
        for files in [*self._in_ontology[:1], *self._in_data()], self._in_ontology[1:]:
            meanings = {known[prefix]: name for name, known in reversed(files) if prefix in known}
            if len(meanings) > 1:
                found = ", ".join(f"<{iri}> in {name}" for iri, name in reversed(meanings.items()))
                message = f"the prefix '{prefix}:' is not declared, and the files disagree: {found}"
                raise InputError(message, location, f"add PREFIX {prefix}: <...> to the query")
            if meanings:
                return next(iter(meanings))
        return STANDARD_PREFIXES.get(prefix)
