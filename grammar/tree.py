"""The query tree. It is immutable, and knows no index and no model."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Word:
    """A bare word as it was typed, hyphens included."""

    text: str


@dataclass(frozen=True, slots=True)
class Exact:
    text: str


@dataclass(frozen=True, slots=True)
class Prefix:
    text: str


@dataclass(frozen=True, slots=True)
class Phrase:
    text: str


@dataclass(frozen=True, slots=True)
class Reference:
    """An earlier query, by number or by name. None is the latest one, `_`."""

    target: int | str | None


@dataclass(frozen=True, slots=True)
class Near:
    operands: tuple[Node, ...]
    window: int


@dataclass(frozen=True, slots=True)
class Syn:
    operands: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    operand: Node


@dataclass(frozen=True, slots=True)
class Not:
    operand: Node


@dataclass(frozen=True, slots=True)
class And:
    operands: tuple[Node, ...]
    p: float | None = None


@dataclass(frozen=True, slots=True)
class Or:
    operands: tuple[Node, ...]
    p: float | None = None


@dataclass(frozen=True, slots=True)
class Sum:
    operands: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Wtd:
    operands: tuple[Node, ...]
    weights: tuple[float, ...]
    node_weight: float = 1.0


Node: TypeAlias = Word | Exact | Prefix | Phrase | Reference | Near | Syn | Field | Not | And | Or | Sum | Wtd


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Not | Field):
        return (node.operand,)
    if isinstance(node, Word | Exact | Prefix | Phrase | Reference):
        return ()
    return node.operands


def walk(node: Node) -> Iterator[Node]:
    """The node and everything below it, in reading order."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending.extend(reversed(children(node)))


def rewritten(node: Node, change: Callable[[Node], Node]) -> Node:
    """A copy in which `change` has been applied to every node, from the leaves up."""
    if isinstance(node, Not | Field):
        node = replace(node, operand=rewritten(node.operand, change))
    elif not isinstance(node, Word | Exact | Prefix | Phrase | Reference):
        node = replace(node, operands=tuple(rewritten(operand, change) for operand in node.operands))
    return change(node)
