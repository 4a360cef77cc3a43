"""Export, undo and removal."""

import re
from dataclasses import replace

import numpy as np
import pytest

from app.measuring.detectors import store, undoing
from app.measuring.detectors.sample import sample_file
from tests.support.feeds import SET
from tests.support.sets import add, fold, grid, held, imported, versions
from tests.support.site import fields_at_fault

PAGE, DAY = "/operator/detectors/road/readings", 1440
NAN = np.nan


def upload(site, *files, name="road", **options):
    sent = [("file", (f"{number}.csv", data)) for number, data in enumerate(files)]
    params = {"timezone": "Asia/Tokyo"} | options
    return site.operator.post(f"/api/v1/detectors/{name}/imports", files=sent, params=params)


def at_posts(*posts):
    rows = (f"2027-08-01 08:0{minute},{km},90\n" for minute in (0, 5) for km in posts)
    return f"time,km,speed_kmh\n{''.join(rows)}".encode()


def ids(site):
    return [each.id for each in undoing.list_imports(site.context, "road")][::-1]


def undo(site, import_id):
    return site.operator.post(f"{SET}/imports/{import_id}/undo")


def audited(site, action):
    return sum(each["action"] == action for each in site.operator.get("/api/v1/audit").json())


@pytest.mark.parametrize(("zone", "step_min"), [("America/Denver", 5), ("Asia/Kolkata", 60)])
def test_an_export_imports_again_to_the_same_readings(sqlite_site, zone, step_min):
    site, random = sqlite_site, np.random.default_rng(1)
    # Over the night when Denver's clocks go back.
    readings = grid(-271 * DAY + 30 + step_min * np.arange(600), [-0.25, 1.125, 2, 3.001], 90)
    flow, speed = random.uniform(900, 4000, (600, 4)), random.uniform(60, 110, (600, 4))
    flow[:, 3] = speed[5:9, 0] = flow[7:12, 0] = NAN
    flow[20:24, 1], speed[20:24, 1] = [0, -1, 1.125, 99_999], [0, 255, 0.001, -1]
    readings = replace(readings, step_min=step_min, flow_vph=flow, speed_kmh=speed)
    store.add_readings(site.context, "road", zone, readings, heading="north")
    exported = site.operator.get(f"{SET}/export").content
    upload(site, exported, name="copy", timezone=zone).raise_for_status()
    assert versions(site, "copy") == versions(site)
    assert site.operator.get("/api/v1/detectors/copy/export").content == exported
    assert not upload(site, exported, timezone=zone).json()["changed"]


def test_an_export_keeps_to_its_local_dates_and_has_the_latest_batches(sqlite_site):
    site = sqlite_site
    imported(site, [-545, -540], [1], 90)
    add(site, (-5, 2.5, 600, 80.5))
    assert site.operator.get(f"{SET}/export?first_date=2027-08-04").text.splitlines() == [
        "time,km,flow_vph,speed_kmh",
        "2027-08-04T00:00:00+09:00,1.0,1000,90",
        "2027-08-04T08:55:00+09:00,2.5,600,80.5",
    ]
    sent = site.console().get(f"{PAGE}/export?export.first_date=&export.last_date=2027-08-03")
    assert sent.text.splitlines()[1:] == ["2027-08-03T23:55:00+09:00,1.0,1000,90"]
    backwards = site.operator.get(f"{SET}/export?first_date=2027-08-04&last_date=2027-08-01")
    assert fields_at_fault(backwards) == ["last_date"]
    assert site.operator.get("/api/v1/detectors/none/export").status_code == 404


def test_undoing_restores_imports_and_batches_and_is_safe_to_repeat(site):
    imported(site, [-40 * DAY, -20], [1, 2], 90)
    add(site, (-10, 1, 600, 80), (-9, 1, 900, 70))
    before = versions(site), store.get_set(site.context, "road")
    imported(site, [-80 * DAY, -40 * DAY, -10], [1, 3], 20)
    first, again = (undo(site, ids(site)[1]).json() for _ in range(2))
    assert (first, first["undone"], first["replaced"]) == (again, 6, 2)
    assert (versions(site), store.get_set(site.context, "road")) == before
    assert audited(site, "detectors.undone") == 1
    assert undo(site, "unknown").status_code == 404


