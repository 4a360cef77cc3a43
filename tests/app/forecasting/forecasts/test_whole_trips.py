"""At noon the made-up road has 10 km of queue at the bend and 15 km at the dip."""

import pytest

from tests.support.corridors import PLAIN, TWO_QUEUES, queue, tomei, two_heads
from tests.support.site import SATURDAY, SUNDAY, TOMEI, column, fields_at_fault

MEASURED = {
    "km": [0, 20, 70],
    "minutes": [[19] * 8 + [45] * 8 + [19] * 8, [52] * 24],
    "below_min": [[2] * 24, [2] * 24],
    "above_min": [[9] * 24, [3] * 24],
}


def read(site, corridor=PLAIN, date=SATURDAY, **ends):
    return site.anyone.get(f"{corridor}/forecasts/{date}", params=ends)


def respond(site, entry, exit, respondent="r"):
    times = {"planned": f"{SATURDAY}T10:00", "chosen": f"{SATURDAY}T04:00"}
    body = {"respondent": respondent, "entry": entry, "exit": exit} | times
    return site.operator.post(f"{PLAIN}/responses", json=body).json()


def test_a_forecast_runs_from_the_first_interchange_to_the_last(two_heads_site):
    found = read(two_heads_site).json()
    noon = found["slots"][12]
    assert (found["entry"], found["exit"], found["trip_free_flow_min"]) == ("west", "east", 70)
    assert (noon["trip_min"], noon["trip_low_min"]) == (120, None)
    assert noon["queues"] == [
        {"bottleneck": "bend", "km": 10, "delay_min": 20},
        {"bottleneck": "dip", "km": 15, "delay_min": 30},
    ]


def test_slow_traffic_is_called_that_in_the_api_and_on_the_page(two_heads_site):
    def publish(before_bend_min):
        minutes = [[10] * 24, [before_bend_min] * 24, [48] * 24, [10] * 24]
        baseline = {"measured": {"km": [0, 10, 20, 60, 70], "minutes": minutes}}
        two_heads_site.operator.put(f"{PLAIN}/baselines/{SATURDAY}", json=baseline)
        noon = read(two_heads_site).json()["slots"][12]
        assert (noon["queue_km"], noon["baseline_queue_km"], noon["slow_min"]) == (0, 0, 8)
        page = two_heads_site.anyone.get(f"/routes/plain/forecasts/{SATURDAY}").text
        return noon["queues"], page

    queues, page = publish(10)
    assert queues == []
    assert "Slow traffic, but no queue: <span>+8 min" in page
    queues, page = publish(30)
    assert queues == [{"bottleneck": "bend", "km": 10, "delay_min": 20}]
    assert "Slow traffic elsewhere: <span>+8 min" in page


def test_queue_km_holds_an_earlier_queue_that_the_last_has_reached(two_heads_site):
    lengths_km = {"bend": 10, "dip": 45}
    queues = {name: queue(("0:00", km), ("24:00", km)) for name, km in lengths_km.items()}
    two_heads_site.operator.put(f"{PLAIN}/baselines/{SATURDAY}", json={"bottlenecks": queues})
    noon = read(two_heads_site).json()["slots"][12]
    assert noon["queues"] == [{"bottleneck": "dip", "km": 50, "delay_min": 100}]
    assert (noon["queue_km"], noon["trip_min"]) == (50, 170)


@pytest.mark.parametrize(
    ("exit", "minutes", "queue_km"), [("bend", 40, 10), ("middle", 50, 10), ("dip", 110, 15)]
)
def test_a_trip_ends_at_an_interchange_or_a_bottleneck(two_heads_site, exit, minutes, queue_km):
    found = respond(two_heads_site, "west", exit) | read(two_heads_site, exit=exit).json()
    assert (found["exit"], found["counted"]) == (exit, True)
    noon = found["slots"][12]
    assert (noon["baseline_trip_min"], noon["baseline_queue_km"]) == (minutes, queue_km)
    assert two_heads_site.responses()[0].shown_min[SATURDAY][12] == minutes


