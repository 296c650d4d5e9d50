"""Reading the arguments of a command."""

from __future__ import annotations

import argparse
import re
from typing import NoReturn

from repl.registry import find_command
from telusur.errors import SettingError

_WORD = re.compile(r"""((?:[^\s"“”']*[:=-])?)(?:["“]([^"“”]*)["”]|'([^']*)')(?!\S)|(\S+)""")


def split(text: str) -> list[str]:
    """At white space, outside quotes. A backslash is an ordinary character, as Windows paths need."""
    return [bare or lead + double + single for lead, double, single, bare in _WORD.findall(text)]


def unquoted(text: str) -> str:
    """One argument that may hold spaces, with or without quotes."""
    parts = split(text)
    return parts[0] if len(parts) == 1 else text


def usage(name: str, problem: str = "") -> SettingError:
    found = find_command(name)
    return SettingError(f"{problem}{' ' * bool(problem)}Usage: {found.synopsis}. Example: {found.example}")


def take_flag(text: str, flag: str) -> tuple[str, bool]:
    rest, found = re.subn(rf"(?<!\S){re.escape(flag)}(?!\S)", "", text)
    return rest.strip(), bool(found)


def whole_number(text: str) -> int | None:
    return int(text) if re.fullmatch("[0-9]{1,18}", text) else None


def target(text: str) -> int | str | None:
    """A query, as in `#3`, `3`, `#dasar` or `_`."""
    name = text.removeprefix("#")
    number = whole_number(name)
    return None if text in ("", "_") else name if number is None else number


class Flags(argparse.ArgumentParser):
    """The command line's flags, for a command at the prompt. A mistake is an error, and not the end of the program."""

    def __init__(self, name: str) -> None:
        super().__init__(prog=f":{name}", add_help=False)
        self._name = name

    def error(self, message: str) -> NoReturn:
        raise usage(self._name, f"{message[0].upper()}{message[1:]}.")
