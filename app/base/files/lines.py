"""Telling the rows that hold only words, such as notes, totals and headings, from data."""

import re

from app.base.files.directions import direction_in
from app.base.files.spelling import is_value, tidy
from app.base.files.times import is_date

TOTAL = (
    r"(grand |sub|hourly |daily )?totals?|sum|average|mean|平均値?"
    r"|([合総小日]|午[前後]|[昼夜]間?)?(\d{0,2}時間)?合?計"
)
_OPENS_A_NOTE = re.compile(r"[※*]|#(?!\d)|\(?(notes?|sources?|注意?\d*|以上)\b|出典|備考", re.I)
_OPENS_A_TOTAL = re.compile(rf"({TOTAL})\b|合計|総計|平均", re.IGNORECASE)
_PROSE = re.compile(r"\S+ \S+ \S|\D:|[、。]|[^\x00-\x7f]{12}")
_SENTENCE = re.compile(r"\D:|[、。©]|\w{3}\.$")


def filled(row: list[str]) -> int:
    return len(row) - row.count("")


def words_in(row: list[str]) -> str:
    return " ".join(filter(None, map(tidy, row)))


def is_remark(text: str) -> bool:
    """Whether a line is marked as a note or a total."""
    return bool(_OPENS_A_NOTE.match(text) or _OPENS_A_TOTAL.match(text))


def is_line(row: list[str], earlier: list[list[str]], is_apart: bool) -> bool:
    """Whether a cell or two at a row's start are words, and not what their columns hold."""
    cells, usual = _cells(row), _cells(earlier[0])
    place, text = next(iter(cells.items()), (0, ""))
    if not re.search(r"[^\W\d_]", text) or place > min(usual, default=0) + 1:
        return False
    has_values = any(is_value(each) for n, each in cells.items() if n != place)
    if has_values and not text.endswith(":"):
        return False
    if place in usual and not is_value(usual[place]):
        return is_note(row, earlier, is_apart or bool(direction_in(text)))
    return not (_is_known(text, place, earlier) or is_date(text))


def is_note(row: list[str], earlier: list[list[str]], is_apart: bool) -> bool:
    """A data row that is merely broken must not pass for a note, or it would be lost."""
    cells, usual = _cells(row), _cells(earlier[0])
    if not cells:
        return True
    place, text = next(iter(cells.items()))
    values = sum(is_value(each) for n, each in cells.items() if n != place)
    if place in usual and not is_value(usual[place]):
        # The column holds names, so almost any words may be data.
        is_lone = len(cells) == 1 and (is_apart or len(usual) > 3)
        is_prose = _OPENS_A_NOTE.match(text) or (not values and (is_lone or _SENTENCE.search(text)))
        is_total = re.fullmatch(TOTAL, text, re.IGNORECASE)
        is_aside = is_total or (is_prose and len(cells) < len(usual))
        return bool(is_aside) and not _is_known(text, place, earlier)
    if is_value(text) and not _PROSE.search(re.sub(r"\d|[AaPp][Mm]", "", text[10:])):
        return False
    if is_remark(text) or text.startswith(("#", "(", "注")):
        return True
    has_few_values = 2 * values < sum(map(is_value, usual.values()))
    return has_few_values and (not values or bool(_PROSE.search(text)))


def _cells(row: list[str]) -> dict[int, str]:
    return {n: text for n, cell in enumerate(row) if (text := tidy(cell))}


def _is_known(text: str, place: int, earlier: list[list[str]]) -> bool:
    """Whether an earlier row has the same there, but for its digits."""
    above = (re.sub(r"\d+", "", tidy(row[place])) for row in earlier if place < len(row))
    return re.sub(r"\d+", "", text) in above
