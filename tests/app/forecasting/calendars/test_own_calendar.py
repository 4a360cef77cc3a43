import html
import re

import pytest

from app.base.files.upload import Upload
from models.errors import InputError
from tests.support.calendars import entries_in
from tests.support.commands import call_command
from tests.support.corridors import plain_road, tomei
from tests.support.damage import damaged
from tests.support.files import workbook
from tests.support.needs import tries
from tests.support.site import TOMEI, fields_at_fault, inputs_of

PAGE = "/operator/corridors/tomei-inbound/calendar"
OBON = {
    "first": "2026-08-13",
    "last": "2026-08-16",
    "name": {"en": "Obon", "ja": "お盆"},
    "kind": "days_off",
    "yearly": True,
}


def put(site, *entries):
    return site.operator.put(f"{TOMEI}/calendar", json={"entries": entries})


def stored(site):
    return site.anyone.get(f"{TOMEI}/calendar").json()["entries"]


def test_a_calendar_is_stored_and_its_reply_can_be_sent_back(site):
    reply = put(site, OBON).json()
    assert reply == {"entries": [OBON], "holiday_region": "JP", "note": None}
    assert site.operator.put(f"{TOMEI}/calendar", json=reply).json() == reply
    assert fields_at_fault(put(site, OBON | {"last": "2026-08-01"})) == ["entries.0.last"]
    assert site.anyone.get(TOMEI).json()["calendar"] == [OBON]
    assert site.anyone.put(f"{TOMEI}/calendar", json={"entries": []}).status_code == 401


def test_saving_a_corridor_keeps_its_calendar_unless_it_gives_one(sqlite_site):
    put(sqlite_site, OBON)
    assert sqlite_site.operator.put(TOMEI, json=tomei(name="Renamed")).is_success
    console, edit = sqlite_site.console(), "/operator/corridors/tomei-inbound/edit"
    assert "Saved." in console.post(edit, data=inputs_of(console.get(edit))).text
    assert stored(sqlite_site) == [OBON]
    sqlite_site.operator.put(TOMEI, json=tomei(calendar=[]))
    assert stored(sqlite_site) == []


def test_a_copy_of_a_corridor_has_its_calendar_unless_that_is_unticked(sqlite_site):
    put(sqlite_site, OBON)
    console, new = sqlite_site.console(), "/operator/new-corridor"
    refused = console.post(new, data=inputs_of(console.get(f"{new}?like=tomei-inbound")))
    assert refused.status_code == 422
    console.post(new, data=inputs_of(refused) | {"id": "copy"})
    console.post(new, data=inputs_of(refused) | {"id": "bare", "like": ""})
    for name, entries in {"copy": [OBON], "bare": []}.items():
        assert console.get(f"/api/v1/corridors/{name}/calendar").json()["entries"] == entries


def test_drivers_see_days_off_like_holidays_but_not_periods(sqlite_site):
    put(sqlite_site, OBON, OBON | {"kind": "period", "name": "School"})
    page = sqlite_site.anyone.get("/routes/tomei-inbound?lang=ja").text
    assert "★ 8月13日（金） お盆" in page
    assert "School" not in page


def test_an_entry_is_added_and_removed_in_the_console(sqlite_site):
    console = sqlite_site.console()
    typed = {"first": "2027-08-21", "name.ja": "<出勤>", "entry_kind": "working_day"}
    refused = console.post(PAGE, data=typed | {"last": "2027-08-20"})
    assert '<a href="#last">The last date is before' in refused.text
    assert inputs_of(refused)["name.ja"] == "<出勤>"
    page = console.post(PAGE, data=typed).text
    assert re.search("Sat 21 Aug</th>.*Working day</td>", page)
    entry = html.unescape(re.search(r'name="entry" value="(.*?)"', page)[1])
    assert "no entries yet" in console.post(f"{PAGE}/remove", data={"entry": entry}).text
    assert console.post(f"{PAGE}/remove", data={"entry": entry}).status_code == 404


def test_a_zone_without_a_country_is_pointed_out(sqlite_site):
    sqlite_site.operator.put("/api/v1/corridors/plain", json=plain_road(timezone="UTC"))
    console = sqlite_site.console()
    for path in ("/api/v1/corridors/plain/calendar", "/operator/corridors/plain/calendar"):
        assert "UTC names no country" in console.get(path).text
    for page in ("/edit", "?done=saved"):
        assert "UTC names no country" in console.get(f"/operator/corridors/plain{page}").text


def test_an_upload_adds_once_and_a_download_reads_back(sqlite_site):
    console, formula = sqlite_site.console(), OBON | {"name": {"en": "=1+1", "ja": None}}
    put(sqlite_site, formula)
    sample = {"file": ("f.csv", console.get(f"{PAGE}/file?sample=true").content)}
    for _ in range(2):
        console.post(f"{PAGE}/file", files=sample, data={"kind": ""})
    entries, download = stored(sqlite_site), console.get(f"{PAGE}/file").content
    assert (len(entries), entries[0]) == (4, formula)
    sqlite_site.operator.post(f"{TOMEI}/calendar?replace=true", files=sample)
    assert stored(sqlite_site) == entries[1:]
    console.post(f"{PAGE}/file", files={"file": ("f.csv", download)}, data={"replace": "true"})
    assert stored(sqlite_site) == entries


