"""Errors that the user of a command can mend, in words."""

from pydantic import ValidationError
from sqlalchemy import exc

from app.base.problems import REFUSALS, faults_of


def worded(error: Exception) -> str | None:
    """None for any other error."""
    if isinstance(error, exc.DatabaseError | exc.TimeoutError):
        return f"Error: the database cannot be used: {getattr(error, 'orig', error)}"
    if not isinstance(error, REFUSALS):
        return None
    is_setting = isinstance(error, ValidationError) and error.title == "Settings"
    lines = []
    for fault in faults_of(error):
        field = f"PEAKSHIFT_{fault.field.upper()}" if is_setting else fault.field
        lines.append(f"Error: {field}: {fault}" if field else f"Error: {fault}")
    return "\n".join(lines)
