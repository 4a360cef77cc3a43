import pytest

from app.base.access.bearers import Bearer
from app.forecasting.responses import ledger
from app.forecasting.responses.schemas import Submission, SubmissionReply
from app.forecasting.responses.service import Sent, submit_all
from tests.support.databases import counts_equal_a_recount
from tests.support.site import (
    SATURDAY,
    SUNDAY,
    TOKEN,
    TOMEI,
    checked_against,
    column,
    fields_at_fault,
)


def test_a_response_revises_the_forecast_at_once(site):
    reply = site.respond(planned="17:00", chosen="14:00", exit="bottleneck").json()
    assert (reply["respondents"], reply["counted"]) == (1, True)
    assert column(reply)[15] == pytest.approx(77.2, abs=0.2)
    assert reply["slots"] == site.forecast(exit="bottleneck")["slots"]


def test_a_repeat_replaces_the_earlier_response_and_both_are_kept(site):
    expected = site.respond(planned="12:00").json()
    site.respond(planned="17:00", chosen="14:00")
    assert site.respond(planned="12:00").json() == expected
    assert [row.ending for row in site.responses()] == ["replaced", "replaced", None]


@pytest.mark.parametrize("exit", ["tokyo", "atsugi"])
def test_the_reply_is_the_forecast_with_the_responses_standing(sqlite_site, exit):
    reply = checked_against(SubmissionReply, sqlite_site.respond(chosen="13:00", exit=exit))
    read = sqlite_site.anyone.get(f"{TOMEI}/forecasts/{SATURDAY}?entry=gotemba&exit={exit}").json()
    assert reply == read | {name: reply[name] for name in ("counted", "status", "notice")}
    assert reply["counted"] is (exit == "tokyo")


def test_a_retry_stores_nothing_new(site):
    assert site.respond().json() == site.respond().json()
    assert len(site.responses()) == 1


def test_one_respondent_counts_on_each_date(site):
    site.respond(date=SATURDAY)
    site.respond(date=SUNDAY)
    assert [site.forecast(date)["respondents"] for date in (SATURDAY, SUNDAY)] == [1, 1]


def test_a_time_with_an_offset_is_the_same_slot_in_local_time(site):
    assert site.respond(planned="08:00:00Z").json() == site.respond(planned="17:00").json()


def test_a_move_to_another_date_eases_one_and_loads_the_other(site):
    before = column(site.forecast("2027-08-15"))
    left = site.respond(planned="16:00", chosen="2027-08-15T16:00").json()
    assert column(left)[19] < column(left, "baseline_trip_min")[19]
    moved_min = left["beta"] / 4000 * 60
    assert column(site.forecast("2027-08-15"))[19] == pytest.approx(
        before[19] + moved_min, abs=0.02
    )


def test_a_trip_that_misses_the_bottleneck_is_told_so_and_not_counted(site):
    site.respond()
    reply = site.respond(exit="atsugi").json()
    assert (reply["respondents"], reply["counted"]) == (0, False)
    assert "does not pass the bottleneck" in reply["notice"]
    assert site.respond(entry="yokohama-machida").json()["status"] == "misses_bottleneck"


def test_the_travel_times_shown_are_stored(site):
    before = column(site.forecast())
    site.respond("first")
    site.respond("second", shown_min=[50] * 24)
    assert [row.shown_min[SATURDAY] for row in site.responses()] == [before, [50] * 24]


@pytest.mark.parametrize(
    ("changes", "status", "field"),
    [
        ({"entry": "nowhere"}, 422, "entry"),
        ({"exit": "numazu"}, 422, "exit"),
        ({"exit": "gotemba"}, 422, "exit"),
        ({"planned": "17:30"}, 422, "planned"),
        ({"date": "2027-08-01"}, 422, "planned"),
        ({"date": "9999-12-31"}, 422, "planned"),
        ({"date": "2027-08-05"}, 404, "planned"),
        ({"chosen": "2027-08-04T08:00"}, 422, "chosen"),
        ({"respondent": " "}, 422, "respondent"),
        ({"respondent": "a\x00"}, 422, "respondent"),
        ({"shown_min": [1]}, 422, "shown_min"),
    ],
)
def test_bad_input_names_its_field_and_stores_nothing(site, changes, status, field):
    reply = site.respond(**changes)
    assert (reply.status_code, fields_at_fault(reply)) == (status, [field])
    assert site.responses() == []


def test_a_response_and_its_count_commit_together(site, monkeypatch):
    def fail(_context, session, *_):
        session.flush()
        raise RuntimeError

    with monkeypatch.context() as patch, pytest.raises(RuntimeError):  # noqa: PT012
        patch.setattr(ledger, "record_change", fail)
        site.respond("lost")
    assert site.respond("kept").json()["respondents"] == len(site.responses()) == 1


def test_submissions_that_share_a_commit_end_as_they_would_one_by_one(site):
    def sent(respondent, hour, token=TOKEN, **changes):
        body = {"respondent": respondent, "entry": "gotemba", "exit": "tokyo"} | changes
        submission = Submission(**body, planned=f"{SATURDAY}T{hour}:00")
        return Sent(Bearer(token, "192.0.2.1"), "api", submission)

    site.respond("a", planned="09:00")
    batch = [sent("a", 10), sent("b", 11), sent("c", 12, entry="x"), sent("a", 13), sent("b", 11)]
    *outcomes, lapsed = submit_all(site.context, "tomei-inbound", [*batch, sent("d", 14, "old")])
    assert (outcomes.pop(2).field, lapsed.status) == ("entry", 401)
    assert [each["respondents"] for each in outcomes] == [2, 2, 2, 2]
    stored = [(row.respondent, row.planned_slot, row.ending) for row in site.responses()]
    assert stored == [("a", 9, "replaced"), ("a", 10, "replaced"), ("b", 11, None), ("a", 13, None)]
    assert counts_equal_a_recount(site.context.settings.database_url)
