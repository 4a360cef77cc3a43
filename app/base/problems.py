"""The one way to refuse a request, whether it came from a page, the API or a command."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from models.errors import InputError, Message


class Problem(Exception):  # noqa: N818 - RFC 9457's word
    """A refusal with its HTTP status. Bad values raise `InputError`, which is answered as 422."""

    def __init__(
        self,
        template: str,
        /,
        *,
        status: int,
        field: str = "",
        headers: dict[str, str] | None = None,
        **values: object,
    ) -> None:
        self.message = Message(template, **values)
        self.status = status
        self.field = field
        self.headers = headers or {}
        super().__init__(str(self.message))


def too_many_computations() -> Problem:
    return Problem(
        "Too many computations are running. Please try again in a moment.",
        status=503,
        headers={"Retry-After": "10"},
    )


@contextmanager
def inside(parent: str) -> Iterator[None]:
    """Report input errors as belonging to the field `parent`."""
    try:
        yield
    except InputError as error:
        raise error.within(parent) from None


Faults = Sequence[Problem | InputError]
REFUSALS = (Problem, InputError, ValidationError)


def faults_of(error: Problem | InputError | ValidationError) -> list[Problem | InputError]:
    """Any of the `REFUSALS` as a list for a form to show."""
    if isinstance(error, ValidationError):
        return [explain(details) for details in error.errors()]
    return [error]


def explain(error: ErrorDetails) -> InputError:
    """One of Pydantic's findings, in words that can be translated."""
    path = ".".join(str(part) for part in error["loc"])
    context = error.get("ctx", {})
    if isinstance(cause := context.get("error"), InputError):
        return cause.within(path) if path else cause
    message = _message_for(error["type"], context)
    if message is None:
        return InputError("%(reason)s.", field=path, reason=error["msg"].rstrip("."))
    return InputError(message.template, field=path, **message.values)


def _message_for(kind: str, context: dict[str, object]) -> Message | None:
    limit = next(iter(context.values()), None)
    limit = f"{limit:g}" if isinstance(limit, float) else limit
    return {
        "missing": Message("This is required."),
        "extra_forbidden": Message("There is no such field. Check its spelling."),
        "finite_number": Message("Enter a finite number, not NaN or infinity."),
        "float_parsing": Message("Enter a number."),
        "float_type": Message("Enter a number."),
        "int_parsing": Message("Enter a whole number."),
        "int_from_float": Message("Enter a whole number."),
        "date_from_datetime_parsing": Message("Write a valid date, such as 2027-08-15."),
        "date_from_datetime_inexact": Message("Write a valid date, such as 2027-08-15."),
        "datetime_from_date_parsing": Message(
            "Write a date and a time, such as 2027-08-15T15:00:00+09:00."
        ),
        "greater_than": Message("This must be more than %(limit)s.", limit=limit),
        "greater_than_equal": Message("This must be %(limit)s or more.", limit=limit),
        "less_than_equal": Message("This must be %(limit)s or less.", limit=limit),
        "string_too_short": Message("This is required."),
        "string_too_long": Message("Use at most %(limit)s characters.", limit=limit),
        "too_short": Message("Give at least %(limit)s.", limit=context.get("min_length")),
        "too_long": Message("Give at most %(limit)s.", limit=context.get("max_length")),
        "enum": Message("This must be %(limit)s.", limit=limit),
        "literal_error": Message("This must be %(limit)s.", limit=limit),
    }.get(kind)