def test_the_command_reads_a_japanese_table(sqlite_site, tmp_path):
    text = "名称,英語名,開始日,終了日,毎年\nお盆,Obon,2026年8月13日,2026/8/16,○\n"
    (tmp_path / "f.csv").write_bytes(text.encode("cp932"))
    arguments = ["calendar", "import", "tomei-inbound", tmp_path / "f.csv", "--kind", "days_off"]
    call_command(*arguments, database_url=sqlite_site.context.settings.database_url)
    assert stored(sqlite_site) == [OBON]


def test_either_date_column_can_show_the_order_of_day_and_month():
    (entry,) = entries_in(Upload("f", b"name,from,to\nMay,03/05/2027,14/05/2027"), "period")
    assert (str(entry.first), entry.days) == ("2027-05-03", 12)


def test_kinds_are_known_under_any_title():
    upload = Upload("f", "日付,名称,扱い\n2027/8/13,お盆,休日\n2027/11/3,振替,出勤日".encode())
    assert [each.kind for each in entries_in(upload, "period")] == ["days_off", "working_day"]


def test_a_number_of_days_is_not_passed_over():
    with pytest.raises(InputError, match="“days” is not read"):
        entries_in(Upload("f", b"name,start,days\nObon,2027-08-11,6"), "days_off")


def test_last_dates_under_an_unknown_title_are_not_passed_over():
    with pytest.raises(InputError, match="“Finish” holds dates"):
        entries_in(Upload("f", b"name,start,Finish\nMay,2027-05-03,2027-05-14"), "period")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2027-08-13,2027-08-12,Obon,days off,", "row 2, column “last”: The last date is before"),
        ("2027-08-13,,Obon,holidays,", "column “kind”: “holidays” is no kind"),
        ("2027-08-13,,Obon,,", "column “kind”: The cell is empty"),
        ("2027-08-13,,,period,", "column “name”: Give a name"),
        ("2027-08-13,,Obon,period,maybe", "column “yearly”: “maybe” is neither"),
    ],
)
def test_a_bad_row_is_named(row, message):
    with pytest.raises(InputError, match=message):
        entries_in(Upload("f", f"first,last,name,kind,yearly\n{row}".encode()))


def test_any_damage_gives_a_calendar_or_a_refusal(sqlite_site):
    sample = sqlite_site.console().get(f"{PAGE}/file?sample=true").content
    files = ({"file": ("f", data)} for data in damaged(sample, tries(100)))
    path = f"{TOMEI}/calendar?replace=true"
    assert {sqlite_site.operator.post(path, files=f).status_code for f in files} == {200, 422}


def test_an_upload_reads_a_sheet_for_each_year_and_says_so(sqlite_site):
    sheets = {str(y): f"date,name,kind,memo\n{y}-08-13,Obon,off,x" for y in (2026, 2027)}
    files = {"file": ("f.xlsx", workbook(sheets))}
    reply = sqlite_site.operator.post(f"{TOMEI}/calendar", files=files).json()
    assert [entry["first"] for entry in reply["entries"]] == ["2026-08-13", "2027-08-13"]
    assert "f.xlsx: Columns passed over: memo." in reply["file_notes"]
    assert "read: 2026, 2027." in sqlite_site.console().post(f"{PAGE}/file", files=files).text


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Пасха", "cp1251"),
        ("春节", "gbk"),
        ("國慶日", "big5"),
        ("추석", "cp949"),
        ("Ciało", "cp1250"),
    ],
)
def test_a_garbled_name_is_never_stored(name, page):
    with pytest.raises(InputError, match="save the file as UTF-8"):
        entries_in(Upload("f", f"date,name\n2027-03-04,{name}".encode(page)), "period")


@pytest.mark.parametrize(
    ("name", "page"), [("Fête nationale", "cp1252"), ("夏季休暇", "cp932"), ("お盆休み", "euc_jp")]
)
def test_a_name_in_a_usual_code_page_is_kept(name, page):
    (entry,) = entries_in(Upload("f", f"date,name\n2027-03-04,{name}".encode(page)), "period")
    assert entry.name.en == name


def test_the_cabinet_offices_list_of_holidays_is_read():
    data = "国民の祝日・休日月日,国民の祝日・休日名称\n2027/8/11,山の日\n".encode("cp932")
    (entry,) = entries_in(Upload("f", data), "days_off")
    assert (str(entry.first), entry.days, entry.name.ja) == ("2027-08-11", 1, "山の日")


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        ("Subject,Start Date,End Date,All day event\nFair,8/13/2027,8/14/2027,True", "day after"),
        ("name,date,state\nFair,2027-08-13,BY\nFair,2027-08-20,HE", "“state” holds BY, HE"),
        ("名称,日付,休日フラグ\n夏休み,2027-08-13,1\n出勤,2027-08-21,0", "holds 0, 1"),
    ],
)
def test_a_column_that_changes_what_the_dates_mean_is_not_passed_over(data, reason):
    with pytest.raises(InputError, match=reason):
        entries_in(Upload("f", data.encode()), "days_off")
