"""One made-up road, written in random mixes of layouts, always reads the same."""

import datetime as dt
import random
from zoneinfo import ZoneInfo

import pytest

from models.errors import InputError
from tests.support.corridors import queue
from tests.support.files import workbook, zipped
from tests.support.needs import tries
from tests.support.slot_files import actuals, baselines

DATES = [dt.date(2027, 12, 31), dt.date(2028, 1, 1)]
MINUTES = [42] * 14 + [45, 75, 90, 105, 111, 111, 102, 90, 84, 60]
DEMAND = [1200 + 180 * hour for hour in range(24)]
POINTS = [(13, 0), (18, 20), (23, 8), (25, 0)]
MIXES = tries(60)


def instant(date, hour):
    return dt.datetime.combine(date, dt.time(), ZoneInfo("Asia/Tokyo")) + dt.timedelta(hours=hour)


def utc(date, hour):
    return instant(date, hour).astimezone(dt.UTC)


def clock(hour):
    return f"{int(hour)}:{int(hour % 1 * 60):02}"


# Each gives the cells for a date and an hour, by title.
STAMPS = [
    lambda d, h: {"date": d, "time": clock(h)},
    lambda d, h: {"日付": f"{d.year}年{d.month}月{d.day}日", "時刻": clock(h % 24)},
    lambda d, h: {"date": f"{d:%Y%m%d}", "time": int(h) * 10_000 + int(h % 1 * 6000)},
    lambda d, h: {"date": (d - dt.date(1899, 12, 30)).days, "time": round(h / 24, 7)},
    lambda d, h: {"timestamp": f"{instant(d, h):%Y/%m/%d %H:%M:%S.000}"},
    lambda d, h: {"date": d, "timestamp": f"{utc(d, h):%Y-%m-%dT%H:%MZ}"},
    lambda d, h: {"date": utc(d, h).date(), "time (UTC)": f"{utc(d, h):%H:%M}"},
    lambda d, h: {"timestamp": int(1000 * instant(d, h).timestamp())},
]
DURATIONS = [
    lambda m: {"minutes": m},
    lambda m: {"所要時間 (秒)": 60 * m},
    lambda m: {"travel time (h)": m / 60},
    lambda m: {"所要時間": f"{m // 60}時間{m % 60}分"},
]
LENGTHS = [
    lambda km: {"queue_km": km},
    lambda km: {"渋滞長 (m)": 1000 * km},
    lambda km: {"渋滞長": f"約{km}キロ"},
]
COUNTS = [
    lambda n: [{"交通量": n}],
    lambda n: [{"小型": n - 100, "大型": 100}],
    lambda n: [{"全車": n, "大型": 100}],
    lambda n: [{"lane": 1, "volume": n - 90}, {"lane": 2, "volume": 90}],
    lambda n: [{"車種": "大型", "台数": 100}, {"車種": "合計", "台数": n}],
]


def travel_rows(chance):
    stamp, duration = chance.choice(STAMPS), chance.choice(DURATIONS)
    entry = chance.choice([{"entry": "gotemba"}, {"流入IC": "御殿場IC"}])
    layout = chance.choice(["long", "long", "ends", "wide"])
    if layout == "wide":
        ((title, _),) = duration(0).items()
        cells = {f"{clock(h)} {title}": duration(m)[title] for h, m in enumerate(MINUTES)}
        return [[{"date": date} | entry | cells] for date in DATES]
    stamp, late = (chance.choice(STAMPS[:5]), 1) if layout == "ends" else (stamp, 0)
    return [
        [stamp(d, h + late) | entry | duration(m) for h, m in enumerate(MINUTES)] for d in DATES
    ]


def demand_rows(chance):
    stamp, count, each = chance.choice(STAMPS), chance.choice(COUNTS), chance.choice([1, 2, 4])
    steps = [(step / each, DEMAND[step // each] // each) for step in range(24 * each)]
    return [[stamp(d, h) | part for h, n in steps for part in count(n)] for d in DATES]


def queue_rows(chance):
    stamp, length = chance.choice(STAMPS), chance.choice(LENGTHS)
    return [[stamp(date, hour) | length(km) for hour, km in POINTS] for date in DATES]


def announcement_rows(chance):
    times = chance.choice(
        [
            {"start": "13:00", "end": "25:00", "peak_time": "18:00"},
            {"渋滞発生時間帯": "13時～翌1時", "ピーク時間": "18時頃"},
            {"time": "1 PM-1 AM", "peak": "6 PM"},
        ]
    )
    length = chance.choice(LENGTHS)(20)
    return [[{"date": date} | times | length] for date in DATES]


def grid(chance, rows, has_units_row):
    titles = list(rows[0])
    chance.shuffle(titles)
    header = [titles]
    if has_units_row and any(" (" in title for title in titles):
        parts = [title.partition(" (") for title in titles]
        header = [[name for name, _, _ in parts], [f"({unit}" * bool(unit) for *_, unit in parts]]
    above = [["Made-up values"], []] * chance.randint(0, 1)
    below = [[], ["※ provisional"]] * chance.randint(0, 1)
    return [*above, *header, *([str(row[title]) for title in titles] for row in rows), *below]


def saved(chance, days):
    """The file, and the options that pick the road from it."""
    options, has_units_row = {}, chance.random() < 0.5
    if chance.random() < 0.5:
        title, own, other = chance.choice([("方向", "上り", "下り"), ("Heading", "E", "W")])
        days = [[{title: way} | row for way in (other, own) for row in day] for day in days]
        options = {"direction": own}
    if chance.random() < 0.3:
        days = [[row | {"weather": "fine"} for row in day] for day in days]
    parts = days if chance.random() < 0.5 else [[row for day in days for row in day]]
    grids = {f"part {n}": grid(chance, rows, has_units_row) for n, rows in enumerate(parts)}
    if chance.random() < 0.25:
        return workbook({"About": [["Nothing here"]]} | grids), options
    delimiter, encoding = chance.choice(",\t|"), chance.choice(["utf-8", "cp932", "utf-16"])
    texts = {
        f"{name}.csv": "\r\n".join(map(delimiter.join, rows)).encode(encoding)
        for name, rows in grids.items()
    }
    return zipped(texts) if len(texts) > 1 else texts["part 0.csv"], options


@pytest.mark.parametrize(
    ("rows_of", "expected"),
    [
        (travel_rows, {"travel_times": {"entry": "gotemba", "minutes": MINUTES}}),
        (demand_rows, {"demand_vph": DEMAND}),
        (queue_rows, queue(*((f"{hour}:00", km) for hour, km in POINTS))),
        (announcement_rows, queue(("13:00", 0), ("18:00", 20), ("25:00", 0))),
    ],
    ids=["travel times", "demand", "queue lengths", "announcements"],
)
def test_a_baseline_reads_the_same_and_its_direction_is_never_guessed(rows_of, expected):
    for seed in range(MIXES):
        data, options = saved(chance := random.Random(seed), rows_of(chance))
        assert baselines(data, **options) == dict.fromkeys(map(str, DATES), expected), seed
        with pytest.raises(InputError):
            baselines(data, direction="" if options else "up")


def test_actuals_read_the_same():
    expected = {(str(d), "gotemba", slot): m for d in DATES for slot, m in enumerate(MINUTES)}
    for seed in range(MIXES, 2 * MIXES):
        data, options = saved(chance := random.Random(seed), travel_rows(chance))
        assert actuals(data, **options) == expected, seed
