"""A forecast that a worker keeps up to date equals one computed from the stored counts."""

import datetime as dt
import random

import pytest

from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.inputs import Inputs, load_inputs
from tests.support.needs import tries
from tests.support.site import TOMEI, column

DATES = ["2027-08-07", "2027-08-08", "2027-08-14", "2027-08-15"]


def from_scratch(site, date):
    day = dt.date.fromisoformat(date)
    with site.context.database.read() as session:
        inputs = load_inputs(session, load_corridor(session, "tomei-inbound"), [day])
    return inputs.forecast(day).revised_min("gotemba", "tokyo")


def test_after_any_run_of_answers(site):
    rng, driver = random.Random(1), site.driver()
    driver.plan()
    for step in range(steps := tries(150)):
        chosen = f"{rng.choice(DATES)}T{rng.randrange(14, 24)}:00"
        entry = rng.choice(["gotemba", "atsugi", "numazu"])
        site.respond(f"r{rng.randrange(9)}", chosen=chosen, date=rng.choice(DATES), entry=entry)
        if step % 20 == 7:
            driver.choose(f"{rng.randrange(10, 24)}:00", rng.choice(DATES))
        if step == steps * 2 // 3:
            site.operator.put(f"{TOMEI}/parameters", json={"gamma": 2})
            driver.client.post(f"{driver.path}/withdraw")
        date = rng.choices(DATES, [20, 20, 5, 1])[0]
        assert column(site.forecast(date)) == pytest.approx(from_scratch(site, date), abs=0.011)


def test_an_answer_has_only_the_dates_that_depend_on_it_computed_again(sqlite_site, monkeypatch):
    site, computed, compute = sqlite_site, [], Inputs.forecast
    site.anyone.get("/routes/tomei-inbound")
    monkeypatch.setattr(Inputs, "forecast", lambda i, day: computed.append(day) or compute(i, day))
    site.respond(date=DATES[0], chosen=f"{DATES[2]}T09:00")
    site.anyone.get("/routes/tomei-inbound")
    assert sorted(map(str, computed)) == DATES
