"""A corridor's calendar, and the options of its upload, as JSON."""

from typing import Any

from pydantic import ConfigDict, Field

from app.base.fields import Schema
from app.forecasting.corridors.calendar_entries import CalendarEntries, EntryKind

_OBON: dict[str, Any] = {
    "first": "2027-08-13",
    "last": "2027-08-16",
    "name": {"en": "Obon", "ja": "お盆"},
    "kind": "days_off",
    "yearly": True,
}


class CalendarSpec(Schema):
    """The operator's entries. A reply can be sent back as it is: only `entries` is read."""

    model_config = ConfigDict(
        title="Calendar", json_schema_extra={"examples": [{"entries": [_OBON]}]}
    )

    entries: CalendarEntries
    holiday_region: str | None = Field(
        default=None,
        description="Whose public holidays count. It is set on the corridor.",
        json_schema_extra={"readOnly": True},
    )
    note: str | None = Field(
        default=None,
        description="Why those may not be the road's holidays.",
        json_schema_extra={"readOnly": True},
    )
    file_notes: list[str] = Field(
        default=[],
        exclude_if=lambda notes: not notes,
        description="After an upload: what was read and passed over in the file.",
        json_schema_extra={"readOnly": True},
    )


class CalendarFileOptions(Schema):
    kind: EntryKind | None = Field(default=None, description="For rows that give none.")
    replace: bool = Field(default=False, description="Remove the entries that are stored.")
