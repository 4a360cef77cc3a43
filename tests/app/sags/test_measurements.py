import numpy as np
import pytest

from app.base.files.csv_writer import csv_bytes
from app.sags.samples import sample_events, sample_platoon, sample_road

MATRIX = np.random.default_rng(0).uniform(1, 3, (4, 8)).round(2).tolist()
PLACES = list(range(0, 80, 10))
HEADER = ["vehicle", "time_s", "position_m"]


@pytest.fixture
def analyse(upload):
    def send(rows, status=200, **options):
        content = rows if isinstance(rows, bytes) else csv_bytes(rows)
        return upload("decomposition/analyse", content, status, **options)

    return send


def platoon(jitter_m=0.0, stop_s=0):
    """Five cars 2 s and 7 m apart, at 10 m/s but for a stop after 30 s."""
    time_s, random = np.arange(0, 90, 0.5), np.random.default_rng(0)
    rows = []
    for car in range(5):
        driven_s = time_s - 2 * car - (time_s - 2 * car - 30).clip(0, stop_s)
        places = 10 * driven_s - 7 * car + random.normal(0, jitter_m, len(time_s))
        rows += [
            [f"car {9 - car}", t, x] for t, x in zip(time_s.tolist(), places.tolist(), strict=True)
        ]
    return rows


def test_a_real_platoon(analyse, public_data):
    found = analyse((public_data / "trajectories" / "openacc-platoon.csv").read_bytes())
    assert (found["runs"], found["positions"]) == (10, 88)
    assert found["median_headway_s"] == pytest.approx(3.2, abs=0.05)
    parts = np.sum([found[name] for name in ("trend", "seasonal", "irregular")], axis=0)
    assert parts == pytest.approx(np.array(found["headways_s"]))
    assert 0 < found["roughness"]["sigma_time"]["ml"] < found["roughness"]["sigma_vehicle"]["ml"]


def test_the_samples_sag_shows_in_the_profile(analyse):
    found = analyse(sample_platoon().data)
    assert found["along"][np.argmax(found["position_profile_s"])] == pytest.approx(1200, abs=30)


def test_jitter_a_stop_a_gap_and_shuffled_rows(analyse):
    rows = [r for r in platoon(0.1, stop_s=15) if not (r[0] == "car 7" and 60 < r[1] < 66)]
    found = analyse([HEADER, *(rows[n] for n in np.random.default_rng(1).permutation(len(rows)))])
    assert found["names"] == ["car 8", "car 7", "car 6", "car 5"]
    headways_s, at_m = np.array(found["headways_s"]), np.array(found["along"])
    assert headways_s[:, (at_m < 260) | (at_m > 310)] == pytest.approx(2.7, abs=0.06)
    assert headways_s.max() == pytest.approx(17.7, abs=0.1)
    assert found["filled_cells"] == 12
    assert all(word in " ".join(found["warnings"]) for word in ("jitter", "Gaps", "interpolated"))


def test_falling_kiloposts_clock_times_and_one_of_two_lanes(analyse):
    rows = [
        [c, f"09:{t // 60:02.0f}:{t % 60:04.1f}", 50 - x / 1000, 2] for c, t, x in platoon(0.01)
    ]
    rows = [["車両ID", "時刻", "KP", "車線"], *rows, ["other", "09:00:00.0", 50, 1]]
    assert "1, 2" in analyse(rows, 422)["detail"]
    found = analyse(rows, lane="2")
    assert found["along"][-2:] == [49_230, 49_220]
    assert np.array(found["headways_s"]) == pytest.approx(2.7, abs=0.01)


def test_a_short_record_does_not_crop_everyone(analyse):
    found = analyse([HEADER, *(r for r in platoon(0.01) if r[0] != "car 5" or r[1] < 12)])
    assert (found["runs"], found["along"][-1]) == (3, 810)


