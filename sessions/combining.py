"""Making several queries the parents of one node."""

import re
from collections.abc import Sequence

from grammar import number_text
from sessions.history import History
from telusur.errors import QueryError, unknown

OPERATORS = ("sum", "wtd", "and", "or")


def combination(history: History, operator: str, targets: Sequence[int | str], weights: Sequence[float]) -> str:
    """The text of the query. With no targets, every query that holds no reference is a parent."""
    name = re.split(r"\s*<", operator)[0].lower()
    if name not in OPERATORS:
        raise QueryError(unknown("way to combine", name, OPERATORS))
    history.query()
    parents = [f"#{target}" for target in targets or [query.number for query in history.queries if not query._needs]]
    if name != "wtd":
        if weights:
            raise QueryError(f"{name} takes no weights. For weights, use: :combine wtd 0.2 0.8")
        return f"{operator}({', '.join(parents)})" if name == "sum" else f" {operator} ".join(parents)
    if len(weights) != len(parents):
        raise QueryError(
            f"wtd needs one weight for each query, and has {len(weights)} for {len(parents)} "
            f"({', '.join(parents[:12])}). Example: :combine wtd 0.2 0.8 #1 #2"
        )
    pairs = (f"{number_text(weight)}:{parent}" for weight, parent in zip(weights, parents, strict=True))
    return f"{operator}({', '.join(pairs)})"
