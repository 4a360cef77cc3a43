"""A file as people save it reads like the clean one, or says what is wrong and where."""

import datetime as dt
import gzip
import io
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from app.base.files.clocks import parse_clock
from app.base.files.reader import Column, read_table
from app.base.files.upload import Upload
from models.errors import InputError

COLUMNS = [
    Column("date", "date|日付"),
    Column("time", "time|時刻"),
    Column("km", "(queue)?km|渋滞長km"),
]
CLEAN = "date,time,km\n2027-08-15,13:00,0\n2027-08-15,18:00,35.5\n2027-08-16,25:00,1200\n"
JAPANESE = CLEAN.replace("date,time,km", "日付,時刻,渋滞長（km）")
EXPECTED = [("2027-08-15", 780, 0), ("2027-08-15", 1080, 35.5), ("2027-08-16", 1500, 1200)]
FULL_WIDTH = str.maketrans("0123456789:.-", "０１２３４５６７８９：．－")


def read(data):
    table = read_table(Upload("f.csv", data.encode() if isinstance(data, str) else data), COLUMNS)
    table.require("km")
    dates = [str(moment.date()) for moment in table.moments("date")]
    return list(zip(dates, table.values("time", parse_clock), table.numbers("km"), strict=True))


def workbook(*rows, notes_first=False):
    book, file = Workbook(), io.BytesIO()
    sheet = book.create_sheet() if notes_first else book.active
    for row in rows:
        sheet.append(row)
    book.save(file)
    return file.getvalue()


TYPED_ROWS = (
    ["Date", "Time", "km"],
    [dt.date(2027, 8, 15), dt.time(13), 0],
    [dt.date(2027, 8, 15), "18:00", 35.5],
    [dt.date(2027, 8, 16), dt.timedelta(hours=25), "1200"],
)
SAVED_AS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": JAPANESE.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "shift-jis": JAPANESE.encode("cp932"),
    "euc-jp": JAPANESE.encode("euc_jp"),
    "windows-1252": ("Prévision\n" + CLEAN).encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "quoted decimal comma": CLEAN.replace("35.5", '"35,5"'),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "title and notes": f"Tomei, 2027\n\n{CLEAN}\n,,\nTotal,,1235.5\nSource: NEXCO, 2027\n※速報",
    "blank and comment rows": CLEAN.replace("0\n", "0\n\n , ,\n# checked\n"),
    "joined files": CLEAN.replace("35.5\n", "35.5\n\ufeffdate,time,km\n"),
    "units row": CLEAN.replace("km\n", "km\n,h,km\n"),
    "padding and case": CLEAN.replace("date,time,km", "DATE,Time,Queue (KM)").replace(",", " , "),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "full-width": JAPANESE.translate(FULL_WIDTH),
    "xlsx": workbook(["Title"], [], *TYPED_ROWS),
    "xlsx second sheet": workbook(*TYPED_ROWS, notes_first=True),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_saved_file_reads_like_the_clean_one(way):
    assert read(SAVED_AS[way]) == read(CLEAN) == EXPECTED


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "The file is empty"),
        ("date,time,km\n", "no rows of data"),
        ("date,when,km\n1,2,3", "these columns: time"),
        ("date,time,queue km,渋滞長km\n1,2,3,4", "could both be km"),
        (CLEAN.replace("35.5", "far"), "row 3, column “km”: “far” is not a number"),
        (CLEAN.replace("35.5", "inf"), "row 3, column “km”: “inf” is not a number"),
        (CLEAN.replace("35.5", "35,5"), "row 3: there are more cells"),
        ("Title\n\n" + CLEAN.replace(",1200", ""), "row 6, column “km”: The cell is empty"),
        (CLEAN.replace("2027-08-16", "tomorrow"), "row 4, column “date”: “tomorrow” is not a date"),
        (CLEAN.replace("2027-08-16", "2027-02-30"), "row 4, column “date”"),
        (CLEAN.replace("18:00", "18:61"), "row 3, column “time”"),
        ("date,time,km\n03/04/2027,9:00,1", "could be 2027-03-04 or 2027-04-03"),
        ("date,time,km\n13/4/2027,9:00,1\n14/4/2027,9:00,1\n4/15/2027,9:00,1", "row 4"),
        ("date;time;km\n2027-08-15;9:00;1,200", "decimal mark or a thousands separator"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        ("Prévision été à Tōmei\n".encode() + b"\xe9\n" + CLEAN.encode(), "not a text file"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\xd0\xcf\x11\xe0broken", "not a readable xlsx or xls"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged"),
        (CLEAN + '"' + "x" * 200_000, "quotation mark"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_what_cannot_be_read_is_named(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_notes_are_found_at_the_end_of_a_long_file():
    rows = read("date,time,km\n" + "2027-08-15,13:00,1\n" * 8190 + "Source: NEXCO\n" + "\n" * 9000)
    assert len(rows) == 8190


def test_what_unpacks_to_too_much_is_refused():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(2_000_000))
    for data in (packed.getvalue(), gzip.compress(bytes(2_000_000))):
        with pytest.raises(InputError, match="larger than 1 MB"):
            read_table(Upload("f", data, most_bytes=1_000_000), COLUMNS)


@given(
    st.lists(
        st.tuples(
            st.dates(dt.date(2000, 1, 1), dt.date(2099, 1, 1)),
            st.integers(0, 2879),
            st.integers(0, 99_999),
        ),
        min_size=1,
    ),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp932"]),
    st.sampled_from(
        [
            "{0:%Y-%m-%d}",
            "{0.year}/{0.month}/{0.day}",
            "{0.year}年{0.month}月{0.day}日",
            "{0:%d.%m.%Y}",
        ]
    ),
)
def test_any_table_survives_any_way_of_saving(rows, marks, encoding, date_form):
    lines = [["日付", "時刻", "km"]] + [
        [
            date_form.format(date),
            f"{minutes // 60}:{minutes % 60:02}",
            str(n / 100).replace(".", marks[1]),
        ]
        for date, minutes, n in rows
    ]
    data = "\r\n".join(map(marks[0].join, lines)).encode(encoding)
    assert read(data) == [(str(date), minutes, n / 100) for date, minutes, n in rows]


@given(
    st.integers(0, len(CLEAN)),
    st.one_of(st.binary(), st.text('0123456789-/:.,;"\n 年時ampTZ+').map(str.encode)),
)
def test_any_damage_gives_rows_or_an_input_error(place, junk):
    with suppress(InputError):
        assert read(CLEAN.encode()[:place] + junk + CLEAN.encode()[place:])
