"""An explanation: a tree of steps, each of which can be redone on a calculator."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal["operator", "term", "reference", "link", "count", "detail"]


@dataclass(frozen=True)
class Step:
    """`rule` is the formula in symbols, and `working` is the same with the numbers put in."""

    label: str
    value: float
    rule: str = ""
    working: str = ""
    children: tuple[Step, ...] = ()
    kind: Kind = "detail"
    remark: str = ""

    @property
    def formula(self) -> str:
        return " = ".join(filter(None, (self.rule, self.working)))

    def walk(self) -> Iterator[Step]:
        pending = [self]
        while pending:
            yield (step := pending.pop())
            pending.extend(reversed(step.children))

    def to_json(self) -> dict[str, Any]:
        return {
            "label": self.label,
            "formula": self.formula,
            "value": self.value,
            "kind": self.kind,
            "rule": self.rule,
            "working": self.working,
            "remark": self.remark,
            "children": [child.to_json() for child in self.children],
        }


def figure(value: float) -> str:
    """Six decimal places, or as many more as a small number needs; a number that has fewer is written as it is."""
    if float(short := f"{value:.6g}") == value and "e" not in short:
        return short
    if 0 < abs(value) < 1e-3:
        return f"{value:.5e}"
    return f"{value:.6f}"


def listed(template: str, values: Iterable[float], separator: str) -> str:
    return separator.join(template.format(figure(value)) for value in values)
