"""Made-up files that were once misread or refused, through the API, the console and commands."""

from pathlib import Path

import pytest

from tests.support.commands import call_command
from tests.support.corridors import queue, tomei
from tests.support.site import TOMEI, column, fields_at_fault
from tests.support.slot_files import actuals, baselines, road_of

FOLDER = Path(__file__).with_name("misread")
CONSOLE = "/operator/corridors/tomei-inbound"
FOURTH = {"2027-03-04": queue(("13:00", 0), ("18:00", 20), ("23:00", 0))}


def content(name):
    return (FOLDER / name).read_bytes()


def post(client, path, name, **request):
    return client.post(path, files={"file": (name, content(name))}, **request)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("07-two-heads.csv", {"head": "aoba tunnel"}),
        ("08-direction-ignored.csv", {"direction": "up"}),
        ("25-span.csv", {}),
        ("25b-kiro.csv", {}),
        ("25c-no-year.csv", {"year": 2027}),
        ("26-merged-header.xlsx", {}),
        ("26b-merged-date.xlsx", {}),
    ],
)
def test_each_gives_the_one_queue(name, options):
    assert baselines(content(name), **options) == FOURTH


def test_what_a_file_leaves_open_is_asked_for(sqlite_site):
    for kind, name, options, field in [
        ("baselines", "07-two-heads.csv", {}, "head"),
        ("baselines", "08-direction-ignored.csv", {}, "direction"),
        ("baselines", "25c-no-year.csv", {}, "year"),
        ("actuals", "08c-actuals-directions.csv", {"entry": "gotemba"}, "direction"),
    ]:
        refusal = post(sqlite_site.operator, f"{TOMEI}/{kind}", name, params=options)
        assert fields_at_fault(refusal) == [field]


def test_a_merged_direction_holds_for_both_its_rows():
    found = baselines(content("09-merged-direction.xlsx"), direction="上り")
    assert list(found) == ["2027-03-04", "2027-03-05"]


def test_hours_as_columns():
    (found,) = baselines(content("28-wide-hours.csv")).values()
    assert found == {"travel_times": {"entry": "gotemba", "minutes": [45] * 24}}


@pytest.mark.parametrize(
    ("name", "entry", "minutes"),
    [
        ("11-seconds.csv", "atsugi", {12: 4, 18: 12}),
        ("14-utc-with-date.csv", "gotemba", {18: 90}),
        ("15-hours-1-24.csv", "gotemba", dict.fromkeys(range(24), 40) | {18: 90}),
    ],
)
def test_actuals_get_their_unit_and_slot(name, entry, minutes):
    assert actuals(content(name)) == {("2026-11-03", entry, n): m for n, m in minutes.items()}


def test_a_name_in_a_legacy_code_page_is_read():
    corridor = tomei()
    corridor["interchanges"][2]["name"] = {"en": "Северная"}
    assert actuals(content("29-cp1251-entry.csv"), road_of(corridor)) == {
        ("2026-11-03", "gotemba", 18): 90
    }


def test_an_unknown_name_in_a_legacy_code_page_names_the_encoding(sqlite_site):
    refusal = post(sqlite_site.operator, f"{TOMEI}/actuals", "29-cp1251-entry.csv")
    assert "save the file as UTF-8" in refusal.json()["detail"]


def test_counts_are_of_their_own_quarter_of_an_hour(sqlite_site):
    sqlite_site.operator.put("/api/v1/corridors/q", json=tomei(id="q", slot_minutes=15))
    reply = post(
        sqlite_site.operator, "/api/v1/corridors/q/baselines", "13-counts-15min.csv"
    ).json()
    assert max(column(reply["forecasts"][0], "queue_km")) == pytest.approx(19, abs=1)
    assert "“交通量” was read as vehicles in 15 minutes." in reply["notes"][-1]


def test_a_queue_past_midnight_leaves_the_next_dates_baseline(sqlite_site):
    operator, fifth = sqlite_site.operator, f"{TOMEI}/baselines/2027-03-05"
    operator.put(fifth, json=FOURTH["2027-03-04"])
    reply = post(operator, f"{TOMEI}/baselines", "16-midnight-timestamps.csv").json()
    assert [(each["date"], each["warnings"]) for each in reply["forecasts"]] == [("2027-03-04", [])]
    assert (reply["replaced"], operator.get(fifth).json()) == ([], FOURTH["2027-03-04"])
    again = post(operator, f"{TOMEI}/baselines", "16-midnight-timestamps.csv").json()
    assert again["replaced"] == ["2027-03-04"]


def test_pages_and_replies_say_how_a_file_was_read(sqlite_site):
    console, name = sqlite_site.console(), "08c-actuals-directions.csv"
    chosen = {"entry": "gotemba", "direction": "上り"}
    page = post(console, f"{CONSOLE}/scores", name, data=chosen | {"year": ""}).text
    assert "the rows of up were read, and those of down passed over" in page
    (stored,) = post(sqlite_site.operator, f"{TOMEI}/actuals", name, params=chosen).json()
    assert (stored["slots"], stored["replaced"]) == (1, True)
    assert [note.removeprefix(f"{name}: ") for note in stored["notes"]] == [
        "Rows read: 2. Columns: date, time, direction, minutes.",
        "Of “direction”, the rows of up were read, and those of down passed over.",
        "“minutes” was read in minutes.",
        "Times were taken to be local, in Asia/Tokyo.",
        "Earlier actuals were replaced for 2026-11-03.",
    ]
    preview = post(console, f"{CONSOLE}/publish/file", "25c-no-year.csv", data={"year": "2027"})
    assert "the dates run from 2027-03-04" in preview.text


def test_commands_say_how_a_file_was_read(sqlite_site):
    def run(kind, name, *options):
        url = sqlite_site.context.settings.database_url
        return call_command(
            kind, "import", "tomei-inbound", FOLDER / name, *options, database_url=url
        )

    done = run("baselines", "08-direction-ignored.csv", "--direction", "up", "--preview")
    assert "worst delay 37.8 min" in done.stdout
    assert "those of down passed over" in done.stderr
    assert "“travel time (seconds)” was read in seconds." in run("actuals", "11-seconds.csv").stderr
