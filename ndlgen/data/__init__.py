"""Facts from files, folders, tuples and data frames, under the names that the ontology uses.

`loading` hands each file to the reader of its format. Each reader makes `parts`, which give their
rows to Python and to DuckDB alike. The `inventory` lists them under the names that the files use,
and a `Dataset` holds the parts of each predicate.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ndlgen.data.dataset import Dataset
    from ndlgen.data.options import DataOptions
    from ndlgen.data.store.parts import CsvFile, ParquetFile
    from ndlgen.pipeline.opening import open_data

__all__ = ["CsvFile", "DataOptions", "Dataset", "ParquetFile", "open_data"]

_MODULES = {
    "CsvFile": "data.store.parts",
    "ParquetFile": "data.store.parts",
    "DataOptions": "data.options",
    "Dataset": "data.dataset",
    "open_data": "pipeline.opening",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """A command that reads no data should load no reader."""
        if name not in _MODULES:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(import_module(f"ndlgen.{_MODULES[name]}"), name)
