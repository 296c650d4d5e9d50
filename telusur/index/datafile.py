"""A data file: named arrays laid end to end, written once and then memory-mapped."""

from __future__ import annotations

import hashlib
import mmap
import os
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from telusur.arrays import Ints, narrowed, ranges, starts_of


def map_file(path: Path) -> memoryview:
    with path.open("rb") as file:
        if not os.fstat(file.fileno()).st_size:
            return memoryview(b"")
        return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))


class DataWriter:
    """Writes in order, never through a mapping, so that a full disk is an error and not a crash."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = path.open("xb")
        self._checksum = hashlib.sha256()
        self._size = 0
        self._arrays: dict[str, list[Any]] = {}

    def __enter__(self) -> DataWriter:
        return self

    def __exit__(self, *failure: object) -> None:
        self._file.close()

    def write(self, data: bytes | memoryview) -> None:
        self._file.write(data)
        self._checksum.update(data)
        self._size += len(data)

    def add(self, name: str, array: NDArray[Any] | bytes) -> None:
        """Store an array, or more of the one that was stored last."""
        values = np.frombuffer(array, np.uint8) if isinstance(array, bytes) else np.ascontiguousarray(array)
        if name not in self._arrays:
            self.write(bytes(-self._size % 8))
            self._arrays[name] = [values.dtype.str, self._size, 0]
        self._arrays[name][2] += len(values)
        self.write(values.view(np.uint8).data)

    def add_strings(self, name: str, strings: Sequence[bytes]) -> None:
        self.add(f"{name}.starts", narrowed(starts_of(np.fromiter(map(len, strings), np.int64, len(strings)))))
        self.add(name, b"".join(strings))

    def finish(self) -> dict[str, Any]:
        """Put the file on the disk, and give its entry for the manifest."""
        self._file.flush()
        os.fsync(self._file.fileno())
        self._file.close()
        return {
            "name": self.path.name,
            "size": self._size,
            "sha256": self._checksum.hexdigest(),
            "arrays": self._arrays,
        }


class DataFile:
    def __init__(self, folder: Path, entry: Mapping[str, Any]) -> None:
        self.data = map_file(folder / entry["name"])
        self._arrays = entry["arrays"]

    def __contains__(self, name: str) -> bool:
        return name in self._arrays

    def __getitem__(self, name: str) -> NDArray[Any]:
        dtype, offset, length = self._arrays[name]
        return np.frombuffer(self.data, np.dtype(dtype), length, offset)

    def strings(self, name: str) -> Strings:
        return Strings(self[f"{name}.starts"].data, self[name].data)


class Strings:
    """A table of UTF-8 strings, read one at a time."""

    def __init__(self, starts: memoryview, data: memoryview) -> None:
        self._starts = starts
        self._data = data

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, number: int) -> str:
        return self.encoded(number).decode()

    def encoded(self, number: int) -> bytes:
        return self._data[self._starts[number] : self._starts[number + 1]].tobytes()

    def lengths(self) -> Ints:
        return np.diff(np.asarray(self._starts)).astype(np.int64)

    def several(self, numbers: Ints) -> list[bytes]:
        """Many strings at once, each without white space."""
        starts, lengths = np.asarray(self._starts)[numbers].astype(np.int64), self.lengths()[numbers] + 1
        data = np.asarray(self._data).take(ranges(starts, lengths), mode="clip")
        data[starts_of(lengths)[1:] - 1] = ord(" ")
        return data.tobytes().split()

    def every(self) -> list[bytes]:
        return self.several(np.arange(len(self)))

    def find(self, text: str, order: Sequence[int] | None = None) -> int | None:
        """The number of a string. The table is sorted, or else `order` sorts it."""
        numbers, key = range(len(self)) if order is None else order, text.encode(errors="surrogatepass")
        at = bisect_left(numbers, key, key=self.encoded)
        return numbers[at] if at < len(numbers) and self.encoded(numbers[at]) == key else None

    def starting_with(self, prefix: str) -> range:
        """The numbers of the strings with a prefix, in a sorted table."""
        numbers, key = range(len(self)), prefix.encode()
        return range(bisect_left(numbers, key, key=self.encoded), bisect_left(numbers, key + b"\xff", key=self.encoded))
