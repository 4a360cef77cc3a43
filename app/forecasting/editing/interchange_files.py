"""A table of interchanges: a name in either language or both, a post, and maybe an id."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from pydantic import ValidationError

from app.base.files import choosing
from app.base.files.quantities import lengths_km, with_plain_posts
from app.base.files.reader import Column, missing_columns, read_table
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.base.files.titles import DIRECTION, KM_PER_MILE, METRES, PLAIN_DIRECTIONS, ROUTE, any_of
from app.base.files.upload import Upload
from app.base.files.wide import Wide, words_at_an_end
from app.base.problems import faults_of
from app.forecasting.corridors.names import Name
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.editing.default_names import is_unnamed
from app.forecasting.editing.naming import AT_AN_END_KM, Extent, NamedInterchange, same_as
from app.forecasting.slot_files.choices import RoadChoices
from models.errors import InputError, Message

_FARTHEST_KM = 12_000
_PLACE = "(interchange|junction|exit|ic|インター(チェンジ)?|施設)"
_NAME = f"({_PLACE}?(name|名称?|名前)|{_PLACE})"
_EN, _JA = "(en|eng|english|英語|英字|ローマ字)", "(ja|jp|japanese|日本語)"
_MILES = "mi|miles?|mile(post|marker|point)|mp|(abs)?(pm|postmile)"
_KM = "km|kp|(km|kilomet(er|re))(post|marker|point)?|キロポスト|キロ程|距離標|起点からの距離"
_COLUMNS = (
    Column(
        "km",
        f"(post|position|location|chainage|位置|地点)?({_KM}|{_MILES}){any_of(METRES)}"
        f"|(post|position|location|chainage|位置|地点)({'|'.join(METRES)})",
    ),
    Column("id", f"{_PLACE}?(id|code|コード)", required=False),
    Column("en", f"{_NAME}?{_EN}|{_EN}({_NAME}|表記)", required=False),
    Column("ja", f"{_NAME}?{_JA}|{_JA}({_NAME}|表記)", required=False),
    Column("name", _NAME, required=False, preferred=".*(name|名|名称)"),
    DIRECTION,
    ROUTE,
)
_WIDE = [Wide("direction", words_at_an_end(PLAIN_DIRECTIONS))]
_BOTH_WAYS = r"both( ways| directions)?|上下線?|両方向?|上り?[・/]下り?|"
_JAPANESE = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff]")


def read_interchanges(
    spec: CorridorSpec, upload: Upload, choices: RoadChoices
) -> list[NamedInterchange]:
    known = tuple(
        text for each in spec.interchanges for text in (each.name.en, each.name.ja) if text
    )
    upload = replace(upload, expected_names=known)
    table = _one_road(read_table(upload, _COLUMNS, wide=_WIDE, sheet=choices.sheet), choices)
    if len(table.sheet_names) > 1:
        raise choosing.must_choose_sheet(table.sheet_names)
    if not (named := [name for name in ("en", "ja", "name") if name in table]):
        raise missing_columns(upload, ["name"], table.passed_over)
    for name in named:
        table.require_legible(name)
    table.require("km")
    is_miles = re.search(f"({_MILES})$", squeezed(table.columns["km"].title))
    posts = lengths_km(with_plain_posts(table, "km"), "km", 1000 * (KM_PER_MILE if is_miles else 1))
    if (is_far := np.abs(posts) > _FARTHEST_KM).any():
        reason = Message("No road is that long. If posts are in metres, add (m) to the title.")
        raise table.error(int(is_far.argmax()), "km", reason)
    texts = {name: table.texts(name) for name in table.columns}
    stops: list[NamedInterchange] = []
    for row, post in enumerate(posts.tolist()):
        cells = {name: column[row] for name, column in texts.items()}
        stop = _interchange(table, row, cells, round(post, 3), named[0])
        for other in stops if stop not in stops else ():
            if other.name == stop.name or (stop.id and other.id == stop.id):
                column = named[0] if other.name == stop.name else "id"
                raise table.error(row, column, Message("An earlier row has this interchange."))
        stops += [] if stop in stops else [stop]
    return stops


def _one_road(table: Table, choices: RoadChoices) -> Table:
    """Each route has its own posts. Directions matter only where their interchanges differ."""
    table, _ = choosing.one_of(table, "route", choices.route)
    if "direction" not in table:
        return choosing.one_direction(table, choices.direction)[0]
    is_both = table.matches("direction", _BOTH_WAYS)
    posts = np.array(table.texts("km"))
    ways = table.where(~is_both).distinct("direction")
    lists = {frozenset(posts[table.holds("direction", [way])].tolist()) for way in ways}
    if not ways or (not choices.direction and len(lists) == 1 and not is_both.any()):
        return table
    own, _ = choosing.one_direction(table.where(~is_both), choices.direction)
    return table.where(is_both | table.holds("direction", own.distinct("direction")))


def _interchange(
    table: Table, row: int, cells: dict[str, str], km: float, name_column: str
) -> NamedInterchange:
    name = {code: cells[code] for code in ("en", "ja") if cells.get(code)}
    if text := cells.get("name"):
        is_japanese = "ja" not in name and ("en" in name or _JAPANESE.search(text))
        name.setdefault("ja" if is_japanese else "en", text)
    try:
        return NamedInterchange.model_validate(
            {"name": name, "km": km, "id": cells.get("id") or None}
        )
    except ValidationError as error:
        fault = faults_of(error)[0]
        raise table.error(
            row, "id" if fault.field == "id" else name_column, fault.message
        ) from None


def added_to(
    spec: CorridorSpec, listed: Sequence[NamedInterchange]
) -> tuple[list[NamedInterchange], list[Message]]:
    """The corridor's interchanges, renamed and added to. The list may be of a longer road."""
    extent = Extent.of(spec)
    along_km = [extent.along_km(each.km) for each in listed if extent.reaches(each.km)]
    length_km = extent.along_km(extent.end_km)
    first_km = max((km for km in along_km if km <= AT_AN_END_KM), default=0)
    last_km = min((km for km in along_km if km >= length_km - AT_AN_END_KM), default=length_km)
    inside = [
        each
        for each in listed
        if min(first_km, 0) <= extent.along_km(each.km) <= max(last_km, length_km)
        or same_as(each, spec.interchanges, by_place=False)
    ]
    if not inside:
        raise InputError(
            "None of these lies on the corridor, which runs from %(start)s km to %(end)s km.",
            field="file",
            start=extent.start_km,
            end=extent.end_km,
        )
    kept, stops = list(spec.interchanges), []
    for each in inside:
        if old := same_as(each, kept):
            kept.remove(old)
            # A table in one language leaves the name in the other.
            both = old.name.model_dump(exclude_none=True) if not is_unnamed(old) else {}
            name = Name(**both | each.name.model_dump(exclude_none=True))
            stops.append(NamedInterchange(id=each.id or old.id, name=name, km=each.km))
        else:
            stops.append(each)
    is_passed = {"start": first_km < 0, "end": last_km > length_km}
    stops += [
        NamedInterchange(**dict(old)) for old in kept if not (is_unnamed(old) and is_passed[old.id])
    ]
    outside = [each.name.in_language("en") for each in listed if each not in inside]
    note = Message(
        "Interchanges outside the corridor were left out (%(count)s): %(names)s.",
        count=len(outside),
        names=", ".join(outside[:20]) + "…" * (len(outside) > 20),
    )
    return sorted(stops, key=lambda each: extent.along_km(each.km)), [note] if outside else []
