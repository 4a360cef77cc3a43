"""What lanes and classes of vehicle are called, in cells and in titles."""

import re
from collections.abc import Collection, Mapping
from pathlib import PurePosixPath

from app.base.files.choosing import note_choice
from app.base.files.sheets import Source
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.base.files.titles import words_of
from models.errors import InputError, Message

TOTAL = (
    "all(lanes?|(motor)?veh(icles?)?|classes|cars|types)?|any(vehicle)?|(grand)?total(lanes|vehicles)?|tot"
    "|sum|combined|mainline|(全車線?|断面|車線|車種)?(合計|総計|小計|計)|全車線?|全車種|全体?|断面"
)
_NUMBER = "[\\d一二三四]"
_LANE_WORDS = (
    f"(第?{_NUMBER})?走行\\d?|追い?越し?|追|登坂?|路肩?"
    "|left|right|middle|cent(er|re)|inner|outer|slow|fast|nearside|offside|shoulder|hov"
)
LANE = f"(lane|ln|l)\\d|第?{_NUMBER}車線|車線\\d|({_LANE_WORDS})(車線|lane)?"
# Alone, "inner" or "left" may be a carriageway, and L2 a road.
_SURELY_A_LANE = f"(?=.*(lane|車線|走行|追|登坂))({LANE})"
HEAVY = (
    "(large|heavy)(cars?|veh(icles?)?|goods)?|longveh(icles?)?|trucks?|lorry|lorries|hgvs?|hv"
    "|ogv[12]|psvs?|bus(es)?|coach(es)?|(大型|特大)(貨物)?車?類?|普通貨物車?|貨物車?|トラック|バス"
)
LIGHT = (
    "(small|light|short|medium|passenger)(cars?|veh(icles?)?|goods)?|cars?|vans?|lgvs?|lv"
    "|motor(cycle|bike)s?|(小型|中型|普通|乗用|軽自動|軽|(自動)?二輪)(貨物)?車?[類等]?"
)
_REST = "others?|unknown|unclassified|その他|不明|(車種)?判別不能"
VEHICLES = f"{HEAVY}|{LIGHT}|{_REST}|(class|cls|車種)\\d\\d?"
RAMP = ".*(ramp|slip|ランプ).*"
# Codes that some systems give to the total, and others to a lane or class like any other.
_MAYBE_TOTAL = "0|9|99|-"
_COUNT = re.compile(r"\b(vol|volume|flow|counts?)\b|交通量|台数")
_NO_COUNT = re.compile(
    r"occ|speed|rate|ratio|share|percent|pct|dens|length|headway|gap|qual|status|flag|code|sampl"
    r"|interval|period|time|day|week|year|temp|limit|ramp|capacity|pc[ue]|axle|total|lanes|delay"
    r"|\b(id|no|n|index|score|min|max|std|kmh|mph|obs\w*)\b|率|速|占有|密度|番号|コード|フラグ"
    r"|状態|区分|曜|天[候気]|気温|サンプル|件数|ランプ|換算|前年|計|車線数|オキュパンシ"
)
_NO_PART = re.compile(
    r"(?i)\b(average|avg|mean|pc[ue]s?|percent|share|ratio|pedestrians?|(bi|pedal ?)cycles?)\b"
    r"|%|平均|率$|換算|歩行者|(?<!付)(?<!付き)自転車"
)
_OF_WHICH = re.compile("うち|内数|ofwhich|thereof")
_SUBTOTAL = re.compile("^(sub)?total|(sub)?total$|[合小]?計$")
# Each broad class, and the finer ones that it includes.
_BROAD = {
    "(light|small)(veh(icles?)?)?|小型車?類?": f"(?!motor|(自動)?二輪)({LIGHT})",
    "(heavy|large)(veh(icles?)?)?|大型車?類?": HEAVY,
}
_NUMERALS = str.maketrans("一二三四", "1234")


def lane_name(text: str) -> str:
    """Empty for all lanes. “Lane 2”, “第2車線” and “2.0” are one."""
    return _name(text.translate(_NUMERALS), "^(lane|ln|l|第|車線)(?=\\d)|車線$|lane$")


def class_name(text: str) -> str:
    """Empty for all vehicles."""
    return _name(text, "^(class|cls|車種)(?=\\d)|(?<=型)車$")


def with_parts_told(table: Table) -> Table:
    """A sheet or file that is called 大型車 or lane2 holds only that part of the traffic."""

    def called(source: Source) -> str:
        return source.name or PurePosixPath(table.upload.name).stem

    names = {squeezed(called(source)) for source in table.sources}
    parts = [name for name in names if not re.fullmatch(TOTAL, name)]
    for column, known in (("class", VEHICLES), ("lane", _SURELY_A_LANE)):
        if parts and column not in table and all(re.fullmatch(known, name) for name in parts):
            return table.with_sheets_as(column, called)
    return table


