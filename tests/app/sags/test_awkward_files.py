"""Made-up files, in ./files, that invite a misreading. Most hold one road or one platoon."""

from pathlib import Path

import numpy as np
import pytest

from tests.support.commands import call_command

FILES = Path(__file__).with_name("files")


@pytest.fixture
def send(upload):
    def send(operation, case, status=200, **options):
        (path,) = FILES.glob(f"{case}*" if "-" in case else f"{case}-*")
        return upload(operation, path.read_bytes(), status, **options)

    return send


def told(reply):
    return " ".join(reply["warnings"] + reply["notes"])


@pytest.mark.parametrize(
    ("case", "options", "station_m", "radius_m", "said"),
    [
        ("ref-road", {}, 2500, 12_000, "Rows read: 5"),
        ("a1", {}, 2500, 12_000, "Levels: 276"),
        ("a5", {}, 2500, 12_000, "ProfSurf"),
        ("b1", {}, 22_500, 12_000, "restart from 0.0 m"),
        ("b3", {}, 2505, 12_000, "taken as 20 m"),
        ("b4", {}, 2500, 12_000, "Northbound, Southbound"),
        ("b6", {"sight_distance_m": 300}, 2500, 0, "plan’s radius"),
        ("b8", {}, 2500, 12_000, "Total"),
        ("c2", {}, 2500, 0, "joined at: 2500.0 m"),
        ("c5", {}, 2500, 12_000, "60,000 m and 2,400 m"),
        ("c6", {"sight_distance_m": 300}, 2500, 12_000, "120 m ≠ 12000 m"),
        ("c7", {}, 2500, 12_000, "given twice"),
        ("c11", {}, 2500, 12_000, "read in meter"),
        ("e1", {}, 2500, 12_000, "Rows read: 6"),
    ],
)
def test_the_one_sag_is_found(send, case, options, station_m, radius_m, said):
    found = send("oguchi/screen", case, **options)
    (sag,) = (each for each in found["sags"] if each["is_sag"])
    assert (sag["station_m"], sag["grade_diff_pct"]) == pytest.approx((station_m, 5), abs=0.01)
    assert sag["vertical_radius_m"] == pytest.approx(radius_m, rel=1e-3)
    assert sag["upstream_length_m"] == pytest.approx(1500, abs=5)
    assert (sag["congests"], sag["rank"]) == (True, 1)
    assert said in told(found)


def test_feet_are_not_mixed_with_the_schemas_default_metres(send):
    (sag,) = send("oguchi/screen", "c1")["sags"]
    assert (sag["grade_diff_pct"], sag["vertical_radius_m"]) == pytest.approx((1.4, 19_594), 1e-4)
    assert not sag["congests"]


def test_a_bottleneck_belongs_to_one_road(send):
    assert send("oguchi/screen", "c3", 422, bottlenecks_m=800)["errors"][0]["field"] == "profile"
    (sag,) = send("oguchi/screen", "c3", bottlenecks_m=800, profile="Main")["sags"]
    assert not sag["congests"]


def test_a_bottleneck_may_be_a_post_or_off_the_road(send):
    (sag,) = send("oguchi/screen", "c4", bottlenecks_m=30_800)["sags"]
    assert (sag["upstream_bottleneck_km"], sag["congests"]) == (1.7, False)
    assert "far off the road" in told(send("oguchi/screen", "c4", bottlenecks_m=90_000))


def test_ranking_tells_of_a_broken_profile(send, client):
    assert "Main line” cannot be used" in send("muto/rank", "c8")["warnings"][0]
    files = {"file": ("road.xml", "station,elevation\n0,0\n500,5\n1000,0\n")}
    page = client.post("/sags/muto", files=files, data={"uphill_index": "true"})
    assert "no sag to rank" in page.text


def test_a_slight_bend_on_the_climb_is_not_ranked(send):
    found = send("muto/rank", "e1")
    assert [sag["name"] for sag in found["sags"]] == ["2500 m →", "2500 m ←"]
    assert "3400 m" in told(found)


