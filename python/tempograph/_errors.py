"""Errors and warnings about input."""

import os
import sys
import warnings
from collections.abc import Iterable


class _Diagnostic(Exception):
    message: str
    """The cause, in one line."""
    file: str | None
    line: int | None
    """Counted from 1. In a table it is the row, and among changes the position."""
    help: str | None
    """The remedy, if one is known."""

    def __init__(self, text: str, message: str, file: str | None, line: int | None, help: str | None) -> None:
        super().__init__(text, message, file, line, help)
        self.message, self.file, self.line, self.help = message, file, line, help

    def __str__(self) -> str:
        return str(self.args[0])


class InputError(_Diagnostic, ValueError):
    """Rules, a log or an option that cannot be used. Its text is the command's message."""


class InputWarning(_Diagnostic, UserWarning):
    """Something doubtful about the rules or the log. It leaves the verdicts as they are."""


def refusal(message: str, help: str | None = None, file: str | None = None, line: int | None = None) -> InputError:
    """An error that is laid out as the command's are."""
    place = f"\n--> {file}" + (f":{line}" if line else "") if file else ""
    return InputError(f"error: {message}{place}" + (f"\n = help: {help}" if help else ""), message, file, line, help)


def warn(found: Iterable[InputWarning]) -> None:
    """Issues warnings at the line that has called into this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
        level, frame = level + 1, frame.f_back
    for warning in found:
        warnings.warn(warning, stacklevel=level)