def test_an_interchange_keeps_an_id_that_a_bottleneck_shares(two_heads_site):
    stops = [*two_heads()["interchanges"], {"id": "dip", "name": "Dip", "km": 65}]
    two_heads_site.operator.put(PLAIN, json=two_heads(interchanges=stops)).raise_for_status()
    for exit, minutes in ("dip", 115), ("dip:bottleneck", 110):
        assert column(read(two_heads_site, exit=exit).json())[12] == minutes
        what_if = two_heads_site.operator.post(f"{PLAIN}/what-if/{SATURDAY}", json={"exit": exit})
        assert what_if.json()["regimes"]["none"]["outcome_min"][12] == minutes


def test_gotemba_to_tokyo_goes_on_past_the_bottleneck(sqlite_site):
    found = read(sqlite_site, TOMEI, SUNDAY, entry="gotemba").json()
    assert column(found, "trip_min")[3] == pytest.approx(40 + 30.51 / 80 * 60, abs=0.01)


def test_a_trip_past_every_bottleneck_has_a_time(sqlite_site):
    found = read(sqlite_site, TOMEI, SUNDAY, entry="yokohama-machida").json()
    assert column(found, "trip_min") == pytest.approx([19.7 / 80 * 60] * 24, abs=0.01)


@pytest.mark.parametrize(
    ("ends", "field"),
    [
        ({"entry": "tokyo"}, "entry"),
        ({"exit": "nowhere"}, "exit"),
        ({"entry": "yokohama-machida", "exit": "bottleneck"}, "exit"),
        ({"entry": "atsugi", "exit": "gotemba"}, "exit"),
    ],
)
def test_a_trip_that_cannot_be_driven_is_refused(sqlite_site, ends, field):
    assert fields_at_fault(read(sqlite_site, TOMEI, SUNDAY, **ends)) == [field]


def test_a_stated_time_comes_back_however_long(sqlite_site):
    minutes = [40] * 10 + [80, 130, 170, 200, 200, 160, 110, 70] + [40] * 6
    baseline = {"travel_times": {"entry": "gotemba", "minutes": minutes}}
    sqlite_site.operator.put(f"{TOMEI}/baselines/2027-09-15", json=baseline)
    found = sqlite_site.forecast("2027-09-15", exit="bottleneck")
    assert (column(found), found["warnings"]) == (minutes, [])


def test_an_answer_counts_at_the_first_bottleneck_on_its_way(two_heads_site):
    first = respond(two_heads_site, "west", "middle")
    assert (first["counted"], first["exit"]) == (True, "middle")
    assert first["slots"][12]["trip_min"] < 50
    second = respond(two_heads_site, "middle", "east", "other")
    assert [each["respondents"] for each in second["bottlenecks"]] == [1, 1]
    assert second["beta"] == second["bottlenecks"][1]["beta"] < first["beta"]
    assert second["slots"][12]["trip_min"] < second["slots"][12]["baseline_trip_min"]


def test_an_uncounted_answer_gets_its_own_trips_time(sqlite_site):
    found = sqlite_site.respond(exit="hadano-nakai", date=SUNDAY).json()
    assert (found["counted"], found["respondents"]) == (False, 0)
    assert column(found, "trip_min")[3] == pytest.approx(33.6 / 80 * 60, abs=0.1)
    assert found["slots"][18]["trip_min"] > found["slots"][3]["trip_min"] + 25


