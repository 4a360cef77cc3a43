import re

import pytest

from tests.support.corridors import fig_3_measured, plain_road, queue
from tests.support.site import SATURDAY, SUNDAY, TOMEI, fields_at_fault, inputs_of


def advice(site, headers=None, **changes):
    query = {"entry": "gotemba", "planned": f"{SATURDAY}T17:00"} | changes
    return site.anyone.get(f"{TOMEI}/advice", params=query, headers=headers)


def offered(page):
    return re.findall(r'<button class="secondary" name="slot" value="([^"]+)"', page.text)


def test_advice_is_a_sentence_and_alternatives_both_ways(sqlite_site):
    reply = advice(sqlite_site).json()
    assert reply["sentence"] == "Joining at 12:00–13:00 instead would save you about 65 min."
    assert {each["direction"] for each in reply["alternatives"]} == {"earlier", "later"}
    assert "短縮" in advice(sqlite_site, {"Accept-Language": "ja"}).json()["sentence"]
    assert "no queue" in advice(sqlite_site, planned=f"{SATURDAY}T06:00").json()["sentence"]


def test_advice_follows_the_latest_answers(sqlite_site):
    firsts = set()
    for number in range(15):
        best = advice(sqlite_site).json()["alternatives"][0]["start"]
        firsts.add(best)
        sqlite_site.respond(f"r{number}", chosen=best)
    assert len(firsts) > 1


def test_a_deadline_rules_out_late_slots(sqlite_site):
    reply = advice(sqlite_site, exit="bottleneck", arrive_by=f"{SATURDAY}T03:00Z").json()
    assert reply["sentence"] == "To arrive by 12:00, leave by 11:20."
    assert max(each["arrives_by"] for each in reply["alternatives"]) == f"{SATURDAY}T11:40:00+09:00"
    assert (
        "no forecast for"
        in advice(sqlite_site, exit="bottleneck", arrive_by=f"{SATURDAY}T00:30").json()["sentence"]
    )


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("planned", "2027-08-01T10:00"),
        ("planned", "2027-08-09T10:00"),
        ("entry", "tokyo"),
        ("arrive_by", "9999-12-31T23:59"),
        ("by", "0001-01-01T00:00+09:00"),
    ],
)
def test_a_bad_question_names_its_field(sqlite_site, field, value):
    assert fields_at_fault(advice(sqlite_site, **{field: value})) == [field]


def test_a_receipt_stores_the_advice_with_the_response(site):
    receipt = advice(site).json()["receipt"]
    for wrong in (
        {"advice_receipt": "x" + receipt},
        {"advice_receipt": receipt, "entry": "susono"},
    ):
        assert fields_at_fault(site.respond(**wrong)) == ["advice_receipt"]
    site.respond(chosen="12:00", advice_receipt=receipt)
    site.respond("unadvised")
    (given,) = site.operator.get(f"{TOMEI}/advice-given").json()
    assert (given["followed"], len(given["alternatives"])) == (True, 3)


def test_the_page_preselects_nothing_and_stores_what_it_showed(site):
    driver = site.driver()
    page = driver.plan()
    assert " checked" not in page.text
    assert [each["start"][11:16] for each in site.responses()[0].advice["alternatives"]] == offered(
        page
    )

    page = driver.client.get(f"{driver.path}/compare", params={"arrive_by": "11:30"})
    for number in range(10):
        site.respond(f"r{number}", chosen="09:00")
    form = {"date": SATURDAY, "slot": offered(page)[0], "shown": inputs_of(page)["shown"]}
    driver.client.post(f"{driver.path}/compare", data=form)
    row = site.responses()[-1]
    assert [each["start"][11:16] for each in row.advice["alternatives"]] == offered(page)
    assert (row.advice["arrive_by"], list(row.shown_min)) == (
        f"{SATURDAY}T11:30:00+09:00",
        [SATURDAY],
    )
    assert not offered(driver.client.get(f"{driver.path}/compare", params={"date": SUNDAY}))


