"""Made-up days, and real ones where the public data are here. All drivers are simulated."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from models.forecast import Parameters, forecast_chain_day
from models.forecast.earned import Earned
from models.trust.belief import Belief, ErrorCurve
from models.trust.learning import GAMMA, Trust
from models.trust.usual_plans import fit_usual_plans, plans_by_hour
from tests.support.influence import CHAIN
from tests.support.needs import PUBLIC_DATA
from tests.support.replay import (
    CROWDS,
    ENTRY,
    judged,
    made_up_days,
    real_days,
    scored,
    scripted_min,
    trials,
)


@pytest.fixture(params=["made-up", "real"])
def days(request):
    rng = np.random.default_rng(0)
    if request.param == "made-up":
        return made_up_days(rng, 48)
    if not PUBLIC_DATA.exists():
        pytest.skip("The public detector data are not here")
    return [real_days()[at] for at in rng.permutation(len(real_days()))]


def curve(best):
    return ErrorCurve(GAMMA.tried, [2 + 10 * abs(value - best) for value in GAMMA.tried])


def course(curves):
    beliefs = [Belief.at_start(GAMMA)]
    for each in curves:
        beliefs.append(beliefs[-1].after(each))
    return [belief.value for belief in beliefs]


@pytest.mark.parametrize("kind", CROWDS)
def test_at_the_start_no_crowd_harms_the_forecast(days, kind):
    rng = np.random.default_rng(1)
    for responses in (20, 150, 15000):
        outcome = judged(trials(rng, days, responses, kind, they_move=False), Earned())
        assert outcome.ratio <= 1.03
        assert outcome.coverage >= 0.7


def test_at_the_start_a_script_moves_no_slot_far(days):
    rng = np.random.default_rng(1)
    honest = trials(rng, days, 300, "fair", they_move=False)
    assert 1 < max(scripted_min(rng, each, Earned()) for each in honest) <= 10


def test_stated_trust_does_harm_where_they_only_talk(days):
    talk = trials(np.random.default_rng(1), days, 150, "daytime", they_move=False)
    assert judged(talk, Parameters()).ratio > 1.2


def test_the_range_holds_while_it_is_unknown_that_they_move(days):
    move = trials(np.random.default_rng(1), days, 300, "peak", they_move=True, movers="anywhere")
    assert judged(move, Earned().sure).coverage < 0.7 <= judged(move, Earned()).coverage


@pytest.mark.parametrize("kind", CROWDS)
def test_trust_follows_what_they_do(days, kind):
    rng = np.random.default_rng(2)
    talk, move = (trials(rng, days, 300, kind, they_move=each) for each in (False, True))
    moved = scored(move[:20])
    for trust, later, most in [
        (scored(talk[:20]), talk[20:], 1.03),
        (moved, move[20:], 0.92),
        (scored(talk[20:40], moved), talk[:20] + talk[40:], 1.05),
    ]:
        outcome = judged(later, trust.earned)
        assert outcome.ratio <= most
        assert outcome.coverage >= 0.7


def test_trust_moves_by_degrees_and_never_ends():
    values = course([curve(1)] * 12 + [curve(0)] * 12)
    assert values[12] > 0.9
    assert GAMMA.least <= values[-1] < GAMMA.start
    assert max(after - before for before, after in pairwise(values)) <= 0.125 + 1e-9


def test_one_date_with_wrong_actuals_does_not_undo_a_season():
    wild = ErrorCurve(GAMMA.tried, [1000 * (1.25 - value) for value in GAMMA.tried])
    assert course([curve(0)] * 20 + [wild])[-1] < 0.05


def test_quiet_dates_leave_trust_as_it_was():
    quiet = ErrorCurve(GAMMA.tried, [1.5] * len(GAMMA.tried))
    values = course([curve(0.75)] * 15 + [quiet] * 300 + [curve(0.75)])
    assert values[15] == values[-2] == pytest.approx(values[-1], abs=0.02)


def test_a_road_without_evidence_has_the_starting_trust():
    assert Trust().earned == Earned()


@pytest.mark.parametrize("kind", ["daytime", "peak"])
def test_the_usual_lean_of_a_crowd_is_no_news(kind):
    rng = np.random.default_rng(3)
    exact = [each._replace(actual=each.forecast) for each in made_up_days(rng, 11)]
    *others, today = (t.day for t in trials(rng, exact, 100_000, kind, they_move=False))
    usual = fit_usual_plans([plans_by_hour(forecast_chain_day(CHAIN, day))[0] for day in others])

    def moved_min(parameters):
        trip = forecast_chain_day(CHAIN, replace(today, parameters=parameters)).trip(
            ENTRY, "bottleneck"
        )
        return np.abs(trip.revised_min - trip.baseline_min).max()

    blind = Earned(alpha_max=0.1, gamma=0)
    assert moved_min(replace(blind, usual_plans=usual)) < 0.15 * moved_min(blind)


def test_trust_in_plans_that_large_crowds_earned_is_not_spent_on_a_small_one():
    earned = Earned(alpha_max=0.2)
    assert earned.alpha(20) < 0.003
    assert earned.alpha(15000) > 0.17
