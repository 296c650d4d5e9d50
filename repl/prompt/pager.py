"""Output that is taller than the screen, and waiting for a key."""

import os
import signal
import subprocess
import sys

from prompt_toolkit import PromptSession
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.key_binding.bindings.cpr import load_cpr_bindings
from prompt_toolkit.keys import Keys
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.renderer import CPR_Support, Renderer

from repl.render.screen import Screen

STOP = ("q", "\x03", "\x04", "\x1b")

_NOT_FOUND = (126, 127, 9009)  # what shells return for a command that cannot be run
_MOST_UNPAGED = 500  # lines


def be_brief_with_silent_terminals(renderer: Renderer) -> None:
    """After each line, prompt_toolkit waits a whole second for a terminal that has never told where its cursor is."""
    wait = renderer.wait_for_cpr_responses

    async def briefly(timeout: float = 1) -> None:
        await wait(timeout if renderer.cpr_support is CPR_Support.SUPPORTED else 0.01)  # type: ignore[arg-type]

    renderer.wait_for_cpr_responses = briefly  # type: ignore[method-assign]
    renderer.cpr_not_supported_callback = None


def next_key(message: str) -> str:
    bindings = KeyBindings()

    def leave(event: KeyPressEvent) -> None:
        event.app.exit(result=event.data)

    for key in (Keys.Any, Keys.Enter, Keys.ControlC, Keys.ControlD, Keys.BracketedPaste, Keys.Down, Keys.PageDown):
        bindings.add(key, eager=True)(leave)
    # The terminal's report of its cursor arrives among the keys, and Keys.Any would take it for one.
    for report in load_cpr_bindings().bindings:
        bindings.add(*report.keys, eager=True)(report.handler)
    session: PromptSession[str] = PromptSession(
        [("reverse", f" {message} ")], key_bindings=bindings, erase_when_done=True, color_depth=ColorDepth.MONOCHROME
    )
    be_brief_with_silent_terminals(session.app.renderer)
    try:
        return session.prompt()
    except EOFError:
        return STOP[0]


def page(lines: list[str], screen: Screen) -> str:
    """A screenful at a time, or through the user's own PAGER. An empty PAGER turns paging off.

    Someone who starts to type the next line has not asked for a pager, so that ends it. What was typed is returned.
    """
    command = os.environ.get("PAGER")
    if command and _run(command, "".join(line + "\n" for line in lines)):
        return ""
    step = len(lines) if command == "" else max(screen.height - 2, 1)
    for start in range(0, len(lines), step):
        key = next_key(f"{len(lines) - start:,} more lines: Space, or q to stop") if start else " "
        if key in STOP:
            break
        if key.strip() and not key.startswith("\x1b") and key.strip()[0].isprintable():
            if len(lines) - start <= _MOST_UNPAGED:
                print(*lines[start:], sep="\n", flush=True)
            return key
        print(*lines[start : start + step], sep="\n", flush=True)
    return ""


def _run(command: str, text: str) -> bool:
    environment = {"LESS": "-RXE"} | dict(os.environ)  # colours pass, and the text stays on the screen afterwards
    interrupt = signal.signal(signal.SIGINT, lambda number, frame: None)  # while it runs, Ctrl-C is the pager's
    try:
        data = text.encode(sys.stdout.encoding, "replace")
        return (
            subprocess.run(command, shell=True, input=data, env=environment, check=False).returncode not in _NOT_FOUND
        )
    except OSError:
        return False
    finally:
        signal.signal(signal.SIGINT, interrupt)
