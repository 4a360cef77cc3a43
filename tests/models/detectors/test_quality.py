import numpy as np
import pytest

from tests.support.roads import ROADS, Truth, rows_of, simulate, survey_of

TRUTH = Truth()
MORNING = slice(9 * 12, 13 * 12)


def checked(station, when=slice(None), flow=lambda q: q, speed=lambda v: v):
    flows, speeds = (each.copy() for each in simulate(TRUTH))
    flows[when, station], speeds[when, station] = (
        flow(flows[when, station]),
        speed(speeds[when, station]),
    )
    return survey_of(rows_of(TRUTH, flows, speeds)).quality


@pytest.mark.parametrize("name", ROADS)
def test_sound_stations_are_left_alone(name):
    quality = survey_of(rows_of(ROADS[name])).quality
    assert quality.is_sound.all()
    # The simulated road starts each day empty, which looks like a moment's outage.
    assert all(period.end_min - period.start_min <= 5 for period in quality.periods)


@pytest.mark.parametrize(
    ("station", "fault", "reason"),
    [
        (1, {"speed": lambda v: v / 1.609}, "its speed is 62 %"),
        (3, {"flow": lambda q: 0, "speed": lambda v: 0}, "Most of its readings"),
        (3, {"speed": lambda v: 97}, "Most of its readings"),
        (4, {"speed": lambda v: np.nan}, "few or no usable"),
        (3, {"speed": lambda v: 100 + np.arange(len(v)) % 3}, "queue on both sides"),
    ],
)
def test_a_faulty_station_is_named_with_its_fault_and_no_other_is(station, fault, reason):
    quality = checked(station, **fault)
    assert np.flatnonzero(~quality.is_sound).tolist() == [station]
    assert reason in str(quality.faults[station])
    assert len(quality.usable.km) == 5


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"flow": lambda q: 0, "speed": lambda v: 0}, "Zeros"),
        ({"speed": lambda v: 255}, "impossible"),
        ({"flow": lambda q: -1}, "impossible"),
        ({"flow": lambda q: q[0], "speed": lambda v: v[0]}, "repeated"),
    ],
)
def test_a_faulty_period_is_left_out_and_its_station_is_kept(fault, reason):
    quality = checked(2, MORNING, **fault)
    (period,) = (each for each in quality.periods if each.km == 5.1)
    assert (period.end_min - period.start_min, quality.is_sound.all()) == (240, True)
    assert reason in str(period.reason)
    assert np.isnan(quality.usable.speed_kmh[MORNING, 2]).all()


@pytest.mark.parametrize(
    ("station", "flow", "reason"),
    [
        (2, lambda q: q * 0.6, "It counts 60 %"),
        (0, lambda q: q * 0.4, "It counts 40 %"),
        (5, lambda q: q * 2, "It counts 199 %"),
        (2, np.random.default_rng(1).permutation, "do not rise and fall"),
    ],
)
def test_doubtful_counts_spoil_only_the_counts(station, flow, reason):
    quality = checked(station, flow=flow)
    assert (list(quality.count_faults), quality.is_sound.all()) == ([station], True)
    assert reason in str(quality.count_faults[station])
    assert np.flatnonzero(~quality.usable.has_flow).tolist() == [station]
    assert np.isfinite(quality.usable.speed_kmh[:, station]).mean() > 0.95


def test_a_spell_of_low_counts_keeps_its_speeds():
    quality = checked(2, MORNING, flow=lambda q: q * 0.3)
    (period,) = (each for each in quality.periods if each.km == 5.1)
    assert (period.end_min - period.start_min, "under half" in str(period.reason)) == (240, True)
    assert np.isnan(quality.usable.flow_vph[MORNING, 2]).all()
    assert np.isfinite(quality.usable.speed_kmh[MORNING, 2]).all()


@pytest.mark.parametrize(("station", "share"), [(1, 0.2), (2, 0.6), (0, 0.2), (5, 0.5)])
def test_a_station_that_goes_bad_late_is_left_out_from_then_on(station, share):
    onset = 3 * 288 + 100
    quality = checked(station, slice(onset, None), speed=lambda v: share * v)
    is_kept = np.isfinite(quality.usable.speed_kmh)
    assert (list(quality.late_faults), quality.is_sound.all()) == ([station], True)
    assert not is_kept[onset:, station].any()
    assert is_kept[: onset - 12, station].mean() > 0.98
    assert np.delete(is_kept, station, axis=1).mean() > 0.98
