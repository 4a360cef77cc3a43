"""Record what a release stores: `python -m tests.releases.record NAME`.

It writes a database with synthetic data in every table, and what the API reads back of that data.
A recorded database is never changed.
"""

import datetime as dt
import json
import lzma
import sys
import tempfile
from pathlib import Path

from app.base.files.upload import Upload
from app.base.settings import Settings
from app.console.example.synthetic import add_synthetic_responses
from app.console.maintenance.backups import back_up
from app.main import build_app
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.imports import start_import
from models.behaviour.choice import Behaviour
from tests.support.behaviour import store_logit_choices
from tests.support.corridors import plain_road, queue
from tests.support.crowds import script, send
from tests.support.databases import contents
from tests.support.example import publish_example
from tests.support.feeds import feed_server
from tests.support.live import SET, STATIONS_KM, push
from tests.support.site import SATURDAY, SUNDAY, TOKEN, TOMEI, Clock, Site

API = "/api/v1"
_BASELINE = ("start", "baseline_trip_min")
READS = [
    f"{API}/corridors",
    f"{API}/audit",
    f"{API}/partner-keys",
    f"{API}/detectors",
    f"{API}/corridors/measured/baselines/2027-08-15",
    f"{API}/corridors/measured/forecasts/2027-08-15",
    f"{API}/corridors/plain/forecasts/2027-11-07",
    f"{API}/corridors/plain/responses",
    f"{TOMEI}/parameters/{SUNDAY}",
    f"{TOMEI}/forecasts/{SUNDAY}",
    f"{TOMEI}/responses?ended_too=true&limit=20",
    f"{TOMEI}/exclusions",
    f"{TOMEI}/holds",
    f"{SET}/feed",
    f"{API}/corridors/live/following",
    f"{API}/corridors/live/forecasts/{SUNDAY}",
    f"{TOMEI}/capacity-drops",
    f"{TOMEI}/advice-given",
    f"{TOMEI}/behaviour",
    f"{TOMEI}/scores/{SATURDAY}",
]


def stored_part(path, reply):
    """Without what a later release may compute better."""
    if "/forecasts/" in path:
        slots = [
            {name: value for name, value in slot.items() if name in _BASELINE}
            for slot in reply["slots"]
        ]
        return {name: reply[name] for name in ("entry", "exit", "respondents")} | {"slots": slots}
    return {"in_use": reply["in_use"]} if path.endswith("/behaviour") else reply


def use_everything(site):
    """Returns what people hold outside the database."""

    def call(method, path, **options):
        return site.operator.request(method, path, **options).raise_for_status()

    publish_example(site.context)
    add_synthetic_responses(site.context, "tomei-inbound", dt.date.fromisoformat(SATURDAY), 20, 1)
    store_logit_choices(site, Behaviour(), 300, date="2027-08-14")
    call("POST", f"{TOMEI}/behaviour/fit")
    call("PUT", f"{TOMEI}/parameters", json={"alpha_max": 0.2})
    call("PUT", f"{TOMEI}/parameters/{SUNDAY}", json={"gamma": 0.5})
    drop = {"date": "2027-08-15", "start": "14:00", "end": "15:00", "capacity_vph": 3000}
    call("POST", f"{TOMEI}/capacity-drops", json=drop)

    drivers = [site.driver(headers={"Referer": "https://roads.example/jams"}) for _ in range(4)]
    for driver in drivers:
        driver.plan()
    drivers[0].choose("12:00", SUNDAY)
    drivers[1].client.post(f"{drivers[1].path}/withdraw")
    site.respond("名無し", chosen="13:00")
    call("POST", f"{TOMEI}/exclusions", json={"source": "api", "date": SATURDAY, "reason": "試験"})

    plain = f"{API}/corridors/plain"
    call("PUT", plain, json=plain_road(slot_minutes=30))
    call("PUT", f"{plain}/baselines/2027-11-07", json=queue(("0:30", 0), ("3:00", 9), ("6:00", 0)))
    trip = {"respondent": "r", "entry": "west", "exit": "east", "planned": "2027-11-07T06:30Z"}
    call("POST", f"{plain}/responses", json=trip)

    files = {"file": ("sample.csv", call("GET", f"{API}/detector-sample").content)}
    call("POST", f"{API}/detectors/sample/imports?timezone=Asia/Tokyo", files=files)
    call("PUT", f"{API}/detectors/sample/corridors/measured")
    call("PUT", f"{API}/detectors/sample/corridors/measured/baselines/2027-08-15")

    send(site, script(lambda: (17, 12), answers=6))
    for number in range(10):
        site.respond(f"r{number}", "10:00", "16:00", "2027-08-22")

    site.clock.advance(days=4)
    use_a_feed(site, call)
    call(
        "PUT", f"{TOMEI}/actuals/{SATURDAY}", json={"entry": "gotemba", "minutes": [None, 50] * 12}
    )
    site.console()
    site.anyone.post("/operator/sign-in", data={"token": "wrong"})
    return {
        "partner_key": call("POST", f"{API}/partner-keys", json={"partner": "Planner"}).json()[
            "key"
        ],
        "cookies": dict(drivers[0].client.cookies),
        "plan": drivers[0].path,
    }


def use_a_feed(site, call):
    today = f"{API}/corridors/live/baselines/{SUNDAY}"
    call("PUT", f"{API}/corridors/live", json=plain_road(id="live", timezone="Asia/Tokyo"))
    call("PUT", today, json=queue(("0:00", 0), ("24:00", 0)))
    call("PUT", SET, json={"timezone": "Asia/Tokyo", "interval_min": 5})
    stations = "station,km\n" + "".join(f"S{km},{km}\n" for km in STATIONS_KM)
    call("PUT", f"{SET}/stations", files={"file": ("stations.csv", stations)})
    call("PUT", f"{API}/corridors/live/following", json={"set": "feed", "days_ahead": 0})
    for _ in range(7):
        site.clock.advance(minutes=5)
        push(site, {50: 20, 55: 20})
    # Last, so that by the recorded clock the next fetch is never due.
    with feed_server() as server:
        call("PUT", f"{SET}/fetching", json={"url": server.url})
        site.app.state.jobs.run_due()


def record(folder, scratch):
    url, clock = f"sqlite:///{scratch}/live.db", Clock()
    site = Site(
        build_app(Settings(database_url=url, operator_token=TOKEN, address_ceiling=3), clock), clock
    )
    promised = use_everything(site) | {"now": clock.now.isoformat()}
    promised["replies"] = {
        path: stored_part(path, site.operator.get(path).raise_for_status().json()) for path in READS
    }
    site.app.state.jobs.close()
    left_waiting = Upload("readings.csv", b"time,km,speed_kmh\n")
    start_import(site.context, "waiting", [left_waiting], ReadOptions(timezone="Asia/Tokyo"))
    promised["rows"] = {name: len(rows) for name, rows in contents(url).items()}
    assert all(promised["rows"].values()), f"Every table needs a row: {promised['rows']}"
    back_up(site.context.database, scratch / "sample.db")
    folder.mkdir()
    (folder / "sample.db.xz").write_bytes(lzma.compress((scratch / "sample.db").read_bytes()))
    text = json.dumps(promised, ensure_ascii=False, separators=(",", ":"))
    (folder / "sample.json").write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(__file__).with_name(sys.argv[1]), Path(scratch))
