"""What a reader passes over must not be all that keeps two roads' rows apart."""

import pytest

from models.errors import InputError
from tests.support.files import workbook, zipped
from tests.support.slot_files import ACTUAL, ANNOUNCED, DAY, LENGTHS, actuals, baselines

TITLES = "日付,発生時刻,ピーク時刻,最大渋滞長,解消時刻\n"
OURS = "2027/8/14,13:00,17:00,25,22:00\n2027/8/16,14:00,18:00,30,23:00\n"
OTHERS = "2027/8/13,5:00,8:00,45,14:00\n2027/8/15,6:00,9:00,40,15:00\n"


def marked(cells, rows):
    return "".join(f"{cells},{row}\n" for row in rows.splitlines())


def hourly(titles, *rows):
    lines = (f"{DAY},{hour}:00,{row}\n" for hour in range(24) for row in rows)
    return f"date,time,{titles}\n{''.join(lines)}"


@pytest.mark.parametrize(
    ("data", "heading"),
    [
        (f"■東名,,,,\n{TITLES}{OURS},,,,\n■中央道,,,,\n{TITLES}{OTHERS}", "■中央道"),
        (f"No.,{TITLES}{marked(1, OURS)}Route 20,,,,,\n{marked(2, OTHERS)}", "Route 20"),
        (f"{TITLES}{OURS}路線:,関越,,,\n{OTHERS}", "路線: 関越"),
        (f"東名 上り\n{TITLES}{OURS}関越 上り\n{TITLES}{OTHERS}", "関越 上り"),
        (f"先頭,{TITLES}{marked('綾瀬', OURS)}下り線\n{marked('綾瀬', OTHERS)}", "下り線"),
        (f"{TITLES}{OURS}# 中央自動車道\n{OTHERS}", "# 中央自動車道"),
        (f"{TITLES}{OURS}※単位:m\n{OTHERS}", "※単位:m"),
    ],
    ids=range(7),
)
def test_a_heading_among_the_rows_is_not_skipped_as_incomplete(data, heading):
    with pytest.raises(InputError, match=f"has only “{heading}”"):
        baselines(data, skip_incomplete=True)


def test_a_heading_among_actuals_is_no_gap():
    with pytest.raises(InputError, match="Row 3 has only “From Numazu”"):
        actuals(f"{ACTUAL}From Numazu\n{DAY},19:00,gotemba,120")


@pytest.mark.parametrize(
    "between", [f"\n渋滞予測\n{TITLES}", "8月,,,,\n", "※予測は参考です\n", "合計,,,55,\nPage 2\n"]
)
def test_page_titles_months_and_remarks_part_nothing(between):
    found = baselines(f"渋滞予測\n{TITLES}{OURS}{between}{OTHERS}")
    assert found == baselines(TITLES + OURS + OTHERS)


@pytest.mark.parametrize(
    "data",
    [
        f"上,下,{TITLES}{marked('○,', OURS)}{marked(',○', OTHERS)}",
        f"上り,下り,{TITLES}{marked('○,○', OURS)}{marked('x,○', OTHERS)}",
        f"方向,,{TITLES}上,下,,,,,\n{marked('●,×', OURS)}{marked('×,●', OTHERS)}",
        f"# inbound\n{TITLES}{OURS}# outbound\n{OTHERS}",
        zipped({"上り/お盆.csv": TITLES + OURS, "下り/お盆.csv": TITLES + OTHERS}),
    ],
    ids=["marks", "marks under both", "two rows of titles", "comments", "folders"],
)
def test_directions_without_a_column_are_asked_for(data):
    with pytest.raises(InputError, match="Say which rows"):
        baselines(data)
    assert baselines(data, direction="up") == baselines(TITLES + OURS)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (f"系統,{TITLES}{marked('E1', OURS)}{marked('E20', OTHERS)}", "“系統” holds E1, E20"),
        (workbook({"東名": TITLES + OURS, "関越": TITLES + OTHERS}), "Choose one sheet"),
        (
            f"x,{TITLES}{marked('中央道', OURS)}{marked('東名', OTHERS.replace('/8/', '/9/'))}",
            "“x” holds",
        ),
        (f"状態,{TITLES}{marked('取消', OURS)}", "row 2, column “状態”"),
        (
            f"date,time,site,queue_km\n{DAY},13:00,A,0\n{DAY},17:00,B,9\n{DAY},22:00,A,0",
            "“site” holds A, B",
        ),
        (
            hourly("Location,volume", "A,900").replace(":00,A", ":00,B", 12),
            "“Location” holds A, B",
        ),
    ],
    ids=range(6),
)
def test_a_column_or_sheet_that_keeps_rows_apart_is_named(data, cause):
    with pytest.raises(InputError, match=cause):
        baselines(data)