def without_non_parts(table: Table) -> Table:
    """Less the rows that stand among the lanes or classes, but count no further vehicles."""
    for name in filter(table.__contains__, ("lane", "class")):
        found = table.distinct(name)
        left = [t for t in found if _NO_PART.search(t) or re.fullmatch(RAMP, t, re.IGNORECASE)]
        if left and (kept := [text for text in found if text not in left]):
            note_choice(table, name, kept, left)
            table = table.where(table.holds(name, kept))
    return table


def unnamed_total(counts: Mapping[str, float]) -> str | None:
    """A name that is no known part, and counts as many vehicles as all the others."""
    if "" in counts or len(counts) < 3:
        return None
    half = sum(counts.values()) / 2
    fitting = (name for name, count in counts.items() if abs(count - half) < 0.002 * half)
    return next(filter(_could_be_total, fitting), None)


def _could_be_total(name: str) -> bool:
    is_known = len(name) == 1 or re.search(r"\d", name) or re.fullmatch(f"{LANE}|{VEHICLES}", name)
    return bool(re.fullmatch(_MAYBE_TOTAL, name) or not is_known)


def implies_other_lanes(name: str) -> bool:
    return re.fullmatch(f"[2-8]|{_LANE_WORDS}", name) is not None


def lacks_classes(names: set[str]) -> bool:
    """Whether these cannot be all the traffic: one known class, or only light or heavy ones."""
    patterns = [VEHICLES] if len(names) == 1 else [f"{HEAVY}|{_REST}", f"{LIGHT}|{_REST}"]
    return bool(names) and any(all(re.fullmatch(p, name) for name in names) for p in patterns)


def without_subclasses(names: set[str]) -> set[str]:
    """Less the classes that another includes, since tables often give both levels."""
    names = {name for name in names if not _OF_WHICH.search(name)} or names
    # Japan's census divides 小型 and 大型 further.
    if {"小型", "大型"} <= names and any(name.startswith("乗用") for name in names):
        names = {
            name for name in names if not re.fullmatch("乗用車?|(小型|普通)貨物車?|バス", name)
        }
    sums = set(filter(_SUBTOTAL.search, names))
    if (broad := {"lightvehicles", "heavyvehicles"}) <= names and "cars" in names:
        sums |= broad
    for whole in sorted(sums):
        names = names - _included_in(whole, names - sums)
    return names


def _included_in(whole: str, others: set[str]) -> set[str]:
    """A subtotal is refused beside a class that may or may not be part of it."""
    stem = _SUBTOTAL.sub("", whole)
    finer = next((parts for broad, parts in _BROAD.items() if re.fullmatch(broad, stem)), "")
    included = {name for name in others if re.fullmatch(finer, name)}
    apart = next((b for a, b in ((LIGHT, HEAVY), (HEAVY, LIGHT)) if re.fullmatch(a, stem)), "")
    known = VEHICLES if finer else f"{apart}|{_REST}"
    if doubtful := [name for name in sorted(others) if not re.fullmatch(known, name)]:
        raise InputError(
            "“%(whole)s” may include “%(part)s”. Remove one, or add the total of all vehicles.",
            field="file",
            whole=whole,
            part=doubtful[0],
        )
    return included


def check_none_left_out(table: Table, added: Collection[str], known: Collection[str] = ()) -> None:
    """Where the columns `added` make up the traffic, an unknown count among them may belong too."""
    for title, cells in table.unread.items():
        words, beside = words_of(title), table.header[max(cells.place - 1, 0) : cells.place + 2]
        # A column of 0 and 1 is a flag.
        if title.startswith("#") or not cells.matches(r"(?![01](\.0)?$)\d+(,\d{3})?(\.0)?").any():
            continue
        is_among = _COUNT.search(words) or not set(beside).isdisjoint(added)
        if is_among and title not in known and "%" not in title and not _NO_COUNT.search(words):
            reason = Message(
                "“%(column)s” stands among the counts that are added up, but is no known lane or "
                "class. Add a column of totals, or remove it if it counts no further vehicles.",
                column=title[:40],
            )
            raise table.upload.error(reason)


def _name(text: str, padding: str) -> str:
    plain = squeezed(text[:64].removesuffix(".0"))
    if re.fullmatch(TOTAL, plain):
        return ""
    plain = re.sub(padding, "", plain)
    return str(int(plain)) if plain.isdecimal() else plain or "-"
