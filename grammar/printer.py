"""Tree to text. What is printed parses to the same tree."""

from collections.abc import Callable, Iterable
from typing import assert_never

from grammar.tree import And, Exact, Field, Near, Node, Not, Or, Phrase, Prefix, Reference, Sum, Syn, Word, Wtd


def number_text(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


def operator_text(name: str, parameter: float | None) -> str:
    return name if parameter is None else f"{name}<{number_text(parameter)}>"


def reference_text(reference: Reference) -> str:
    return "_" if reference.target is None else f"#{reference.target}"


def unparse(node: Node, reference: Callable[[Reference], str] = reference_text) -> str:
    """The query in its standard spelling. `reference` says how to write an earlier query."""

    def grouped(operand: Node) -> str:
        return f"({text(operand)})" if isinstance(operand, And | Or) else text(operand)

    def call(name: str, arguments: Iterable[str]) -> str:
        return f"{name}({', '.join(arguments)})"

    def text(node: Node) -> str:
        match node:
            case Word():
                return node.text
            case Sum():
                return call("sum", map(text, node.operands))
            case And() | Or():
                name = operator_text("and" if isinstance(node, And) else "or", node.p)
                return f" {name} ".join(map(grouped, node.operands))
            case Not():
                return f"not {grouped(node.operand)}"
            case Exact():
                return f"={node.text}"
            case Prefix():
                return f"{node.text}*"
            case Phrase():
                return f'"{node.text}"'
            case Reference():
                return reference(node)
            case Field():
                inner = f"({text(node.operand)})" if isinstance(node.operand, Not) else grouped(node.operand)
                return f"{node.name}:{inner}"
            case Near():
                return call(operator_text("near", node.window), map(text, node.operands))
            case Syn():
                return call("syn", map(text, node.operands))
            case Wtd():
                name = operator_text("wtd", None if node.node_weight == 1 else node.node_weight)
                pairs = zip(node.weights, node.operands, strict=True)
                return call(name, (f"{number_text(weight)}:{text(operand)}" for weight, operand in pairs))
            case _:
                assert_never(node)

    return text(node)
