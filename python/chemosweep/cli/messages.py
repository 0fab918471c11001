"""Text for the terminal: results on standard output, everything else on standard error."""

import re
import shlex
import sys
from collections.abc import Mapping

import click

# A model file from someone else must not be able to send escape sequences to the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def show(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    click.echo(_CONTROL.sub("?", text).encode(encoding, "backslashreplace").decode(encoding))


def note(text: str) -> None:
    click.echo(_CONTROL.sub("?", text), err=True)


def note_defaults(option: str, values: Mapping[str, float | str]) -> None:
    """State what was chosen, as the options that would give it."""
    texts = (f"{k}={v if isinstance(v, str) else format(v, '.12g')}" for k, v in values.items())
    if values:
        note("Using " + " ".join(f"{option} {_quoted(text)}" for text in texts))


def _quoted(text: str) -> str:
    return text if re.fullmatch(r"[\w=:.+-]+", text) else shlex.quote(text)
