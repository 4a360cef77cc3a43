import pytest

from tests.support.commands import call_command
from tests.support.corridors import plain_road, queue
from tests.support.damage import damaged
from tests.support.databases import on_one_database
from tests.support.needs import PUBLIC_DATA, tries
from tests.support.site import SATURDAY, SUNDAY, TOMEI, column, fields_at_fault, inputs_of

CONSOLE = "/operator/corridors/tomei-inbound"
THURSDAY = "2027-08-05"
ANNOUNCED = {"start": "13:00", "peak": "18:00", "peak_km": 35, "end": "25:00"}
REAL_ANNOUNCEMENTS = PUBLIC_DATA / "tomei-announced-forecasts.csv"


def upload(site, data, road=TOMEI, **options):
    return site.operator.post(f"{road}/baselines", files={"file": ("f.csv", data)}, params=options)


def stored(site, date=THURSDAY, road=TOMEI):
    reply = site.operator.get(f"{road}/baselines/{date}")
    return reply.json() if reply.is_success else None


def hourly(date, values, entry=""):
    return "".join(f"{date},{hour}:00,{value}{entry}\n" for hour, value in enumerate(values))


@pytest.mark.parametrize(
    ("changes", "points"),
    [
        ({}, [("13:00", 0), ("18:00", 35), ("25:00", 0)]),
        ({"end": "01:00"}, [("13:00", 0), ("18:00", 35), ("25:00", 0)]),
        ({"peak_until": "22:00"}, [("13:00", 0), ("18:00", 35), ("22:00", 35), ("25:00", 0)]),
        ({"peak": "0:30", "end": "3:00"}, [("13:00", 0), ("24:30", 35), ("27:00", 0)]),
    ],
)
def test_an_announcement_becomes_queue_lengths(sqlite_site, changes, points):
    sqlite_site.operator.put(f"{TOMEI}/announcements/{THURSDAY}", json=ANNOUNCED | changes)
    assert stored(sqlite_site) == queue(*points)


def test_a_preview_equals_the_publication_but_stores_nothing(site):
    site.respond(chosen="13:00")
    before, path = site.forecast(), f"{TOMEI}/announcements/{SATURDAY}"
    preview = site.operator.put(path, json=ANNOUNCED, params={"preview": True}).json()
    assert site.forecast() == before
    assert site.operator.put(path, json=ANNOUNCED).json() == preview
    assert preview["respondents"] == 1


@on_one_database
def test_the_console_previews_then_publishes(site):
    console = site.console()
    typed = {
        "date": THURSDAY,
        "start": "１３時",
        "peak": "14:00～22:00",
        "peak_km": "35km",
        "end": "24:00",
    }
    preview = console.post(f"{CONSOLE}/publish/announcement", data=typed)
    assert stored(site) is None
    assert "Published." in console.post(f"{CONSOLE}/publish", data=inputs_of(preview)).text
    assert stored(site) == queue(("13:00", 0), ("14:00", 35), ("22:00", 35), ("24:00", 0))


def test_a_mistake_in_the_form_keeps_the_entries(sqlite_site):
    typed = ANNOUNCED | {"date": THURSDAY, "peak": "12:00"}
    page = sqlite_site.console().post(f"{CONSOLE}/publish/announcement", data=typed)
    assert page.status_code == 422
    assert '<a href="#peak">The peak must lie between' in page.text
    assert inputs_of(page)["end"] == "25:00"


@pytest.mark.parametrize("kind", ["announcements", "queue-lengths", "travel-times", "demand"])
@pytest.mark.parametrize("date", [THURSDAY, "2027-11-07"], ids=["usual", "clock change"])
def test_every_sample_file_can_be_uploaded_as_it_is(sqlite_site, kind, date):
    road = "/api/v1/corridors/plain"
    sqlite_site.operator.put(road, json=plain_road(slot_minutes=30))
    sample = sqlite_site.operator.get(f"{road}/samples/{kind}", params={"date": date}).content
    forecast = upload(sqlite_site, sample, road).json()["forecasts"][0]
    assert (forecast["date"], forecast["warnings"]) == (date, [])
    assert max(column(forecast)) == pytest.approx(120 + 10, abs=4)


@on_one_database
def test_a_japanese_file_of_many_dates(site):
    rows = hourly("2027/8/5", range(40, 64), ",御殿場IC") + hourly(
        "2027/8/6", [50] * 24, ",Gotemba"
    )
    assert upload(site, f"日付,時間帯,所要時間（分）,流入IC\n{rows}".encode("cp932")).is_success
    assert stored(site) == {"travel_times": {"entry": "gotemba", "minutes": list(range(40, 64))}}
    assert stored(site, "2027-08-06")["travel_times"]["minutes"] == [50] * 24


def test_one_column_may_hold_date_and_time_in_any_zone(sqlite_site):
    upload(sqlite_site, "timestamp,queue_km\n2027-08-05T06:00Z,9\n2027-08-05T04:00Z,0\n")
    assert stored(sqlite_site) == queue(("13:00", 0), ("15:00", 9))