@pytest.mark.parametrize(
    "data",
    [
        f"区分,{TITLES}{marked('平日', OURS)}{marked('休日', OTHERS)}",
        f"原因,{TITLES}"
        + "".join(map(marked, ("工事", "事故", "事故", "工事"), sorted((OURS + OTHERS).split()))),
        f"上り前年,下り前年,{TITLES}{marked('30,40', OURS + OTHERS)}",
    ],
    ids=["kinds of day", "causes", "numbers under directions"],
)
def test_a_column_that_only_describes_its_rows_is_passed_over(data):
    assert baselines(data) == baselines(TITLES + OURS + OTHERS)


@pytest.mark.parametrize(
    "data",
    [
        ANNOUNCED.replace("date,start", "開始日,開始時刻").replace(",end", ",終了時刻,終了日")[:-1]
        + f",{DAY}",
        ANNOUNCED.replace("date", "start date").replace(",end", ",end,duration")[:-1] + ",600",
    ],
    ids=range(2),
)
def test_an_announcement_may_give_the_date_of_its_start(data):
    assert baselines(data) == baselines(LENGTHS)


def test_the_first_of_several_days_is_not_their_date():
    with pytest.raises(InputError, match="no column for the date"):
        baselines(LENGTHS.replace("date", "開始日"))


@pytest.mark.parametrize(
    "data",
    [
        ACTUAL.replace("minutes", "duration"),
        ACTUAL.replace("minutes", "durationseconds").replace("90", "5400"),
        ACTUAL.replace("minutes", "duration,minutes").replace("90", "60,90"),
        ACTUAL.replace("minutes", "duration,duration_in_traffic").replace("90", "40,90"),
        f"time,entry,{DAY}\n18:00,gotemba,90",
    ],
    ids=range(5),
)
def test_other_titles_for_a_travel_time(data):
    assert actuals(data) == actuals(ACTUAL)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (f"Delay\nentry,date,17:00,18:00\ngotemba,{DAY},30,45", "Say what the numbers"),
        (ACTUAL.replace("90", "999"), "likely to mean “no value”"),
    ],
    ids=["delay", "code"],
)
def test_what_is_no_travel_time_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        actuals(data)


def test_a_missing_column_is_looked_for_among_the_unknown_titles():
    with pytest.raises(InputError, match=r"peak_time.*change its title: Worst\."):
        baselines(ANNOUNCED.replace("peak_time", "Worst"))


def test_actuals_whose_rows_do_not_divide_a_slot_are_refused():
    with pytest.raises(InputError, match=r"25 min apart.*each slot of 60 min"):
        actuals(f"{ACTUAL}{DAY},18:25,gotemba,80\n{DAY},18:50,gotemba,70")


UNDATED = LENGTHS.replace("date,", "").replace(f"{DAY},", "")


@pytest.mark.parametrize("caption", ["調査日:2027年3月4日(木)", f"Start Date,{DAY}"])
def test_the_date_of_a_count_may_stand_above_its_header(caption):
    assert baselines(f"{caption}\n{UNDATED}") == baselines(LENGTHS)


@pytest.mark.parametrize("caption", [f"Printed {DAY}", f"調査日:{DAY}~2027-03-05"])
def test_no_other_date_above_the_header_is_taken(caption):
    with pytest.raises(InputError, match="no column for the date"):
        baselines(f"{caption}\n{UNDATED}")


def test_hours_1_to_24_may_each_have_a_column():
    titles = ",".join(f"Hour {hour + 1}" for hour in range(24))
    wide = f"Volume\ndate,{titles}\n{DAY},{','.join(['900'] * 24)}"
    assert baselines(wide) == baselines(hourly("volume", "900"))


def test_a_sheet_that_is_called_after_a_class_is_only_a_part():
    heavy = {"大型車": hourly("volume", "200")}
    both = workbook(heavy | {"小型車": hourly("volume", "700")})
    assert baselines(both) == baselines(hourly("volume", "900"))
    with pytest.raises(InputError, match="大型車 is only a part"):
        baselines(workbook(heavy))


def test_each_hours_total_is_not_added():
    halves = "".join(
        f"{DAY},{hour}:00,400\n{DAY},{hour}:30,500\n{DAY},時間計,900\n" for hour in range(24)
    )
    assert baselines(f"date,time,volume\n{halves}") == baselines(hourly("volume", "900"))


def test_miles_in_a_cells_format_are_not_read_as_km():
    rows = [["date", "start", "peak", "max queue", "end"], [DAY, "13:00", "18:00", 10, "23:00"]]
    found = baselines(workbook({"a": rows}, formats={"D2": '0.0" mi"'}))
    assert found == baselines(ANNOUNCED.replace(",20,", ",10 mi,"))
