"""An upload asks for what its file leaves open, and then says how the file was read."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_page, sign_in
from tests.support.files import workbook
from tests.support.servers import serving_in_thread

ROWS = "日付,時刻,流入IC,所要時間(秒),天候\n" + "".join(
    f"2027/8/1,{hour},御殿場,{2700 + 1800 * (hour == 19)},晴\n" for hour in range(1, 25)
)
BOTH_WAYS = workbook({"説明": "Made-up values", "上り": ROWS + "※速報値", "下り": ROWS})


def upload(page, data, button="form[enctype] button"):
    page.set_input_files("#file", {"name": "f.xlsx", "mimeType": "text/csv", "buffer": data})
    page.locator(button).click()


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_each_upload_gives_an_account_of_its_file(open_page, sqlite_site, locale):
    with serving_in_thread(sqlite_site.app) as server:
        page, base = open_page(server, locale=locale), "/operator/corridors/tomei-inbound"
        sign_in(page)
        for tab in ("publish", "scores"):
            page.goto(f"{base}/{tab}")
            upload(page, BOTH_WAYS)
            expect(page.locator("#direction-error")).to_be_visible()
            check_page(page, f"files-{tab}-asked")
            page.fill("#direction", "上り")
            upload(page, BOTH_WAYS)
            expect(page.locator(".account")).to_contain_text("天候")
            check_page(page, f"files-{tab}-read")
        for tab, text, button in [
            ("calendar", "date,name,kind,memo\n2027-08-13,Obon,off,x", "form[enctype] button"),
            ("names", "name,km,memo\nGotemba,83.7,x", "[name=read]"),
        ]:
            page.goto(f"{base}/{tab}")
            upload(page, text.encode(), button)
            expect(page.locator(".account")).to_contain_text("memo")
            check_page(page, f"files-{tab}-read")
