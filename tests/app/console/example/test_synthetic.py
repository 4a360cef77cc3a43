import datetime as dt

import pytest

from app.base.problems import Problem
from app.console.example.synthetic import add_synthetic_responses
from tests.support.commands import call_command
from tests.support.corridors import tomei
from tests.support.databases import on_one_database
from tests.support.site import SATURDAY, TOMEI


def add(site, date=SATURDAY, seed=1):
    add_synthetic_responses(site.context, "tomei-inbound", dt.date.fromisoformat(date), 148, seed)
    return site.operator.get(f"{TOMEI}/reports/{date}").json()


def test_they_are_marked_and_a_second_run_adds_nothing(site):
    report = add(site)
    assert report["summary"]["respondents"] == report["summary"]["synthetic"] == 148
    assert report["choices"]["earlier"] > report["choices"]["later"]
    assert len(report["peak_trail"]) > 100
    assert add(site) == report


def test_the_seed_decides_them(sqlite_site):
    first, same, other = (
        add(sqlite_site, f"2027-08-{day}", seed) for day, seed in [("07", 1), (14, 1), (21, 2)]
    )
    assert first["choices"] == same["choices"] != other["choices"]


@on_one_database
def test_a_real_corridor_never_gets_any(site):
    site.operator.put(TOMEI, json=tomei(example=False))
    with pytest.raises(Problem, match="only be added to an example"):
        add(site)


def test_the_command_works_on_an_empty_database(tmp_path):
    assert "now has 148 responses" in call_command("example", "responses", cwd=tmp_path).stdout
