"""Files and records in, documents out. `formats.py` lists what can be read."""

from telusur.sources.notices import Notice
from telusur.sources.options import ReadOptions
from telusur.sources.reading import read_file, read_records
from telusur.sources.walk import SourceFile, find_files

__all__ = ["Notice", "ReadOptions", "SourceFile", "find_files", "read_file", "read_records"]
