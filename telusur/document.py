"""A document, as readers give it and as the index gives it back."""

from collections.abc import Mapping
from typing import NamedTuple

NO_FIELDS: Mapping[str, str] = {}
PART_OF = "part of"  # the field in which a passage keeps the title of the whole


class Document(NamedTuple):
    """Title and text are searched together, authors through `author:`; `fields` are kept and shown.

    `links` are the ids of the documents that this one points to. `source` is the web address that the record gives
    for itself, or else the absolute path of the file that it came from.
    """

    id: str
    text: str
    title: str = ""
    authors: tuple[str, ...] = ()
    links: tuple[str, ...] = ()
    fields: Mapping[str, str] = NO_FIELDS
    source: str = ""
