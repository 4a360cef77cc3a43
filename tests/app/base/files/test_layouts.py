"""Sheets, zips, headers of two rows and wide tables, and the account that is given of them."""

import gzip
import re
import zipfile
from pathlib import Path

import pytest

from app.base.files.choosing import one_direction, one_of
from app.base.files.clocks import parse_clock
from app.base.files.reader import Column, read_table
from app.base.files.titles import DIRECTION, LANE
from app.base.files.upload import Upload
from app.base.files.wide import Wide
from models.errors import InputError
from tests.support.files import workbook, zipped

COLUMNS = [
    Column("date", "date|日付"),
    Column("time", "time|時刻"),
    Column("km", "(queue)?(km|m)|(ピーク)?渋滞長(km)?"),
    DIRECTION,
    LANE,
]
FOURTH = "date,time,km\n2027-03-04,18:00,20.5\n2027-03-04,25:00,0\n"
FIFTH = FOURTH.replace("-04", "-05")
BOTH = [(4, 1080, 20.5), (4, 1500, 0), (5, 1080, 20.5), (5, 1500, 0)]


def table_of(data, columns=COLUMNS, **options):
    upload = Upload("f", data.encode() if isinstance(data, str) else data)
    return read_table(upload, columns, **options)


def rows_of(table):
    days = [moment.day for moment in table.moments("date")]
    return list(zip(days, table.values("time", parse_clock), table.numbers("km"), strict=True))


def notes_of(table):
    return "\n".join(map(str, table.upload.notes))


def test_every_sheet_with_the_header_is_read_and_the_others_are_named():
    sheets = {"About": "Made up", "a": FOURTH, "b": FIFTH, "old": FIFTH}
    table = table_of(workbook(sheets | {"metres": FIFTH.replace("km", "m")}, hidden=["old"]))
    assert rows_of(table) == BOTH
    assert [table.source_of(row).name for row in range(len(table))] == ["a", "a", "b", "b"]
    for note in ("read: a, b.", "same header: About, metres.", "Hidden sheets passed over: old."):
        assert note in notes_of(table)


def test_an_error_names_the_sheet_or_the_file_in_a_zip():
    broken = FIFTH.replace("20.5", "far")
    with pytest.raises(InputError, match="f, sheet “b”, row 2, column “km”"):
        rows_of(table_of(workbook({"a": FOURTH, "b": broken})))
    with pytest.raises(InputError, match=r"f/b\.csv, row 2"):
        rows_of(table_of(zipped({"a.csv": FOURTH, "b.csv": broken})))


def test_an_old_workbook_is_read_with_its_merged_cells_and_a_far_corner():
    table = table_of(Path(__file__).with_name("two-days.xls").read_bytes())
    assert rows_of(table) == BOTH
    assert "Hidden sheets passed over: 下書き" in notes_of(table)


def test_merged_cells_hold_for_all_their_rows():
    merged = FOURTH.replace("2027-03-04,25", ",25") + "Made-up values"
    assert rows_of(table_of(workbook({"a": merged}, ["A2:A3", "A4:C4"]))) == BOTH[:2]


def test_a_zip_gives_its_tables_in_order():
    files = {"5.xlsx": workbook({"a": FIFTH}), "4.csv.gz": gzip.compress(FOURTH.encode())}
    table = table_of(zipped(files | {"README.txt": "Hello", "__MACOSX/._4.csv": b"\0\5"}))
    assert rows_of(table) == BOTH
    assert "Files passed over: README.txt" in notes_of(table)


def test_members_share_the_notes_of_their_zip():
    upload = Upload("days.zip", zipped({"4.csv": FOURTH, "5.csv": FIFTH}))
    assert [len(read_table(each, COLUMNS)) for each in upload.members()] == [2, 2]
    assert list(map(str, upload.notes)) == ["days.zip: Columns read: date, time, km."]


@pytest.mark.parametrize(
    ("files", "method", "message"),
    [
        ({"a.csv": bytes(600_000), "b.csv": bytes(600_000)}, zipfile.ZIP_DEFLATED, "than 1 MB"),
        (dict.fromkeys("ab", gzip.compress(b"1" * 600_000)), zipfile.ZIP_DEFLATED, "than 1 MB"),
        ({"a.zip": zipped({"a.csv": FOURTH})}, zipfile.ZIP_DEFLATED, "no zips"),
        ({"a.csv": FOURTH}, zipfile.ZIP_BZIP2, "Unpack it first"),
    ],
    ids=["large", "packed twice", "nested", "bzip2"],
)
def test_a_zip_is_held_to_the_limits(files, method, message):
    with pytest.raises(InputError, match=message):
        read_table(Upload("f", zipped(files, method), most_bytes=1_000_000), COLUMNS)


@pytest.mark.parametrize(
    ("header", "title"),
    [
        ("日付,ピーク,\n,時刻,渋滞長", "ピーク 渋滞長"),
        ("When,,Queue\ndate,time,km", "Queue km"),
        ("日付,時刻,渋滞長\ndate,time,km", "渋滞長 km"),
        ("日付,ピーク,\n,時刻,渋滞長\n,hh:mm,(km)", "ピーク 渋滞長 (km)"),
        ("date,time,queue km\nyyyy-mm-dd,,", "queue km"),
        ("Queues in m\ndate,time,km", "km"),
        ("Direction:,N\ndate,time,km", "km"),
    ],
)
def test_a_header_may_take_several_rows(header, title):
    table = table_of(FOURTH.replace("date,time,km", header))
    assert rows_of(table) == BOTH[:2]
    assert (table.columns["km"].title, "direction" in table) == (title, False)


