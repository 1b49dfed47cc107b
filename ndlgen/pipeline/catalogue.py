"""What the compiler knows of the data: which predicates have facts, how many, and where."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ndlgen.data.dataset import Dataset

if TYPE_CHECKING:
    from ndlgen.mapping.binding.bound import Mapped


@dataclass(frozen=True)
class Catalogue:
    """``data`` has a part for each file or table. A part reads its rows when they are first needed.

    Under a mapping, ``mapped`` has the SQL behind each predicate, and the database to run it on.
    ``warnings`` tell of the names in the data that match nothing.
    """

    data: Dataset
    mapped: "Mapped | None" = None
    warnings: tuple[str, ...] = ()

    @contextmanager
    def fetching(self) -> Iterator["Catalogue"]:
        """The same for one call, which fetches a mapping's facts anew and shares them with none."""
        data = self.data.with_own_scratch()
        with closing(data.scratch):
            yield replace(self, data=self.mapped.fetched_into(data) if self.mapped else data)
