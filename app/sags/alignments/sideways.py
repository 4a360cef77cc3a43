"""Points that run across the sheet, a column each, as in the band under a drawn profile."""

import csv
import io
from dataclasses import replace
from itertools import islice, zip_longest

from app.base.files.headers import HeaderSearch
from app.base.files.sheets import sheets_of
from app.base.files.upload import Upload
from app.sags import limits
from app.sags.alignments.point_titles import POINT_COLUMNS
from models.errors import Message

_MOST_ROWS = 100


def turned_upright(upload: Upload) -> Upload | None:
    """With a row for each point, if the titles stand down the left of a sheet."""
    filled, found = 0, None
    for sheet in sheets_of(replace(upload, notes=[])):
        rows = list(islice(filter(any, sheet.rows), _MOST_ROWS + 1))
        filled += bool(rows)
        captions = [row for row in rows if sum(map(bool, row)) == 1]
        bands = [row for row in rows if sum(map(bool, row)) > 1]
        if not bands or len(rows) > _MOST_ROWS:
            continue
        limits.check_cells(len(bands), max(map(len, bands)), "")
        points = [list(point) for point in zip_longest(*bands, fillvalue="")]
        if HeaderSearch(POINT_COLUMNS).find(points[:5]):
            text = io.StringIO()
            csv.writer(text, delimiter=sheet.delimiter or ",").writerows(captions + points)
            found = text.getvalue().encode()
    if not found:
        return None
    if filled > 1:
        raise upload.error(Message("A table with a column for each point must be the only sheet."))
    upload.note(Message("Each column was taken as one point, and is called a row from here on."))
    return replace(upload, data=found)
