"""`telusur eval`."""

import argparse

from repl.console import Console
from telusur import Index


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Everything after INDEX, --format included."""


def run(index: Index, arguments: argparse.Namespace, console: Console) -> int:
    raise NotImplementedError
