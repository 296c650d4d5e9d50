"""Writing a file so that it is either wholly new or wholly old, whenever the process dies."""

import os
from contextlib import suppress
from pathlib import Path

PENDING = ".pending"


def replace_file(path: Path, content: str | bytes) -> None:
    pending = path.with_name(f"{path.name}.{os.getpid()}{PENDING}")
    try:
        with pending.open("wb") as file:
            file.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        pending.replace(path)
    finally:
        with suppress(OSError):
            pending.unlink(missing_ok=True)
    with suppress(OSError):  # Windows cannot open a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