def test_a_drop_hinders_the_bottleneck_that_it_names(two_heads_site):
    site, drop = two_heads_site, {"date": SATURDAY, "start": "2:00", "end": "3:00"}
    for name in ("bend", None):
        body = drop | {"capacity_vph": 0, "bottleneck": name}
        assert site.operator.post(f"{PLAIN}/capacity-drops", json=body).status_code == 201
    drops = site.operator.get(f"{PLAIN}/capacity-drops").json()
    assert [each["bottleneck"] for each in drops] == ["bend", "dip"]
    assert read(site, exit="middle").json()["slots"][2]["trip_min"] == pytest.approx(30 + 35)
    assert "closed near The bend" in site.anyone.get(f"/routes/plain/forecasts/{SATURDAY}").text
    unknown = drop | {"capacity_vph": 0, "bottleneck": "tunnel"}
    refusal = site.operator.post(f"{PLAIN}/capacity-drops", json=unknown)
    assert fields_at_fault(refusal) == ["bottleneck"]


def test_a_baseline_that_names_no_bottleneck_is_the_last_ones_and_says_so(two_heads_site):
    path = f"{PLAIN}/baselines/{SUNDAY}"
    found = two_heads_site.operator.put(path, json=TWO_QUEUES["bottlenecks"]["dip"]).json()
    assert [each["bottleneck"] for each in found["slots"][12]["queues"]] == ["dip"]
    assert "the last one’s, The dip" in found["warnings"][0]


def test_a_warning_names_its_bottleneck(two_heads_site):
    baseline = {"bottlenecks": {"bend": queue(("07:00", 5), ("09:00", 0))}}
    found = two_heads_site.operator.put(f"{PLAIN}/baselines/{SUNDAY}", json=baseline).json()
    assert found["warnings"][0].startswith("The bend: The queue does not start")


@pytest.mark.parametrize(
    ("baseline", "field"),
    [
        ({"bottlenecks": {"tunnel": {"demand_vph": [0] * 24}}}, "bottlenecks.tunnel"),
        ({"bottlenecks": {"bend": {"demand_vph": [0]}}}, "bottlenecks.bend.demand_vph"),
        ({"bottlenecks": {"bend": {}}}, "bottlenecks.bend"),
        ({"measured": MEASURED | {"km": [0, 20]}}, "measured.minutes"),
        ({"measured": MEASURED | {"km": [70, 20, 0]}}, "measured.km"),
    ],
)
def test_a_bad_baseline_is_refused_by_name(two_heads_site, baseline, field):
    refusal = two_heads_site.operator.put(f"{PLAIN}/baselines/{SUNDAY}", json=baseline)
    assert fields_at_fault(refusal) == [field]
    assert read(two_heads_site, date=SUNDAY).status_code == 404


def test_measured_times_have_a_range_and_stand_alone(two_heads_site):
    path, put = f"{PLAIN}/baselines/{SUNDAY}", two_heads_site.operator.put
    found = put(path, json={"measured": MEASURED}).json()
    noon = found["slots"][12]
    assert (noon["trip_low_min"], noon["trip_min"], noon["trip_high_min"]) == (93, 97, 109)

    both = {"measured": MEASURED, "travel_times": {"entry": "west", "minutes": column(found)}}
    assert put(path, json=both).status_code == 422


def test_the_papers_method_says_that_it_is_for_one_bottleneck(two_heads_site):
    two_heads_site.operator.put(f"{PLAIN}/parameters", json={"method": "paper"})
    found = read(two_heads_site).json()
    assert found["method"] == "conserving"
    assert "for one bottleneck" in found["warnings"][0]


def test_a_corridor_that_ends_before_its_bottleneck_still_has_a_forecast(sqlite_site):
    corridor = tomei(interchanges=tomei()["interchanges"][2:3])
    assert sqlite_site.operator.put(TOMEI, json=corridor).is_success
    found = read(sqlite_site, TOMEI, SUNDAY).json()
    assert (found["exit"], column(found)[18]) == ("bottleneck", 110)
    for page in ("/routes/tomei-inbound/forecasts", "/operator/corridors/tomei-inbound/dates"):
        assert "Gotemba to Ayase" in sqlite_site.console().get(f"{page}/{SUNDAY}").text
