"""Public data that the repository does not hold: see docs/detectors.md."""

import json

import pytest

from tests.support.commands import call_command
from tests.support.histories import congested_score
from tests.support.needs import PUBLIC_DATA

DATA = PUBLIC_DATA / "detectors"
I15 = DATA / "i15-utah.csv"
pytestmark = pytest.mark.skipif(not I15.exists(), reason="The public detector data are not here")


def printed(*arguments):
    result = call_command("detectors", *arguments, "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def test_the_two_faulty_stations_of_i15_are_flagged_and_no_other():
    found = printed("check", I15)
    miles = [round(each["km"] / 1.609344, 2) for each in found["stations"] if each["suspect"]]
    assert (found["rows"], len(found["stations"]), miles) == (71_136, 19, [290.06, 291.15])


def test_the_forecast_of_i15_is_no_worse_than_the_median_and_its_range_holds():
    found = printed("hindcast", I15, "--timezone", "America/Denver", "--train-until", "2019-08-10")
    congested = congested_score(found)
    assert len(found["slots"]) == 7 * 24
    assert congested.forecast_error_min <= congested.median_error_min
    assert congested.slots_with_range > 20
    assert 0.65 <= congested.share_within_range <= 0.95


def test_real_webtris_replies_are_read():
    found = printed("check", *DATA.glob("webtris_*.json"))
    assert (found["rows"], found["interval_min"], found["stations"][0]["km"]) == (2, 15, 605.1)


def test_files_of_the_daytime_alone_flag_the_same_stations(tmp_path):
    header, *rows = I15.read_text().splitlines()
    (tmp_path / "day.csv").write_text(
        "\n".join([header, *(r for r in rows if 6 <= int(r[11:13]) < 22)])
    )
    whole, daytime = (
        [station["suspect"] for station in printed("check", file)["stations"]]
        for file in (I15, tmp_path / "day.csv")
    )
    assert daytime == whole
