"""What a model has to say about its input, in a form that a caller can translate."""

__all__ = ["InputError", "Message"]


class Message:
    """An English sentence with `%(name)s` places, kept apart from the values that fill them."""

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values

    def __str__(self) -> str:
        return self.template % self.values

    def __repr__(self) -> str:
        return f"Message({str(self)!r})"


class InputError(ValueError):
    """Input that cannot be used. `field` is the dotted path of the value at fault."""

    def __init__(self, template: str, /, *, field: str = "", **values: object) -> None:
        self.message = Message(template, **values)
        self.field = field
        super().__init__(str(self.message))

    def within(self, parent: str) -> "InputError":
        """The same error, for a value that was found under `parent`."""
        self.field = f"{parent}.{self.field}" if self.field else parent
        return self
