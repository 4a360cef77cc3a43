"""NGSIM's original text files, which have no header and spaces between their numbers."""

import re
from dataclasses import replace
from itertools import chain

from app.base.files.reader import read_rows
from app.base.files.sheets import sheets_of
from app.base.files.table import Table
from app.base.files.upload import Upload
from models.errors import Message

_COLUMNS = {
    "vehicle": (0, "Vehicle_ID"),
    "time_s": (3, "Global_Time"),
    "position_m": (5, "Local_Y"),
    "speed": (11, "v_Vel"),
    "lane": (13, "Lane_ID"),
}
# The freeways' 18 numbers: three counters, and then the milliseconds since 1970.
_ROW = re.compile(r"(\d+ ){3}1\d{12}( -?[\d.]+){14}")


def ngsim_without_header(upload: Upload) -> Table | None:
    sheets = sheets_of(upload)
    if not (sheet := next(sheets, None)):
        return None
    rows = (row[0].split() if len(row) == 1 else row for row in sheet.rows)
    first = next(rows, list[str]())
    if not _ROW.fullmatch(" ".join(first[:20])):
        return None
    places = {name: place for name, (place, _) in _COLUMNS.items()}
    titles = [dict(_COLUMNS.values()).get(n, str(n + 1)) for n in range(len(first))]
    table = read_rows(replace(sheet, rows=chain([first], rows)), places, titles)
    if next(sheets, None):
        raise upload.error(Message("NGSIM’s files each number their vehicles anew. Give only one."))
    upload.note(Message("It has no header, and was read by the order of NGSIM’s columns."))
    return table
