"""One of a file's roads is chosen or asked for, and no option is ignored."""

import pytest

from models.errors import InputError
from tests.support.corridors import tomei, two_heads
from tests.support.files import workbook
from tests.support.slot_files import (
    ACTUAL,
    ANNOUNCED,
    DAY,
    LENGTHS,
    QUEUE,
    actuals,
    baselines,
    road_of,
)


def with_column(title, **tables):
    header = next(iter(tables.values())).splitlines()[0]
    rows = [f"{name},{row}" for name, text in tables.items() for row in text.splitlines()[1:]]
    return "\n".join([f"{title},{header}", *rows])


OTHER = LENGTHS.replace(":00", ":30").replace(",20\n", ",40\n")


@pytest.mark.parametrize(
    ("data", "option", "wanted"),
    [
        (with_column("進行方向", 上り線=LENGTHS, 下り線=OTHER), "direction", "up"),
        (with_column("路線名", 東名=LENGTHS, 中央道=OTHER), "route", "東名"),
        (with_column("渋滞先頭", 大和=LENGTHS, 小仏=OTHER), "head", "大和付近"),
        (with_column("lane", left=LENGTHS, right=OTHER), "lane", "Left"),
        (workbook({"東名上り": LENGTHS, "東名下り": OTHER}), "direction", "上り"),
        (
            workbook({"下り": OTHER, "上り": LENGTHS.replace("queue_km", "渋滞長")}),
            "direction",
            "up",
        ),
        (with_column("way", up=LENGTHS, down=OTHER), "direction", "up"),
        (with_column("方向", 東名上り=LENGTHS, 東名下り=OTHER), "direction", "上り"),
        (f"下り線\n{OTHER}\n上り線\n{LENGTHS}", "direction", "up"),
        (
            LENGTHS.replace("queue_km", "渋滞長(上り),渋滞長(下り)").replace("0\n", "0,7\n"),
            "direction",
            "up",
        ),
    ],
    ids=lambda value: value if len(value) < 10 else "",
)
def test_one_of_several_roads_is_asked_for_and_chosen(data, option, wanted):
    for unfit in ("", "another"):
        with pytest.raises(InputError) as refusal:
            baselines(data, **{option: unfit})
        assert refusal.value.field == option
    assert baselines(data, **{option: wanted}) == {DAY: QUEUE}


def test_two_sheets_of_one_date_are_never_mixed():
    data = workbook({"final": LENGTHS, "draft": OTHER})
    with pytest.raises(InputError, match="Choose one sheet"):
        baselines(data)
    assert baselines(data, sheet="Final") == {DAY: QUEUE}


def test_a_sheets_name_may_give_the_date_the_entry_or_the_head():
    undated = LENGTHS.replace("date,", "").replace(f"{DAY},", "")
    found = baselines(workbook({"3月4日": undated, "3月5日": undated}), year=2027)
    assert found == {DAY: QUEUE, "2027-03-05": QUEUE}
    unplaced = ACTUAL.replace("entry,", "").replace("gotemba,", "")
    found = actuals(workbook({"御殿場": unplaced, "Susono": unplaced}))
    assert found == {(DAY, "gotemba", 18): 90, (DAY, "susono", 18): 90}
    found = baselines(workbook({"大曲": LENGTHS, "dip": LENGTHS}), road_of(two_heads()))
    assert found == {DAY: {"bottlenecks": {"bend": QUEUE, "dip": QUEUE}}}


def test_heads_that_are_mapped_or_years_apart_are_one_bottlenecks():
    data = with_column("head", A=ANNOUNCED, B=ANNOUNCED.replace("03-04", "03-05"))
    (own,) = road_of(tomei()).bottleneck_names
    assert len(baselines(data, map_head=[f"A={own}", f"B={own}"])) == 2
    assert len(baselines(data.replace("2027-03-05", "2017-03-05"))) == 2


@pytest.mark.parametrize(
    "options",
    [
        *({name: "x"} for name in ("direction", "route", "head", "lane", "sheet", "entry")),
        {"map_head": ["x="]},
        {"year": 2026},
    ],
    ids=lambda options: next(iter(options)),
)
def test_an_option_that_matches_nothing_is_refused(options):
    for read, data in [(baselines, LENGTHS), (actuals, ACTUAL)][: 1 + ("map_head" not in options)]:
        with pytest.raises(InputError) as refusal:
            read(data, **options)
        assert [refusal.value.field] == list(options)


def test_the_opposite_direction_has_to_be_confirmed():
    data = with_column("方向", 下り=LENGTHS)
    with pytest.raises(InputError, match="the corridor’s name says"):
        baselines(data)
    assert baselines(data, direction="下り") == {DAY: QUEUE}
