import pytest

from app.forecasting.responses.tables import SYNTHETIC
from models.behaviour import Behaviour
from tests.support.behaviour import live_a_season, store_choices, store_logit_choices
from tests.support.site import SATURDAY, TOMEI

BEHAVIOUR, LEARNING = f"{TOMEI}/behaviour", f"{TOMEI}/behaviour/learning"
TRUTH = Behaviour(25, 6, 20, 0.06)


def test_synthetic_responses_never_make_a_fit(sqlite_site):
    store_logit_choices(sqlite_site, TRUTH, 500, SYNTHETIC)
    reply = sqlite_site.operator.get(BEHAVIOUR).json()
    assert (reply["in_use"]["source"], reply["latest_fit"]) == ("assumed", None)
    assert reply["why_no_fit"].endswith("There are 0, 0 and 0.")
    assert sqlite_site.operator.post(f"{BEHAVIOUR}/fit").status_code == 409


def test_a_fit_to_stored_responses_is_adopted_and_dropped(site):
    def simulated():
        return site.operator.post(f"{TOMEI}/what-if/{SATURDAY}", json={}).json()["behaviour"]

    store_logit_choices(site, TRUTH, 2000)
    site.respond("undecided")
    site.respond("another-date", chosen="2027-08-08T10:00")
    fit = site.operator.post(f"{BEHAVIOUR}/fit").json()
    assert (fit["source"], fit["choices"]) == ("fitted", 2000)
    for name in ("earlier_min_per_h", "later_min_per_h", "change_min", "scale_per_min"):
        assert fit[name]["value"] == pytest.approx(
            getattr(TRUTH, name), abs=3 * fit[name]["standard_error"]
        )
        assert simulated()[name] == fit[name]["value"]
    assert site.operator.get(BEHAVIOUR).json()["in_use"] == fit
    site.operator.delete(f"{BEHAVIOUR}/fit")
    assert simulated()["earlier_min_per_h"] == Behaviour().earlier_min_per_h
    assert site.operator.get("/api/v1/audit").text.count('"costs.') == 2


def test_learnt_values_are_offered_once_and_keep_the_other_parameters(site):
    dates = live_a_season(site, alpha_max=0.02, gamma=0.5)
    # Answers that came after the date began must not count.
    store_choices(site, dates[0], [(18, 14)] * 100)
    found = site.operator.get(LEARNING).json()
    assert (found["dates"], found["offered"]) == (dates, True)
    assert found["learnt"] == {"alpha_max": 0.02, "gamma": 0.5, "mean_error_min": 0}
    assert site.operator.post(LEARNING).status_code == 200
    chosen = site.operator.get(f"{TOMEI}/parameters").json()["chosen"]
    assert [chosen[name] for name in ("alpha_max", "gamma", "informed_share")] == [0.02, 0.5, 0.3]
    assert "parameters.learnt" in site.operator.get("/api/v1/audit").text
    assert site.operator.post(LEARNING).status_code == 409


def test_a_date_with_an_incident_is_left_out(sqlite_site):
    dates = live_a_season(sqlite_site, gamma=0.5)
    drop = {"date": dates[0], "start": "10:00", "end": "11:00", "capacity_vph": 0}
    sqlite_site.operator.post(f"{TOMEI}/capacity-drops", json=drop)
    sqlite_site.operator.delete(f"{TOMEI}/capacity-drops/1")
    assert sqlite_site.operator.get(LEARNING).json()["dates"] == dates[1:]


def test_synthetic_responses_teach_nothing(sqlite_site):
    live_a_season(sqlite_site, SYNTHETIC, gamma=0.5)
    assert sqlite_site.operator.get(LEARNING).json()["detail"].endswith("There are 0.")
