"""Years, zones, hours that end at 24, and queues past midnight."""

import pytest

from models.errors import InputError
from tests.support.corridors import plain_road, queue
from tests.support.slot_files import (
    ACTUAL,
    DAY,
    LENGTHS,
    QUEUE,
    actuals,
    baselines,
    road_of,
)


def test_dates_without_a_year_turn_at_the_new_year():
    rows = "".join(f"{date},13時,18時,20,23時\n" for date in ("12/30(木)", "1/2(日)"))
    data = f"日付,発生時刻,ピーク時刻,最大渋滞長,解消時刻\n{rows}"
    assert list(baselines(data, year=2027)) == ["2027-12-30", "2028-01-02"]
    with pytest.raises(InputError, match="another weekday in 2026"):
        baselines(data, year=2026)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("date,time (UTC)", f"{DAY},9:00"),
        ("date,time", f"{DAY},09:00Z"),
        ("date,time", f"{DAY},04:00:00-05:00"),
        ("date,time,timezone", f"{DAY},10:00,Europe/Paris"),
        ("All times are in UTC\ndate,time", f"{DAY},9:00"),
        ("Exported 03:00 UTC\ndate,time", f"{DAY},18:00"),
        ("timestamp", "1804150800000"),
        ("date,time", f"{DAY},180000"),
        ("date,time", f"{DAY},18:00:00.000"),
        ("date,time", f"{DAY},0.75"),
        ("date,hour ending", f"{DAY},19"),
        ("date,time", f"{DAY},6-7 PM"),
        ("年,月,日,時,分", "2027,3,4,18,0"),
        ("日時", "2027030418"),
    ],
)
def test_a_time_in_any_zone_or_spelling(header, cells):
    assert actuals(f"{header},entry,所要時間\n{cells},gotemba,90") == actuals(ACTUAL)


def test_a_zone_tells_which_of_a_repeated_hour_is_meant():
    data = "timestamp,entry,minutes\n2027-11-07T06:00Z,west,70"
    assert actuals(data, road_of(plain_road())) == {("2027-11-07", "west", 2): 70}


def test_hours_end_at_24_though_the_first_and_last_were_not_measured():
    rows = "".join(f"{DAY},{hour},gotemba,{'90' * (hour == 19)}\n" for hour in range(1, 25))
    assert actuals(f"date,hour,entry,minutes\n{rows}") == actuals(ACTUAL)


def test_a_closing_midnight_is_the_next_dates():
    rows = "".join(f"{DAY},{time},gotemba,50\n" for time in ("22:00", "23:00", "0:00"))
    assert max(actuals(f"date,time,entry,minutes\n{rows}")) == ("2027-03-05", "gotemba", 0)


def overnight(*points):
    rows = "".join(f"2027-03-0{day} {time},{km}\n" for day, time, km in points)
    return baselines(f"timestamp,queue_km\n{rows}")


EVENING = [(4, "13:00", 0), (4, "18:00", 20)]


def test_the_hours_after_midnight_stay_with_their_queue():
    late = {DAY: queue(("13:00", 0), ("18:00", 20), ("25:00", 0))}
    assert (
        baselines(LENGTHS.replace("23:00", "1:00")) == overnight(*EVENING, (5, "01:00", 0)) == late
    )
    own = [(5, "13:00", 0), (5, "18:00", 20), (5, "23:00", 0)]
    assert overnight(*EVENING, (5, "01:00", 0), *own) == late | {"2027-03-05": QUEUE}


def test_a_few_clear_night_hours_do_not_replace_a_date():
    found = overnight((3, "23:00", 0), *EVENING, (4, "23:00", 0), (5, "00:00", 0), (5, "01:00", 0))
    assert list(found) == [DAY]
    clear = overnight(*EVENING, (4, "23:00", 0), (5, "00:00", 0), (5, "23:00", 0))
    assert list(clear) == [DAY, "2027-03-05"]


def test_a_queue_that_grows_after_midnight_is_the_next_dates_too():
    found = overnight(
        (4, "22:00", 0), (4, "23:00", 1), (5, "00:00", 3), (5, "07:00", 20), (5, "15:00", 0)
    )
    assert found["2027-03-05"] == queue(("00:00", 3), ("07:00", 20), ("15:00", 0))
    assert found[DAY]["queue_km"][-1] == {"time": "39:00", "km": 0}
