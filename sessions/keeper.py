"""Keeping a conversation's entries on the disk. When that fails, the conversation goes on in memory."""

import os
from contextlib import suppress
from pathlib import Path

from sessions.journal import Entry, InUseError, Journal
from sessions.library import automatic_path, folder, is_automatic, session_path
from telusur.errors import StorageError


class Keeper:
    def __init__(self, automatic: bool) -> None:
        self.entries: list[Entry] = []
        self.warnings: list[str] = []
        self.automatic = automatic  # start a journal of its own at the first entry
        self.journal: Journal | None = None

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        try:
            if self.journal:
                self.journal.append(entry)
            elif self.automatic:
                self._start()
        except OSError as error:
            self.give_up(error)

    def _start(self) -> None:
        while self.journal is None:
            with suppress(InUseError):  # two terminals that began in the same second
                journal = Journal(automatic_path())
                if os.path.exists(journal.path):
                    journal.close()
                else:
                    self.journal = journal
        self.journal.rewrite(self.entries)

    def give_up(self, error: OSError) -> None:
        self.close()
        self.automatic = False
        self.warnings.append(
            f"This conversation is not being saved: cannot write in {folder()} ({error.strerror}). "
            "Searching goes on. Set TELUSUR_HOME to a folder that you can write in."
        )

    def save(self, name: str, force: bool) -> Path:
        path, earlier = session_path(name), self.journal
        if earlier and earlier.path == path:
            return path
        try:
            journal = Journal(path)
            try:
                if path.exists() and not force:
                    raise StorageError(
                        f"There is already a session {name}. Choose another name, "
                        f"or replace it with: :save {name} --force"
                    )
                journal.rewrite(self.entries)
            except BaseException:
                journal.close()
                raise
        except OSError as error:
            raise StorageError(
                f"Cannot write {path}: {error.strerror}. Set TELUSUR_HOME to a folder that you can write in."
            ) from None
        if earlier and is_automatic(earlier.path.stem):
            with suppress(OSError):
                earlier.path.unlink()
        self.close()
        self.journal = journal
        return path

    def close(self) -> None:
        if self.journal:
            self.journal.close()
        self.journal = None
