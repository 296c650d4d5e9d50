"""Sizes past which a source is refused. Each is far above real use."""

from telusur.errors import SourceError

MB = 1 << 20
DOCUMENT = 64 * MB
# PDF, DOCX, xlsx and JSON arrays cannot be read a piece at a time.
WHOLE_FILE = 512 * MB
# Prose packs to between a third and a tenth of its size. Small files may expand by any factor.
EXPANSION = 200
EXPANSION_FLOOR = 32 * MB


def too_large(what: str, limit: int, advice: str = "Divide it into smaller ones.") -> SourceError:
    return SourceError(f"{what} is over the limit of {limit // MB} MB. {advice}")


def check_expansion(packed: int, unpacked: int) -> None:
    if unpacked > EXPANSION_FLOOR and unpacked > packed * EXPANSION:
        raise SourceError(
            f"It unpacks to more than {EXPANSION} times its size, which is over the limit. "
            "If you trust it, unpack it or save it in another format."
        )