@pytest.mark.parametrize(
    "rows",
    [
        MATRIX,
        [PLACES, *MATRIX],
        [["Course A"], [], *([f"run {n}", *row] for n, row in enumerate(MATRIX))],
        [["run", *PLACES], *([n, *row] for n, row in enumerate(MATRIX, 1))],
        [["", *PLACES], *([n, *row] for n, row in enumerate(MATRIX, 1))],
        [["run", *(f"{x} m" for x in PLACES)], *([n, *row] for n, row in enumerate(MATRIX, 1))],
        [["position_m", *"abcd"], *zip(PLACES, *MATRIX, strict=True)],
        [["position_m", *"abcd", "remark"], *zip(PLACES, *MATRIX, ["dry"] * 8, strict=True)],
        [["run", "position_m", "headway_s"]]
        + [[n, x, h] for n, row in enumerate(MATRIX) for x, h in zip(PLACES, row, strict=True)],
    ],
)
def test_headways_in_any_layout(analyse, rows):
    found = analyse(rows)
    assert (found["headways_s"], found["along"]) == (MATRIX, PLACES)


def test_two_courses_differ_by_what_was_added(analyse):
    bump = np.array([0, 0, 0, 1, 1, 0, 0, 0])
    found = analyse(MATRIX, others={"second": csv_bytes((MATRIX + bump).tolist())})
    assert found["difference"]["profile_difference_s"] == pytest.approx(bump - 0.25)
    assert found["difference"]["smoothness_ratio"] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[2] * 6] * 4, "constant"),
        (MATRIX[:2], "too few"),
        ([*MATRIX, MATRIX[0][:5]], "ragged"),
        ([*MATRIX, ["inf", *MATRIX[0][1:]]], "not a number"),
        ([*MATRIX, [0, *MATRIX[0][1:]]], "above zero"),
        ([HEADER, [1, 0, 0], [1, 1, 10]], "two vehicles"),
        ([HEADER, *platoon(), *(["car 9", 95 + n, n] for n in range(9))], "goes back"),
        ([HEADER, *platoon(), ["fast", 20, 0], ["fast", 40, 800]], "not always behind"),
        ([HEADER, *platoon(), ["car 9", 1e9, 1e9]], "longer step"),
        ([["vehicle", "time_s", "speed"], [1, 0, 0]], "position_m"),
        ([["some"], ["words"]], "Expected the columns"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(analyse, rows, cause):
    assert cause in analyse(rows, 422)["detail"]


def test_roughness_of_a_file_is_that_of_its_matrix(upload, post):
    found = upload("headway/analyse", sample_platoon().data, method="mcmc", seed=3)
    again = post("headway/roughness", headways_s=found["headways_s"], method="mcmc", seed=3)
    assert again == {name: found[name] for name in ("sigma_time", "sigma_vehicle")}


def test_the_papers_events_as_a_file_rank_a_road_as_the_paper_does(upload):
    own = upload("muto/rank", sample_road().data, others={"events": sample_events().data})
    assert own["sags"] == upload("muto/rank", sample_road().data)["sags"]
    assert (own["sags"][0]["name"], own["sags"][0]["extrapolated"]) == ("2400 m →", True)


def test_any_column_can_be_a_feature(upload):
    events = "event,settled,trucks\n" + "".join(f"{e},0,5\n{e},yes,20\n" for e in "abc")
    found = upload(
        "muto/rank", "name,trucks\nA,6\nB,19\n", others={"events": events}, features="trucks"
    )
    assert [sag["name"] for sag in found["sags"]] == ["B", "A"]
    assert found["model"]["left_out"]["settled_first"] == 3
    refused = upload("muto/rank", None, 422, others={"events": events})
    assert refused["errors"][0]["field"] == "events"


@pytest.mark.parametrize("route", ["decomposition/analyse", "headway/analyse"])
def test_any_damage_to_trajectories_gives_a_result_or_a_refusal(statuses_when_damaged, route):
    rows = (
        f"{car},{t},{20 * t - 40 * car + (car * t) % 3}\n" for car in range(5) for t in range(20)
    )
    content = f"vehicle,time_s,position_m\n{''.join(rows)}"
    assert statuses_when_damaged(route, content, 150) == {200, 422}
