from app.base.db.messages import message_as_json
from app.base.jobs import leases
from app.base.jobs.runner import Runner
from app.measuring.detectors.imports import IMPORT
from app.measuring.detectors.sample import sample_file
from models.errors import Message
from tests.support.roads import Truth, as_csv, rows_of
from tests.support.site import column, fields_at_fault

SET, ROAD = "/api/v1/detectors/sim", "/api/v1/corridors/road"
MONDAY = "2027-08-09"


def upload(site, *files, **options):
    sent = [("file", (f"{number}.csv", data)) for number, data in enumerate(files)]
    return site.operator.post(
        f"{SET}/imports", files=sent, params={"timezone": "Asia/Tokyo"} | options
    )


def calibrated(site):
    assert upload(site, sample_file()).json()["changed"]
    assert site.operator.put(f"{SET}/corridors/road").status_code == 200
    return site


def test_imports_add_up_and_importing_twice_changes_nothing(site):
    rows = rows_of(Truth())
    first, second = as_csv(rows[:5000]), as_csv(rows[4000:])
    changes = [
        upload(site, *files).json()["changed"] for files in ([first], [second], [second, first])
    ]
    assert changes == [True, True, False]
    (stored,) = site.operator.get("/api/v1/detectors").json()
    assert (stored["readings"], stored["stations"], stored["last_date"]) == (
        len(rows),
        6,
        "2025-06-06",
    )
    assert not any(each["suspect"] for each in site.operator.get(f"{SET}/check").json()["stations"])
    (fit,) = site.operator.get(f"{SET}/calibration").json()["bottlenecks"]
    assert fit["capacity_vph"]["days"] == 5
    assert site.operator.delete(SET).status_code == 204
    assert site.operator.get(f"{SET}/check").status_code == 404


def test_one_bad_file_stores_none_of_them(site):
    refused = upload(site, sample_file(), b"time,km,vph,speed\n2025-06-02 07:00,1,100,90")
    assert (refused.status_code, fields_at_fault(refused)) == (422, ["speed_unit"])
    assert site.operator.get("/api/v1/detectors").json() == []
    assert "1.csv" in site.operator.get(f"{SET}/imports/latest").json()["error"]


def test_a_set_keeps_its_zone_and_its_interval(sqlite_site):
    upload(sqlite_site, sample_file())
    assert fields_at_fault(upload(sqlite_site, sample_file(), timezone="UTC")) == ["timezone"]
    assert "would blur" in upload(sqlite_site, as_csv(rows_of(Truth(interval_min=15)))).text


def test_a_long_import_shows_progress_and_outlives_its_worker(site):
    site.app.state.jobs.close()
    assert upload(site, sample_file(), wait=False).status_code == 202
    job = leases.claim(site.context, [IMPORT])
    progress = message_as_json(Message("Rows read so far: %(count)s", count=500))
    with site.context.database.write() as session:
        leases.hold(site.context, session, job, progress=progress)
    assert "Rows read so far: 500" in site.console().get("/operator/detectors/sim/import").text
    assert upload(site, sample_file()).status_code == 409

    leases.give_up(site.context, job, is_blameless=False)
    Runner(site.context, [IMPORT]).run_due()
    assert site.operator.get(f"{SET}/imports/latest").json()["rows"] == 28_224


def test_calibrating_again_keeps_what_the_operator_added(sqlite_site):
    corridor = calibrated(sqlite_site).anyone.get(ROAD).json()
    measured = dict(corridor["bottlenecks"][-1])
    corridor["interchanges"].append({"id": "middle", "name": {"en": "Middle"}, "km": 6})
    corridor["sections"][0]["from_km"] = -5
    corridor["bottlenecks"][-1] |= {"name": {"en": "The tunnel"}, "capacity_vph": 3000}
    sqlite_site.operator.put(ROAD, json=corridor | {"slot_minutes": 15})
    again = sqlite_site.operator.put(f"{SET}/corridors/road").json()
    assert [each["from_km"] for each in again["sections"][:3]] == [-5, 1, 2]
    assert again["bottlenecks"][-1] == measured | {"name": {"en": "The tunnel"}}
    sqlite_site.operator.put(f"{SET}/corridors/road/baselines/{MONDAY}")
    highs = column(sqlite_site.forecast(MONDAY, "middle", ROAD), "trip_high_min")
    assert (len(highs), None in highs) == (96, False)


def test_what_does_not_fit_is_refused_with_its_field(sqlite_site):
    calibrated(sqlite_site)
    for method, path, field in [
        ("POST", "corridors/tomei-inbound/actuals", "corridor"),
        ("PUT", f"corridors/road/baselines/{MONDAY}?days=2024-01-01", "days"),
        ("PUT", "corridors/road/baselines/2020-01-06", "days"),
        ("GET", "calibration?merge_km=12.5", "merge_km"),
        ("GET", "hindcast?train_until=2025-01-01", "train_until"),
        ("GET", "hindcast?train_until=2025-06-08&holiday_region=JP-XX", "holiday_region"),
    ]:
        assert fields_at_fault(sqlite_site.operator.request(method, f"{SET}/{path}")) == [field]


def test_an_import_says_what_it_read_and_what_it_replaced(sqlite_site):
    rows = rows_of(Truth())[:600]
    assert "Rows read: 600" in " ".join(upload(sqlite_site, as_csv(rows)).json()["notes"])
    again = [(t, km, q, v + (km == 1.1)) for t, km, q, v in rows]
    assert upload(sqlite_site, as_csv(again)).json()["notes"][-1].endswith("were replaced: 100.")
    assert "were replaced: 100." in sqlite_site.console().get("/operator/detectors/sim/import").text


def test_saving_a_corridor_gives_its_warnings(sqlite_site):
    upload(sqlite_site, as_csv(rows_of(Truth())[:300]))
    saved = sqlite_site.operator.put(f"{SET}/corridors/road?direction=increasing").json()
    assert "queue" in " ".join(saved.pop("warnings"))
    assert saved == sqlite_site.anyone.get(ROAD).json()
