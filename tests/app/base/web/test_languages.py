import re

import pytest

from tests.support import messages


@pytest.mark.parametrize(
    ("accepted", "code"),
    [
        ("ja-JP,ja;q=0.9,en;q=0.8", "ja"),
        ("fr, en;q=0.5, ja;q=0.7", "ja"),
        ("ja;q=0, en", "en"),
        ("ja;q=x", "en"),
        ("", "en"),
    ],
)
def test_the_browsers_preference_is_followed(sqlite_site, accepted, code):
    page = sqlite_site.anyone.get("/", headers={"Accept-Language": accepted})
    assert f'<html lang="{code}">' in page.text


def test_the_switch_keeps_the_page_and_is_remembered(sqlite_site):
    path = "/routes/tomei-inbound/plan?entry=susono"
    assert f'href="{path}&amp;lang=ja"' in sqlite_site.anyone.get(path).text
    sqlite_site.anyone.get(f"{path}&lang=ja")
    assert "東名高速道路" in sqlite_site.anyone.get("/", headers={"Accept-Language": "en"}).text


def test_errors_are_translated(sqlite_site):
    page = sqlite_site.driver().plan(headers={"Accept-Language": "ja"}, exit="susono")
    assert "出口ICは、入口ICより先のICを選んでください。" in page.text


def test_every_message_has_one_translation_and_none_is_left_over():
    entries = messages.in_catalogues()
    assert set(messages.in_source()) == {english for english, japanese in entries if japanese}
    assert [english for english, japanese in entries if dict(entries)[english] != japanese] == []


def test_translations_fill_the_same_places():
    def places(text):
        return set(re.findall(r"%(?:%|\(\w+\)[.\d]*[sf])?", "".join(text)))

    assert [en for en, ja in messages.in_catalogues() if places(en) != places(ja)] == []
