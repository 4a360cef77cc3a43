"""Messages are stored untranslated, since whoever asks later may read another language."""

from app.base.db.base import Document
from app.base.problems import Problem
from models.errors import InputError, Message


def message_as_json(message: Message) -> Document:
    def plain(value: object) -> object:
        if isinstance(value, Message):
            return message_as_json(value)
        return value if isinstance(value, int | float) else str(value)

    values = {name: plain(value) for name, value in message.values.items()}
    return {"template": message.template, "values": values}


def message_from_json(document: Document) -> Message:
    values = {
        name: message_from_json(value) if isinstance(value, dict) else value
        for name, value in document["values"].items()
    }
    return Message(document["template"], **values)


def refusal_as_json(error: InputError | Problem) -> Document:
    status = error.status if isinstance(error, Problem) else 422
    return {"message": message_as_json(error.message), "field": error.field, "status": status}


def refusal_from_json(document: Document) -> Problem:
    reason = message_from_json(document["message"])
    return Problem("%(reason)s", status=document["status"], field=document["field"], reason=reason)
