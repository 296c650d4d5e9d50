"""The recall-precision curve, drawn in a terminal."""

from repl.reply import Curve


def curve_lines(curve: Curve, width: int, unicode: bool) -> list[str]:
    raise NotImplementedError