@pytest.mark.parametrize(
    ("second_date", "message"),
    [
        (
            hourly("2027-08-06", [900] * 23),
            "row 26, column “time”: 2027-08-06 lacks 1 of its slots",
        ),
        (hourly("2027-08-06", [900] * 23 + [-1]), "row 49, column “demand”: -1 is not between"),
        ("2027-08-05,3:00,1\n", "row 26, column “time”: 2027-08-05 03:00 is given twice"),
        ("2027-08-06,3:10,1\n", "No slot starts at 03:10"),
    ],
)
@on_one_database
def test_an_upload_is_stored_whole_or_not_at_all(site, second_date, message):
    reply = upload(site, "date,time,demand\n" + hourly(THURSDAY, [900] * 24) + second_date)
    assert message in reply.json()["detail"]
    assert stored(site) is None


def test_travel_times_need_an_entry(sqlite_site):
    data = "date,time,minutes\n" + hourly(THURSDAY, [40] * 24)
    assert fields_at_fault(upload(sqlite_site, data)) == ["entry"]
    assert upload(sqlite_site, data, entry="gotemba").is_success


@pytest.mark.skipif(
    not REAL_ANNOUNCEMENTS.exists(), reason="the public data is not beside the project"
)
def test_real_announcements_are_never_guessed_at(sqlite_site):
    data = REAL_ANNOUNCEMENTS.read_bytes()
    assert "holds: down, up" in upload(sqlite_site, data).json()["detail"]
    assert "row 6, column “start”" in upload(sqlite_site, data, direction="up").json()["detail"]
    assert "several queue heads" in upload(sqlite_site, data, direction="down").json()["detail"]
    up = upload(sqlite_site, data, direction="up", skip_incomplete=True).json()
    assert len(up["forecasts"]) == 4
    assert "lack a start, end or length: 6, 7, 8." in " ".join(up["notes"])
    assert stored(sqlite_site, "2010-09-20") == queue(("13:00", 0), ("18:00", 35), ("25:00", 0))
    down = upload(sqlite_site, data, direction="down", head="秦野中井IC付近").json()
    assert "assumed to be halfway, at 08:30" in " ".join(down["notes"])


def test_the_command_reads_the_same_files(sqlite_site, tmp_path):
    (tmp_path / "f.csv").write_text(
        f"date;start;peak;peak km;end\n{THURSDAY};13:00;18:00;3,5;25:00"
    )
    arguments = ["baselines", "import", "tomei-inbound", tmp_path / "f.csv"]
    assert (
        "Published."
        in call_command(*arguments, database_url=sqlite_site.context.settings.database_url).stdout
    )
    assert stored(sqlite_site) == queue(("13:00", 0), ("18:00", 3.5), ("25:00", 0))


def test_a_withdrawn_baseline_keeps_its_responses(site):
    site.respond()
    assert site.operator.delete(f"{TOMEI}/baselines/{SATURDAY}").status_code == 204
    assert site.anyone.get(f"{TOMEI}/forecasts/{SATURDAY}").status_code == 404
    assert (
        site.operator.put(f"{TOMEI}/announcements/{SATURDAY}", json=ANNOUNCED).json()["respondents"]
        == 1
    )


def test_a_dates_parameters_override_the_corridors(site):
    beta = site.respond().json()["beta"]
    site.respond(date=SUNDAY)
    site.operator.put(f"{TOMEI}/parameters", json={"gamma": 2, "alpha_max": 0})
    reply = site.operator.put(f"{TOMEI}/parameters/{SATURDAY}", json={"gamma": 0.5}).json()
    assert reply["effective"] == reply["inherited"] | {"gamma": 0.5}
    assert (site.forecast()["alpha"], site.forecast()["beta"]) == pytest.approx((0, beta / 2), 1e-4)
    assert site.forecast(SUNDAY)["beta"] == pytest.approx(2 * beta, 1e-4)
    site.operator.put(f"{TOMEI}/parameters/{SATURDAY}", json={})
    assert site.forecast()["beta"] == pytest.approx(2 * beta, 1e-4)


def test_a_bad_parameter_in_the_console_is_named(sqlite_site):
    page = sqlite_site.console().post(
        f"{CONSOLE}/parameters", data={"alpha_max": "１．５", "gamma": "x"}
    )
    assert '<a href="#alpha_max">This must be 1 or less.' in page.text
    assert '<a href="#gamma">Enter a number.' in page.text


@pytest.mark.parametrize(
    "kind", ["announcements", "queue-lengths", "travel-times", "demand", "actuals"]
)
def test_any_damage_gives_a_result_or_a_refusal(sqlite_site, kind):
    sample = sqlite_site.operator.get(f"{TOMEI}/samples/{kind}").content
    path = f"{TOMEI}/actuals" if kind == "actuals" else f"{TOMEI}/baselines?preview=true"
    files = ({"file": ("f", data)} for data in damaged(sample, tries(250)))
    assert {sqlite_site.operator.post(path, files=f).status_code for f in files} == {200, 422}
