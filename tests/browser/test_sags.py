"""A road engineer's visit, on a phone."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from app.sags.samples import sample_platoon
from tests.support.browser import check_page
from tests.support.servers import serving_in_thread

FILES = Path(__file__).parents[1] / "app" / "sags" / "files"


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_every_model_runs_its_example(open_page, sqlite_site, locale):
    with serving_in_thread(sqlite_site.app) as server:
        page = open_page(server, locale=locale)
        page.goto("/sags")
        check_page(page, "sags")
        for tool in ("oguchi", "one-sag", "muto", "decomposition", "headway"):
            page.goto(f"/sags/{tool}")
            page.click("#example")
            expect(page.locator("#result table").first).to_be_visible()
            check_page(page, f"sags-{tool}")
        page.goto("/sags/headway/run?measure=1&method=mcmc")
        check_page(page, "sags-roughness")
        page.goto("/sags/headway/run?vehicles=1")
        expect(page.locator("#vehicles-error")).to_be_visible()
        check_page(page, "sags-error")


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_an_upload_shows_what_was_read(open_page, sqlite_site, locale):
    with serving_in_thread(sqlite_site.app) as server:
        page = open_page(server, locale=locale)
        for tool, name in [
            ("oguchi", "a5-profsurf-only.xml"),
            ("muto", "e1-rank.csv"),
            ("headway", "d10-ngsim-layout.csv"),
        ]:
            page.goto(f"/sags/{tool}")
            page.set_input_files("#file", FILES / name)
            page.click("form[method=post] .actions button")
            expect(page.locator("#file-notes")).to_contain_text(name)
            check_page(page, f"sags-{tool}-upload")


def test_an_upload_and_its_download_need_no_javascript(open_page, sqlite_site):
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": sample_platoon().data}
    with serving_in_thread(sqlite_site.app) as server:
        page = open_page(server, java_script_enabled=False)
        page.goto("/sags/decomposition")
        page.set_input_files("#file", file)
        page.set_input_files("#second", file)
        page.get_by_role("button", name="Analyse").click()
        expect(page.locator(".heat-map")).to_have_count(8)
        with page.expect_download() as download:
            page.click("#download")
        assert len(download.value.path().read_text("utf-8").splitlines()) == 1 + 2 * 15 * 201