def test_a_screened_bend_that_is_no_sag_has_no_rank(send):
    sag, bend = send("oguchi/screen", "e1")["sags"]
    assert (sag["is_sag"], sag["rank"], sag["settling_probability"] > 0) == (True, 1, True)
    assert (bend["is_sag"], bend["rank"], bend["settling_probability"]) == (False, None, None)


def test_a_stepped_crest_is_one_crest(send):
    sag = send("oguchi/screen", "e2")["sags"][0]
    assert (sag["downstream_rise_m"], sag["congests"]) == (57, True)


@pytest.mark.parametrize(
    ("case", "options", "said"),
    [
        ("d1", {}, "one vehicle’s trajectory"),
        ("d2", {}, "10 a second"),
        ("d4", {}, "mm:ss"),
        ("d4b", {}, "mm:ss"),
        ("d5", {}, "read in ms"),
        ("d9", {"lane": "1"}, "those of 2 passed over"),
        ("d10", {}, "read in ft"),
        ("d11", {}, "highD"),
        ("d12", {}, "midnight"),
        ("d13", {}, "path: 102"),
    ],
)
def test_the_platoon_is_found(send, case, options, said):
    right, found = (
        send("decomposition/analyse", "ref-platoon"),
        send("decomposition/analyse", case, **options),
    )
    assert (found["runs"], found["median_headway_s"]) == (4, pytest.approx(2, abs=0.01))
    assert found["position_profile_s"] == pytest.approx(right["position_profile_s"], abs=0.002)
    assert said in told(found)
    rough = send("headway/analyse", case, **options)
    assert rough["sigma_time"]["ml"] == pytest.approx(right["roughness"]["sigma_time"]["ml"], 0.1)
    assert said in told(rough)


def test_after_a_lane_change_the_headway_is_to_the_next_ahead(send):
    found = send("decomposition/analyse", "d15", lane="1")
    assert (found["names"], found["along"][-1]) == ([*"235678"], 590)
    behind_it_s = np.array(found["headways_s"][2])
    assert (behind_it_s[:13], behind_it_s[16:]) == (
        pytest.approx(2, abs=0.2),
        pytest.approx(4, abs=0.3),
    )


@pytest.mark.parametrize(
    ("operation", "case", "options", "cause"),
    [
        ("headway/analyse", "d3", {}, "too unlike to be headways"),
        ("decomposition/analyse", "d9", {}, "“traffic_lane” holds: 1, 2"),
        ("decomposition/analyse", "ref-platoon", {"lane": "2"}, "Leave this option out"),
        ("decomposition/analyse", "ref-platoon", {"direction": "decreasing"}, "increasing"),
        ("decomposition/analyse", "ref-platoon", {"frame_rate_hz": 25}, "Leave it out"),
        ("decomposition/analyse", "f4", {}, "GPX"),
        ("oguchi/screen", "ref-road", {"station_pitch_m": 20}, "No station here"),
        ("oguchi/screen", "f1", {}, "No header row"),
        ("oguchi/screen", "f2", {}, "OpenDRIVE, which is not read. Export"),
        ("oguchi/screen", "f3", {}, "IFC, which is not read. Export"),
        ("oguchi/screen", "f4", {}, "GPX, which is not read. Export"),
        ("muto/rank", "f3", {}, "IFC"),
    ],
)
def test_a_refusal_names_its_cause(send, operation, case, options, cause):
    assert cause in send(operation, case, 422, **options)["detail"]


def test_pages_and_commands_show_what_was_passed_over(client):
    path = FILES / "d10-ngsim-layout.csv"
    page = client.post("/sags/headway", files={"file": (path.name, path.read_bytes())})
    done = call_command("sags", "roughness", path, "--csv")
    assert "Total_Frames" in page.text
    assert "Total_Frames" in done.stderr
    assert "Total_Frames" not in done.stdout
