"""The corridor form. Its fields are named by their paths in a corridor's JSON."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

from app.base.files.spelling import tidy
from app.base.files.typed import number_or_text
from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec

_ROW_FIELDS = {
    "sections": ("from_km", "to_km", "free_speed_kmh", "queue_density_vpkm"),
    "interchanges": ("name.en", "name.ja", "km", "id"),
}
_NUMERIC = re.compile(r"(km|kmh|vpkm|vph|slot_minutes)$")


@dataclass(frozen=True)
class CorridorForm:
    """`fields` holds only what is filled in, with the rows numbered from 0 without gaps."""

    fields: dict[str, str]

    @classmethod
    def of(cls, spec: CorridorSpec) -> "CorridorForm":
        document = spec.model_dump(
            exclude_none=True, exclude={"bottlenecks", "bottleneck_checksum"}
        )
        background = " ".join(map(_text, document.pop("background_vph")))
        return cls.posted(_flattened(document) | {"background_vph": background})

    @classmethod
    def posted(cls, given: Mapping[str, str]) -> "CorridorForm":
        filled = {name: text.strip() for name, text in given.items() if text.strip()}
        fields = {n: t for n, t in filled.items() if n.partition(".")[0] not in _ROW_FIELDS}
        for table, columns in _ROW_FIELDS.items():
            rows = {m[1] for name in filled if (m := re.match(rf"{table}\.([0-9]{{1,4}})\.", name))}
            for index, row in enumerate(sorted(rows, key=int)):
                cells = {column: filled.get(f"{table}.{row}.{column}") for column in columns}
                fields |= {f"{table}.{index}.{c}": text for c, text in cells.items() if text}
        return cls(fields)

    def rows(self, table: str) -> int:
        return len({name.split(".")[1] for name in self.fields if name.startswith(f"{table}.")})

    def spec(self) -> CorridorSpec:
        has_merge = any(name.startswith("merge.") for name in self.fields)
        document = self._part("", "id", "timezone", "slot_minutes", "holiday_region")
        bottleneck = self._named("bottleneck.", "km", "capacity_vph")
        document |= self._named("") | {
            "bottleneck": bottleneck,
            "merge": self._named("merge.", "km", "mainline_capacity_vph") if has_merge else None,
            "sections": [
                self._part(f"sections.{row}.", *_ROW_FIELDS["sections"])
                for row in range(self.rows("sections"))
            ],
            "interchanges": self._interchanges(),
            "background_vph": self._background(bottleneck.get("capacity_vph")),
            "example": "example" in self.fields,
        }
        return CorridorSpec.model_validate(document)

    def _part(self, prefix: str, *names: str) -> dict[str, Any]:
        given = {name: self.fields[prefix + name] for name in names if prefix + name in self.fields}
        return {n: number_or_text(t) if _NUMERIC.search(n) else t for n, t in given.items()}

    def _named(self, prefix: str, *names: str) -> dict[str, Any]:
        return self._part(prefix, *names) | {"name": self._part(f"{prefix}name.", "en", "ja")}

    def _interchanges(self) -> list[dict[str, Any]]:
        """One without an id gets it from its English name."""
        stops = [
            self._named(f"interchanges.{n}.", "km", "id") for n in range(self.rows("interchanges"))
        ]
        for stop in stops:
            if "id" not in stop:
                stem = (
                    "-".join(re.findall("[a-z0-9]+", stop["name"].get("en", "").lower()))[:56]
                    or "ic"
                )
                choices = (f"{stem}-{n}" if n > 1 or stem == "ic" else stem for n in count(1))
                taken = {other.get("id") for other in stops}
                stop["id"] = next(choice for choice in choices if choice not in taken)
        return stops

    def _background(self, capacity_vph: object) -> list[object]:
        """Left empty, it takes the example's assumed shape, scaled to the capacity."""
        if text := tidy(self.fields.get("background_vph", "")):
            spaced = re.split(r"[,;、]?\s+", text)
            values = spaced if len(spaced) == 24 else re.split(r"[\s,;、]+", text)
            return [number_or_text(value) for value in values if value]
        example_vph = EXAMPLE_CORRIDOR["bottleneck"]["capacity_vph"]
        is_usable = isinstance(capacity_vph, float) and 0 < capacity_vph <= 100_000
        scale = capacity_vph / example_vph if is_usable else 0
        return [round(scale * vph) for vph in EXAMPLE_CORRIDOR["background_vph"]]


def _flattened(value: object, path: str = "") -> dict[str, str]:
    if not isinstance(value, dict | list):
        return {path: _text(value)}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    nested = (_flattened(part, f"{path}.{name}".lstrip(".")) for name, part in parts)
    return {name: text for each in nested for name, text in each.items()}


def _text(value: object) -> str:
    return (
        "" if value is False else str(value).removesuffix(".0" if isinstance(value, float) else "")
    )
