import pytest

from app.forecasting.responses.tables import SYNTHETIC
from models.behaviour import Behaviour
from tests.support.behaviour import store_logit_choices
from tests.support.site import SATURDAY, TOMEI

BEHAVIOUR = f"{TOMEI}/behaviour"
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
