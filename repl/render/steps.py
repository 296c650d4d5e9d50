"""The wording of an explanation's steps, which every format shares."""

from typing import NamedTuple

from telusur.models.steps import Step, figure


class Wording(NamedTuple):
    """`name = value`, any remark, the lines of working under it, and the steps that get a branch of their own."""

    name: str
    value: str
    remark: str
    lines: list[str]
    branches: list[Step]


def _equation(step: Step) -> str:
    parts = [step.label, step.rule, step.working, figure(step.value)]
    return " = ".join(dict.fromkeys(filter(None, parts)))


def wording(step: Step) -> Wording:
    lines = []
    if counts := [child for child in step.children if child.kind == "count"]:
        lines.append(", ".join(f"{count.label}\u00a0=\u00a0{count.value:.0f}" for count in counts))

    def factors(parent: Step) -> None:
        for child in parent.children:
            if child.kind == "detail":
                factors(child)
                lines.append(_equation(child))

    factors(step)
    if step.kind == "term" or not step.working:
        lines += [step.formula] * bool(step.formula)
    else:
        lines += [step.rule, f"= {step.working}"]
    branches = [child for child in step.children if child.kind not in ("count", "detail")]
    return Wording(step.label, figure(step.value), step.remark, lines, branches)
