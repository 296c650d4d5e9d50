from pathlib import Path
from typing import NamedTuple

import pytest

from telusur.document import Document
from telusur.sources import Notice, ReadOptions, find_files, read_file


class Outcome(NamedTuple):
    documents: list[Document]
    notices: list[Notice]

    @property
    def ids(self):
        return [document.id for document in self.documents]

    @property
    def texts(self):
        return [document.text for document in self.documents]

    @property
    def only(self):
        (document,) = self.documents
        return document

    @property
    def problems(self):
        return [notice for notice in self.notices if notice.kind != "info"]

    def said(self, kind):
        return "\n".join(notice.message for notice in self.notices if notice.kind == kind)


@pytest.fixture
def read_path():
    def run(path: Path, **options) -> Outcome:
        notices = []
        files = find_files(path, None, notices.append)
        documents = [document for file in files for document in read_file(file, ReadOptions(**options), notices.append)]
        return Outcome(documents, notices)

    return run


@pytest.fixture
def read_saved(tmp_path, read_path):
    """Save the content under a name, and read that file."""

    def run(name: str, content: str | bytes, **options) -> Outcome:
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_path(path, **options)

    return run
