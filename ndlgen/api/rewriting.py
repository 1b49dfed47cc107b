"""A compiled program, and the ways in which it leaves ndlgen."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ndlgen.api.arguments import Data, FilePath
from ndlgen.emit import emit
from ndlgen.errors import warn
from ndlgen.logic import Program
from ndlgen.logic.terms import SAME
from ndlgen.pipeline.fitting import AnyQuery, fit
from ndlgen.rewrite import Taxonomy

if TYPE_CHECKING:
    import clingo

    from ndlgen.data.dataset import Dataset
    from ndlgen.data.options import DataOptions


@dataclass(frozen=True)
class Rewriting:
    """A compiled program, ready to be written for any engine."""

    program: Program
    _taxonomy: Taxonomy = field(repr=False, compare=False)
    _queries: tuple[AnyQuery, ...] = field(repr=False)
    _over_tables: Callable[[str | None, str | None, str], str] | None = field(
        default=None, repr=False, compare=False
    )

    def emit(
        self,
        to: str = "souffle",
        *,
        dialect: str | None = None,
        namespace: str | None = None,
        typed: bool = False,
    ) -> str:
        """The program as ``souffle``, ``clingo``, ``pydatalog``, ``sql`` or ``dlgp`` text.

        ``namespace`` makes it a Soufflé component or a prefixed clingo fragment. In those two,
        ``typed`` gives the engine's own numbers to each property with a numeric range.
        """
        if typed:
            from ndlgen.emit import typed as numbers

            program = numbers.typed(self.program, self._taxonomy.ontology, to)
            return emit(program, to, dialect=dialect, namespace=namespace)
        if to == "sql" and self._over_tables:
            return self._over_tables(dialect, namespace, self.program.library)
        return emit(self.program, to, dialect=dialect, namespace=namespace)

    def write_facts(
        self,
        data: Data,
        directory: FilePath,
        to: str = "souffle",
        *,
        data_options: "DataOptions | None" = None,
        force: bool = False,
        typed: bool = False,
    ) -> None:
        """Write ``data`` as the emitted program reads it.

        Only with ``force`` does that replace a file which ndlgen did not write.
        """
        from ndlgen.data.native.writers import write_facts

        numbers = None
        if typed:
            from ndlgen.emit.typed import ranges_for

            numbers = ranges_for(self._taxonomy.ontology, to)
        with self._spelt(data, data_options) as dataset:
            write_facts(self.program, dataset, to, Path(directory), force=force, numbers=numbers)

    def add_to(
        self, control: "clingo.Control", data: Data = (), *, namespace: str | None = None
    ) -> None:
        """Add the program, and any data, to the ``base`` part of a clingo control."""
        from ndlgen.engines.clingo import add_to_control

        with self._spelt(data, None) as dataset:
            add_to_control(control, self.program, dataset, namespace=namespace)

    def __str__(self) -> str:
        return str(self.program)

    @contextmanager
    def _spelt(self, data: Data, options: "DataOptions | None") -> Iterator["Dataset"]:
        """The data with each value spelt as the program spells it."""
        from ndlgen.api.job import facts_for

        with facts_for(data, self._taxonomy.ontology, self._queries, options) as dataset:
            queries = {str(number): query for number, query in enumerate(self._queries)}
            view = fit(queries, self._taxonomy, dataset, quiet=True).view
            is_unread = SAME in dataset.sizes and SAME not in self.program.inputs
            if is_unread and self._taxonomy.ontology.beyond_ql:
                warn("the data has owl:sameAs, which a program reads only if made with --data")
            yield view.with_bare_cells() if view else dataset