def test_a_first_row_of_words_is_data():
    columns = [Column("id", "id"), Column("name", "name")]
    assert table_of("id,name\nwest,West\neast,East", columns).texts("id") == ["west", "east"]


def station(title):
    found = re.fullmatch(r"(.*?)(km ?\d+)(.*)", title)
    return found and (found[2], found[1] + found[3])


STATIONS = {
    "columns": [Column("time", "time"), Column("flow", "flow"), Column("speed", "speed(kmh|mph)")],
    "wide": [Wide("station", station)],
}


@pytest.mark.parametrize(
    "header",
    [
        "time,km7 flow,km7 speed_kmh,km9 flow,km9 speed_kmh",
        "time,km7,,km9,\n,flow,speed_kmh,flow,speed_kmh",
    ],
)
def test_a_wide_table_is_stacked(header):
    table = table_of(f"{header}\n6:00,200,95,201,94\n6:05,202,x,,", **STATIONS)
    assert table.texts("station") == ["km7", "km9", "km7"]
    assert table.numbers("flow").tolist() == [200, 201, 202]
    assert table.columns["speed"].title == "speed_kmh"
    with pytest.raises(InputError, match=r"row [34], column “km7 speed_kmh”"):
        table.numbers("speed")


def test_a_wide_table_in_two_units_is_refused():
    with pytest.raises(InputError, match="cannot be read together"):
        table_of("time,km7 flow,km7 speed_kmh,km9 flow,km9 speed_mph\n6:00,1,2,3,4", **STATIONS)


@pytest.mark.parametrize(
    "last", ["Hadano Nakai Smart IC,", "注連野,", "(old) west,", "Mean Lane,3", "#2,", ",7"]
)
def test_a_last_row_with_a_blank_cell_is_data(last):
    columns = [Column("name", "name"), Column("km", "km")]
    assert len(table_of(f"name,km\n#1,1\neast,2\n{last}", columns)) == 3


def test_a_first_row_without_a_number_is_no_second_header():
    columns = [Column("name", "name"), Column("km", "km")]
    table = read_table(Upload("f", b"name,km\nGotemba,TBC\nAtsugi,35"), columns)
    assert table.texts("name") == ["Gotemba", "Atsugi"]


def test_what_is_passed_over_is_told():
    text = FOURTH.replace("km", "km,memo") + "date,time,km\nTotal,,20.5\nSource: made up"
    assert notes_of(table_of(text.encode("utf-16"))).splitlines() == [
        "f: Rows passed over as notes, totals or headers: "
        "4 “date”, 5 “Total”, 6 “Source: made up”.",
        "f: Rows read: 2. Columns: date, time, km.",
        "f: Columns passed over: memo.",
    ]


def with_column(title, first, second):
    return f"{title},date,time,km\n{first},2027-03-04,9:00,1\n{second},2027-03-05,9:00,2"


@pytest.mark.parametrize(
    ("data", "wanted"),
    [
        (with_column("Direction of Travel", "N", "S"), "southbound"),
        (with_column("進行方向", "上り線", "下り線"), "down"),
        (with_column("区分", "上り", "下り"), "下り"),
        (workbook({"Northbound": FOURTH, "Southbound": FIFTH}), "S"),
        (workbook({"a": "東名 上り\n" + FOURTH, "b": "東名 下り\n" + FIFTH}), "下り"),
        (zipped({"tomei_inbound.csv": FOURTH, "tomei_outbound.csv": FIFTH}), "outbound"),
    ],
    ids=range(6),
)
def test_one_of_several_directions_is_asked_for_and_chosen(data, wanted):
    table = table_of(data)
    for unfit in ("", "east"):
        with pytest.raises(InputError, match="Say which rows"):
            one_direction(table, unfit)
    assert {day for day, _, _ in rows_of(one_direction(table, wanted)[0])} == {5}
    assert "passed over" in notes_of(table)


def test_a_choice_that_no_column_could_match_is_refused():
    with pytest.raises(InputError, match="no column that could hold “2”") as refusal:
        one_of(table_of(FOURTH), "lane", "2")
    assert refusal.value.field == "lane"


def test_a_row_of_no_road_among_several_is_refused():
    text = with_column("traffic_lane", "1", "2") + "\n,2027-03-06,9:00,3"
    with pytest.raises(InputError, match=r"row 4.*empty"):
        one_of(table_of(text), "lane", "2")


def test_short_rows_under_a_long_header_are_held_to_the_limit():
    text = "date,time,km" + ",x" * 2000 + "\n" + "1\n" * 1000
    with pytest.raises(InputError, match="larger than 1 MB"):
        read_table(Upload("f", text.encode(), most_bytes=1_000_000), COLUMNS, keep_others=True)


def test_a_damaged_zip_gives_rows_or_a_refusal():
    whole, outcomes = zipped({"a.csv": FOURTH}), set()
    for place in range(4, len(whole)):
        try:
            outcomes.add(len(table_of(whole[:place] + b"\x7f" + whole[place + 1 :])))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {2, "refused"}
