"""Facts from files, folders, tuples and data frames, under the names that the ontology uses."""

from ndlgen.data.dataset import Dataset
from ndlgen.data.options import DataOptions
from ndlgen.data.parts import CsvFile, ParquetFile
from ndlgen.data.sources import DataSource, open_data

__all__ = ["CsvFile", "DataOptions", "DataSource", "Dataset", "ParquetFile", "open_data"]
