"""Trust as operators and programs meet it. The days are Fig 3's, and the drivers simulated."""

import datetime as dt

import numpy as np
import pytest
from sqlalchemy.exc import OperationalError

from app.base.jobs.queue import keep_scheduled
from app.forecasting.forecasts.baselines import FIG_3
from app.forecasting.responses.tables import SYNTHETIC
from app.measuring.actuals import learning
from tests.support.behaviour import store_choices
from tests.support.corridors import fig_3_measured
from tests.support.crowds import honest_crowd, script, send
from tests.support.example import publish_example
from tests.support.site import SATURDAY, SUNDAY, TOMEI, column

PAGE = "/operator/corridors/tomei-inbound"
DATES = [f"2027-08-{day:02}" for day in (7, 8, 14, 15, 21, 22)]
LATER = "2027-08-28"
CROWD = [(17, 11)] * 15 + [(slot, slot) for slot in range(8, 24)] * 9


def state(site, **parameters):
    return site.operator.put(f"{TOMEI}/parameters", json=parameters).raise_for_status().json()


def trust(site):
    return site.operator.get(f"{TOMEI}/trust").raise_for_status().json()


def moved_min(site, date=SATURDAY):
    forecast = site.forecast(date)
    return np.abs(np.subtract(column(forecast), column(forecast, "baseline_trip_min"))).max()


def live_through(site, dates, gamma, source="api"):
    """Each date's actuals are its forecast under the true `gamma`, and come the morning after."""
    for date in dates:
        store_choices(site, date, CROWD, source)
        state(site, alpha_max=0, gamma=gamma)
        actuals = {"entry": "gotemba", "minutes": column(site.forecast(date))}
        state(site)
        site.clock.now = dt.datetime.fromisoformat(f"{date}T23:30+09:00")
        site.operator.put(f"{TOMEI}/actuals/{date}", json=actuals).raise_for_status()


def run_the_job(site):
    with site.context.database.write() as session:
        keep_scheduled(site.context, session, learning.LEARNING)
    site.app.state.jobs.run_due()


def test_by_default_a_response_is_a_few_vehicles_and_still_revises(sqlite_site):
    assert state(sqlite_site)["trust"] == "earned"
    before = sqlite_site.forecast()
    planned = sqlite_site.respond("stays").json()
    moved = sqlite_site.respond("moves", chosen="11:00").json()
    assert column(before) != column(planned) != column(moved)
    assert 4 < moved["beta"] < 6
    store_choices(sqlite_site, SATURDAY, [(17, 11)] * 21)
    reply = sqlite_site.forecast()
    assert reply["total_delay_vh"] > 0.97 * reply["baseline_total_delay_vh"]


def test_a_patient_script_moves_no_slot_far(sqlite_site):
    state(sqlite_site)
    rng = np.random.default_rng(0)
    send(sqlite_site, honest_crowd(rng, 60))
    send(sqlite_site, script(lambda: (rng.integers(14, 21), rng.integers(5, 13)), answers=40))
    assert 0 < moved_min(sqlite_site, SUNDAY) < 10


@pytest.mark.parametrize("stated", [{"gamma": 0.5}, {"alpha_max": 0.2}])
@pytest.mark.parametrize("owner", ["", f"/{LATER}"])
def test_stating_either_gives_the_equations_whatever_was_earned(sqlite_site, stated, owner):
    site = sqlite_site
    live_through(site, DATES[:2], gamma=1)
    reply = site.operator.put(f"{TOMEI}/parameters{owner}", json=stated).json()
    assert reply["trust"] == "stated"
    assert reply["effective"] == reply["effective"] | {"alpha_max": 0.1, "gamma": 1} | stated
    site.respond(chosen="11:00", date=LATER)
    scenario = {
        "corridor": site.anyone.get(TOMEI).json(),
        "baseline": FIG_3,
        "entry": "gotemba",
        "parameters": stated,
        "responses": [{"entry": "gotemba", "planned": "17:00", "chosen": "11:00"}],
    }
    plain = site.anyone.post("/api/v1/scenarios/revise", json=scenario).json()
    assert column(site.forecast(LATER)) == column(plain)
    assert "fair sample of drivers" in site.console().get(f"{PAGE}/dates/{LATER}").text
    assert trust(site)["stated_dates"] == ([LATER] if owner else [])


def test_trust_rises_with_each_scored_date_and_revises_the_coming_ones(site):
    state(site)
    store_choices(site, LATER, CROWD)
    at_first_min = moved_min(site, LATER)
    assert "No date with real responses" in site.console().get(f"{PAGE}/trust").text
    live_through(site, DATES, gamma=0.5)
    found = trust(site)
    gammas = [each["gamma"] for each in found["dates"]][::-1]
    assert (found["scored_dates"], gammas[:3]) == (6, sorted(gammas[:3]))
    assert gammas[0] < 0.2
    assert gammas[-1] == found["effective"]["gamma"] == pytest.approx(0.5, abs=0.06)
    assert moved_min(site, LATER) > 10 * at_first_min
    assert found["has_helped"].startswith("Responses have helped.")
    assert "partly believed" in site.console().get(f"{PAGE}/trust").text
    assert "parameters.learnt" in site.operator.get("/api/v1/audit").text