def test_the_longest_compare_page_stays_small(sqlite_site):
    plain, date = "/api/v1/corridors/plain", "2027-11-07"
    sqlite_site.operator.put(plain, json=plain_road(slot_minutes=15))
    sqlite_site.operator.put(
        f"{plain}/baselines/{date}", json=queue(("14:00", 0), ("17:00", 20), ("21:00", 0))
    )
    page = sqlite_site.driver().plan(
        {"Accept-Language": "ja"}, "plain", date=date, entry="west", exit="east"
    )
    assert len(offered(page)) == 3
    assert len(page.content) < 100_000


def test_a_returning_driver_sees_the_change_and_can_answer_again(site):
    driver = site.driver()
    driver.plan()
    assert 'id="since"' not in driver.choose("15:00").text
    site.clock.advance(hours=2)
    assert "has not changed since" in driver.client.get(driver.path).text
    for number in range(10):
        site.respond(f"r{number}", "20:00", "14:00")
    now_min, then_min = (
        site.forecast()["slots"][15]["trip_min"],
        site.responses()[1].answered_min,
    )
    for path in ("/", driver.path, f"{driver.path}/compare"):
        assert f"{round(now_min) - round(then_min)} min slower than" in driver.client.get(path).text

    assert 'id="since"' not in driver.choose("15:00").text
    driver.choose("15:00")
    assert (len(site.responses()), site.forecast()["respondents"]) == (13, 11)


def test_the_best_move_within_two_hours_is_offered_with_its_effect_on_others(sqlite_site):
    offers = {each["start"][11:16]: each for each in advice(sqlite_site).json()["alternatives"]}
    assert (offers["12:00"]["reasons"], offers["15:00"]["reasons"]) == (["best"], ["nearest"])
    assert offers["15:00"]["shift_min"] == -120
    assert [offers[time]["effect_on_others"] for time in ("12:00", "15:00")] == ["helps", "delays"]
    page = sqlite_site.driver().plan().text
    assert re.search(r"within 2 hours</b>\s*<span>2 hours earlier[^<]+</span>\s*<small>Adds", page)
    assert "<small>Helps other drivers too</small>" in page


def test_a_time_is_fine_if_no_move_saves_five_minutes_an_hour(sqlite_site):
    long_and_low = queue(("07:00", 0), ("09:00", 9), ("18:00", 9), ("20:00", 0))
    sqlite_site.operator.put(f"{TOMEI}/baselines/{SATURDAY}", json=long_and_low).raise_for_status()
    reply = advice(sqlite_site, planned=f"{SATURDAY}T13:00").json()
    assert reply["alternatives"] == []
    assert reply["sentence"].startswith("Your time is fine")


def test_the_latest_slot_that_arrives_in_time_is_named(sqlite_site):
    reply = advice(sqlite_site, arrive_by=f"{SATURDAY}T18:00").json()
    assert reply["sentence"] == f"To arrive by 18:00, leave by {reply['leave_by'][11:16]}."
    assert reply["latest"] == f"{SATURDAY}T15:00:00+09:00"
    (latest,) = (each for each in reply["alternatives"] if "latest" in each["reasons"])
    assert latest["start"] == reply["latest"]
    assert latest["arrives_by"] <= f"{SATURDAY}T18:00:00+09:00"
    early = advice(sqlite_site, planned=f"{SATURDAY}T06:00", arrive_by=f"{SATURDAY}T18:00").json()
    assert (early["in_time"], early["latest"]) == (True, reply["latest"])
    assert reply["sentence"] in early["sentence"]


def test_a_deadline_goes_by_the_top_of_the_range(sqlite_site):
    baseline = fig_3_measured(high=1.5)
    sqlite_site.operator.put(f"{TOMEI}/baselines/{SATURDAY}", json=baseline).raise_for_status()
    reply = advice(sqlite_site, arrive_by=f"{SATURDAY}T18:00").json()
    assert reply["latest"] == f"{SATURDAY}T14:00:00+09:00"
