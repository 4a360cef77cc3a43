from types import SimpleNamespace

import pytest

from tests.support.browser import check_page


def test_a_page_that_fails_axe_is_noticed(open_page):
    page = open_page(SimpleNamespace(url=None))
    page.goto("data:text/html,<html lang=en><button></button>")
    with pytest.raises(AssertionError, match="button-name"):
        check_page(page, "unlabelled")
