"""The corridor form. Its fields are named by their paths in a corridor's JSON."""

from dataclasses import dataclass

from app.base.files.typed import filled
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.editing import bottleneck_fields
from app.forecasting.editing.form_fields import (
    Fields,
    flattened,
    named_part,
    part,
    rows_of,
    with_ids,
)

_TABLES = ("bottlenecks", "sections", "interchanges")
_SETTINGS = ("id", "timezone", "slot_minutes", "holiday_region")
_SECTION = ("from_km", "to_km", "free_speed_kmh", "queue_density_vpkm")


@dataclass(frozen=True)
class CorridorForm:
    """`fields` holds only what is filled in, with the rows numbered from 0 without gaps."""

    fields: dict[str, str]

    @classmethod
    def of(cls, spec: CorridorSpec) -> "CorridorForm":
        document = spec.model_dump(
            exclude_none=True, include={*_SETTINGS, "name", "example", "sections", "interchanges"}
        )
        document["bottlenecks"] = [bottleneck_fields.fields_of(each) for each in spec.bottlenecks]
        return cls.posted(flattened(document))

    @classmethod
    def posted(cls, given: Fields) -> "CorridorForm":
        entered = filled(given)
        tables = {table: rows_of(entered, table) for table in _TABLES}
        tables["bottlenecks"] = bottleneck_fields.in_order_of_travel(
            tables["bottlenecks"], next(iter(tables["sections"]), {})
        )
        others = {n: text for n, text in entered.items() if n.partition(".")[0] not in _TABLES}
        return cls(others | flattened(tables))

    def rows(self, table: str) -> int:
        return len(rows_of(self.fields, table))

    def spec(self) -> CorridorSpec:
        bottlenecks, sections, stops = (rows_of(self.fields, table) for table in _TABLES)
        document = named_part(self.fields, *_SETTINGS) | {
            "bottlenecks": bottleneck_fields.listed(bottlenecks),
            "sections": [part(row, *_SECTION) for row in sections],
            "interchanges": with_ids([named_part(row, "km", "id") for row in stops], "interchange"),
            "example": "example" in self.fields,
        }
        return CorridorSpec.model_validate(document)
