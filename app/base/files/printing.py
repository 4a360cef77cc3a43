"""What a command says beside its result, on standard error."""

from collections.abc import Iterable

import typer


def print_notes(notes: Iterable[object]) -> None:
    _print("Note", notes)


def print_warnings(warnings: Iterable[object]) -> None:
    _print("Warning", warnings)


def printable(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return "".join(char if char.isprintable() else " " * char.isspace() for char in text)


def _print(label: str, remarks: Iterable[object]) -> None:
    for remark in remarks:
        typer.echo(f"{label}: {printable(str(remark))}", err=True)