def test_talk_alone_lowers_it(sqlite_site):
    live_through(sqlite_site, DATES, gamma=0)
    assert 0 < trust(sqlite_site)["effective"]["gamma"] < 0.03


def test_other_parameters_stay_while_it_learns(sqlite_site):
    live_through(sqlite_site, DATES[:2], gamma=1)
    reply = state(sqlite_site, informed_share=0.2)
    assert (reply["trust"], reply["effective"]["informed_share"]) == ("earned", 0.2)
    assert reply["effective"]["gamma"] > 0.1


def test_deleting_the_actuals_takes_back_what_they_taught(site):
    live_through(site, DATES[:1], gamma=1)
    assert trust(site)["effective"]["gamma"] > 0.03
    site.operator.delete(f"{TOMEI}/actuals/{DATES[0]}").raise_for_status()
    assert (trust(site)["scored_dates"], trust(site)["effective"]["gamma"]) == (0, 0.03)


@pytest.mark.parametrize("cause", ["incident", "exclusion"])
def test_a_date_that_proves_unfit_later_is_left_out_unattended(sqlite_site, cause):
    site = sqlite_site
    live_through(site, DATES[:2], gamma=1)
    if cause == "incident":
        drop = {"date": DATES[1], "start": "10:00", "end": "11:00", "capacity_vph": 0}
        site.operator.post(f"{TOMEI}/capacity-drops", json=drop).raise_for_status()
    else:
        site.operator.post(f"{TOMEI}/exclusions", json={"date": DATES[1]}).raise_for_status()
    run_the_job(site)
    assert [each["date"] for each in trust(site)["dates"]] == DATES[:1]


def test_synthetic_responses_teach_nothing(sqlite_site):
    live_through(sqlite_site, DATES[:2], gamma=1, source=SYNTHETIC)
    assert (trust(sqlite_site)["scored_dates"], trust(sqlite_site)["earned"]["gamma"]) == (0, 0.03)


def test_responses_given_on_the_day_are_no_evidence(sqlite_site):
    sqlite_site.clock.now = dt.datetime.fromisoformat(f"{SATURDAY}T06:00+09:00")
    live_through(sqlite_site, [SATURDAY], gamma=1)
    assert trust(sqlite_site)["scored_dates"] == 0


def test_actuals_are_stored_though_learning_fails_and_the_job_catches_up(sqlite_site, monkeypatch):
    def fail(*_):
        raise OperationalError("", (), Exception())

    with monkeypatch.context() as patch:
        patch.setattr(learning, "weigh_date", fail)
        live_through(sqlite_site, DATES[:2], gamma=1)
    assert trust(sqlite_site)["scored_dates"] == 0
    run_the_job(sqlite_site)
    assert trust(sqlite_site)["scored_dates"] == 2


def test_two_workers_that_learn_at_once_agree(sqlite_site, monkeypatch):
    site, changing = sqlite_site, learning.changing
    live_through(site, DATES[:1], gamma=1)

    def after_another_worker(context, corridor_id):
        monkeypatch.undo()
        site.operator.delete(f"{TOMEI}/actuals/{DATES[0]}").raise_for_status()
        return changing(context, corridor_id)

    monkeypatch.setattr(learning, "changing", after_another_worker)
    live_through(site, DATES[1:2], gamma=1)
    found = trust(site)
    assert [(each["date"], each["gamma"]) for each in found["dates"]] == [
        (DATES[1], found["effective"]["gamma"])
    ]


def test_only_the_examples_fig_3_days_state_the_papers_trust(open_site, tmp_path):
    site = open_site(f"sqlite:///{tmp_path / 'test.db'}", example=False)
    publish_example(site.context)

    def source(date):
        return site.operator.get(f"{TOMEI}/parameters/{date}").json()["trust"]

    assert (source(SATURDAY), source(SUNDAY)) == ("earned", "stated")
    for date, is_said in ((SATURDAY, False), (SUNDAY, True)):
        page = site.anyone.get(f"/routes/tomei-inbound/forecasts/{date}")
        assert ("as in the original experiment" in page.text) == is_said
    site.operator.put(f"{TOMEI}/baselines/{SUNDAY}", json=FIG_3).raise_for_status()
    assert source(SUNDAY) == "earned"


def test_the_range_reaches_towards_the_forecast_in_which_they_move(sqlite_site):
    site, baseline = sqlite_site, fig_3_measured(0.95, 1.05)
    site.operator.put(f"{TOMEI}/baselines/{SATURDAY}", json=baseline).raise_for_status()
    store_choices(site, SATURDAY, CROWD)
    state(site, alpha_max=0.002)
    moved = site.forecast(exit="bottleneck")["slots"][18]
    state(site)
    doubted = site.forecast(exit="bottleneck")["slots"][18]
    assert moved["trip_high_min"] < doubted["trip_min"]
    assert doubted["trip_low_min"] == pytest.approx(moved["trip_low_min"], abs=0.1)
    assert doubted["trip_high_min"] == pytest.approx(1.05 * doubted["trip_min"], abs=0.1)
