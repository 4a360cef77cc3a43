"""Tables in a container chosen at random."""

import csv
import io
import zipfile

from openpyxl import Workbook


def packed(pick, sheets):
    """`sheets` are lists of rows. Several go into a workbook or a zip."""
    kind = pick.choice(["xlsx", "zip"] + ["text"] * 4 * (len(sheets) == 1))
    caption = [["Survey of the main line"], []] * (pick.random() < 0.3)
    out = io.BytesIO()
    if kind == "xlsx":
        book = Workbook(write_only=True)
        for number, rows in enumerate(sheets):
            sheet = book.create_sheet(f"Part {number}")
            for row in caption + rows:
                sheet.append(row)
        book.save(out)
        return out.getvalue()
    delimiter, encoding = pick.choice(",;\t"), pick.choice(["utf-8-sig", "cp932", "utf-16"])
    texts = [_text(caption + rows, delimiter).encode(encoding) for rows in sheets]
    if kind == "text":
        return texts[0]
    with zipfile.ZipFile(out, "w") as archive:
        for number, text in enumerate(texts):
            archive.writestr(f"Part {number}.csv", text)
    return out.getvalue()


def _text(rows, delimiter):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(rows)
    return out.getvalue()
