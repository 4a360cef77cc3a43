"""Two roads' stations do not become one road's, whatever tells them apart."""

import random

import numpy as np
import pytest

from models.errors import InputError
from tests.support.files import workbook, zipped
from tests.support.roads import read
from tests.support.site import fields_at_fault

OURS, OTHERS = (10, 12, 14), (10.4, 12.3, 13.8)
TITLES = "time,km,volume,speed_kmh"


def rows(posts, more="", *, rise=3, day="2025-06-17"):
    """Four hours, in which the counts rise by so many in each interval."""
    noise = random.Random(posts[0]).gauss
    return "".join(
        f"{day} {6 + n // 12}:{n % 12 * 5:02},{km},{200 + rise * n + noise(0, 10):.0f},90{more}\n"
        for n in range(48)
        for km in posts
    )


def table(*given, titles=TITLES):
    return f"{titles}\n{''.join(given)}".encode()


UP, DOWN = table(rows(OURS)), table(rows(OTHERS, rise=-2))


@pytest.mark.parametrize(
    "files",
    [
        [("tomei_up.csv", UP), ("tomei_down.csv", DOWN)],
        [zipped({"上り/0617.csv": UP, "下り/0617.csv": DOWN})],
        [table(rows(OURS, ",○,"), rows(OTHERS, ",,○"), titles=f"{TITLES},上,下")],
        [b"# inbound\n" + UP + b"# outbound\n" + DOWN],
        [
            UP.replace(b"km,", b"station,", 1) + rows(OTHERS).encode(),
            b"station,km,description\n"
            + "".join(
                f"{km},{km},A1 {'in' if km in OURS else 'out'}bound\n" for km in OURS + OTHERS
            ).encode(),
        ],
    ],
    ids=["names", "folders", "marks", "comments", "described stations"],
)
def test_directions_without_a_column_are_asked_for(files):
    with pytest.raises(InputError, match="name the carriageway"):
        read(*files)
    assert read(*files, carriageway="up").readings.km.tolist() == list(OURS)


def test_roads_in_the_names_of_files_or_sheets_are_asked_for():
    far = table(rows((20, 22)))
    book = workbook({"東名高速": UP.decode(), "中央道": far.decode()})
    for files in ([book], [("東名高速.csv", UP), ("中央自動車道.csv", far)]):
        with pytest.raises(InputError, match="name the carriageway"):
            read(*files)
        assert read(*files, carriageway="東名高速").readings.km.tolist() == list(OURS)


def test_a_word_in_one_name_alone_is_no_direction():
    later = table(rows(OURS, day="2025-06-18"))
    assert read(("back_up.csv", UP), ("rest.csv", later)).rows == 288


def apart(way, rise):
    ours, others = rows(OURS), rows(OTHERS, rise=rise)
    sides = "".join(f"{km},{km},{1 + (km in OTHERS)}\n" for km in OURS + OTHERS)
    return {
        "a.csv": [("a.csv", table(ours)), ("b.csv", table(others))],
        "A": [workbook({"A": table(ours).decode(), "B": table(others).decode()})],
        "sens 1": [table(rows(OURS, ",1"), rows(OTHERS, ",2", rise=rise), titles=f"{TITLES},sens")],
        "side 1": [
            table(ours, others, titles=TITLES.replace("km,", "station,")),
            f"station,km,side\n{sides}".encode(),
        ],
    }[way]


@pytest.mark.parametrize("name", ["a.csv", "A", "sens 1", "side 1"])
def test_stations_that_are_set_apart_must_have_their_neighbours_traffic(name):
    with pytest.raises(InputError, match=f"The stations of “{name}” lie among the others"):
        read(*apart(name, rise=-2))
    assert len(read(*apart(name, rise=3)).readings.km) == 6


def test_a_second_direction_is_noticed_far_down_a_description():
    data = table(
        rows(OURS, ",M1 northbound"), rows((20, 22), ",M1 southbound"), titles=f"{TITLES},x1"
    )
    with pytest.raises(InputError, match="It has: northbound, southbound"):
        read(data)
    assert read(data, carriageway="S").readings.km.tolist() == [20, 22]


def test_a_few_rows_are_not_averaged_if_a_column_tells_them_apart():
    first, second = rows((*OURS, 16, 18), ",1"), rows((18,), ",2")
    with pytest.raises(InputError, match="differ by “strook”"):
        read(table(first, second, titles=f"{TITLES},strook"))
    with pytest.raises(InputError, match="rows differ from another"):
        read(table(rows(OURS), rows(OURS, rise=-2)))


def test_a_set_takes_no_other_direction_later(sqlite_site):
    def send(name, data):
        path = "/api/v1/detectors/one/imports?timezone=Asia/Tokyo"
        return sqlite_site.operator.post(path, files={"file": (name, data)})

    assert send("tomei_up.csv", UP).json()["changed"]
    opposite = send("tomei_down.csv", table(rows(OURS, day="2025-07-01")))
    assert fields_at_fault(opposite) == ["file"]
    assert "direction “up”" in opposite.json()["detail"]
    assert "lie among the others" in send("more.csv", DOWN).text
    assert send("more.csv", table(rows(OTHERS))).json()["changed"]


def test_rows_that_are_marked_invalid_are_left_out():
    data = table(rows((10,), ",true"), rows((12,), ",false"), titles=f"{TITLES},valid")
    assert np.isnan(read(data).readings.speed_kmh).all(axis=0).tolist() == [False, True]