@pytest.mark.parametrize("is_folded", [False, True])
def test_undoing_leaves_what_came_later_and_an_undone_import_never_returns(sqlite_site, is_folded):
    site = sqlite_site
    imported(site, [-5], [1, 2, 3, 4, 5], 90)
    imported(site, [-5], [1, 2, 3, 4, 5], 20)
    later = grid([-5], [2, 3], 50)
    later.speed_kmh[0, 1] = 20
    store.add_readings(site.context, "road", "Asia/Tokyo", later)
    add(site, (-5, 4, 600, 70))
    remove(site, km=[5])
    if is_folded:
        fold(site)
    undo(site, ids(site)[1])
    assert held(site).speed_kmh.tolist() == [[90, 50, 20, 70]]
    undo(site, ids(site)[2])
    assert held(site).speed_kmh.tolist() == [[90, 90, 90, 70]]
    assert store.get_set(site.context, "road").readings == 4


def test_undoing_a_first_import_takes_back_its_table_direction_and_interval(sqlite_site):
    site, table = sqlite_site, b"station,km\nA,100\n"
    wrong = b"time,station,speed_kmh,direction\n2027-08-01 08:00,A,90,S\n2027-08-01 09:00,A,90,S\n"
    upload(site, wrong, table).raise_for_status()
    undo(site, ids(site)[0])
    assert site.operator.get(f"{SET}/stations").json() == []
    right = at_posts(1).replace(b"h\n", b"h,direction\n").replace(b"90\n", b"90,N\n")
    upload(site, right).raise_for_status()
    assert site.operator.get(SET).json()["interval_min"] == 5


def test_only_the_last_ten_imports_are_kept(sqlite_site):
    imported(sqlite_site, [-5], [1], 1)
    (oldest,) = ids(sqlite_site)
    for speed in (*range(2, 12), 11):
        imported(sqlite_site, [-5], [1], speed)
    assert len(ids(sqlite_site)) == 10
    assert undo(sqlite_site, oldest).status_code == 404


def remove(site, **choice):
    counted = site.operator.post(f"{SET}/removals", json=choice).json()
    return site.operator.post(f"{SET}/removals", json=choice | {"confirm": counted["confirm"]})


def test_dates_and_stations_are_removed_from_blocks_and_batches(site):
    imported(site, [-40 * DAY, -545, -540], [1, 2], 90)
    add(site, (-5, 1, 600, 80), (-5, 2, 600, 80), (-540, 2, 600, 80))
    assert remove(site, km=[2]).json()["readings"] == 4
    assert remove(site, first_date="2027-08-04").json()["removed"]
    fold(site)
    known = site.operator.get(SET).json()
    assert (known["stations"], known["readings"], known["last_date"]) == (1, 2, "2027-08-03")
    assert held(site).speed_kmh.tolist() == [[90], [90]]
    assert not remove(site, km=[2]).json()["removed"]
    assert audited(site, "detectors.removed") == 2
    assert site.operator.post(f"{SET}/removals", json={}).status_code == 422
    remove(site, last_date="2027-08-04")
    assert (versions(site), site.operator.get(SET).json()["first_date"]) == ({}, None)


def test_a_stale_page_cannot_remove_readings_that_it_did_not_count(sqlite_site):
    site, console, form = sqlite_site, sqlite_site.console(), {"km": "1, 2", "first_date": ""}

    def counted():
        page = console.post(f"{PAGE}/remove", data=form).text
        return form | {"confirm": re.search(r'name="confirm" value="(\w+)"', page)[1]}

    imported(site, [-5], [1, 2, 3], 20)
    stale = counted()
    imported(site, [-5], [1, 2, 3], 90)
    assert "have changed since" in console.post(f"{PAGE}/remove", data=stale).text
    assert held(site).km.tolist() == [1, 2, 3]
    fresh = counted()
    for _ in range(2):
        assert not console.post(f"{PAGE}/remove", data=fresh).is_error
    assert held(site).km.tolist() == [3]
    assert "Enter a number" in console.post(f"{PAGE}/remove", data={"km": "x"}).text


def test_a_file_far_from_the_sets_posts_is_questioned(sqlite_site):
    site, console = sqlite_site, sqlite_site.console()
    upload(site, sample_file())
    assert upload(site, at_posts(1.05, 15)).is_success
    assert fields_at_fault(upload(site, at_posts(3, 101))) == ["far_posts"]
    form = {"data": {"set": "road"}, "files": {"file": ("a.csv", at_posts(101))}}
    assert 'name="far_posts"' in console.post("/operator/detectors", **form).text
    assert held(site).km[-1] == 15
    form["data"]["far_posts"] = "true"
    console.post("/operator/detectors", **form)
    assert upload(site, at_posts(201), far_posts=True).is_success
    assert held(site).km[-2:].tolist() == [101, 201]
