"""Workbooks and zips, made in memory."""

import io
import zipfile

from openpyxl import Workbook


def workbook(sheets, merged=(), hidden=(), formats=()):
    """`sheets` maps names to rows, or to CSV text. `merged` and `formats` apply to each."""
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [line.split(",") for line in rows.splitlines()] if type(rows) is str else rows:
            sheet.append([None if cell == "" else cell for cell in row])
        for cells in merged:
            sheet.merge_cells(cells)
        for cell, number_format in dict(formats).items():
            sheet[cell].number_format = number_format
        sheet.sheet_state = "hidden" if name in hidden else "visible"
    book.save(file)
    return file.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()
