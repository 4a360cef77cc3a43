import pytest

from tests.support.corridors import tomei
from tests.support.site import TOMEI, inputs_of

EDIT = "/operator/corridors/tomei-inbound/edit"


def form_of(page):
    background = page.text.partition("<textarea")[2].partition(">")[2].partition("<")[0]
    return inputs_of(page) | {"bottlenecks.0.background_vph": background}


def test_saving_the_form_untouched_changes_nothing(sqlite_site):
    console = sqlite_site.console()
    assert "Saved." in console.post(EDIT, data=form_of(console.get(EDIT))).text
    assert sqlite_site.anyone.get(TOMEI).json() == tomei()


def test_a_copy_gets_ids_and_an_assumed_background(sqlite_site):
    console = sqlite_site.console()
    form = form_of(console.get("/operator/new-corridor?like=example"))
    form = {
        name: "" if ".merge." in name or name.endswith(".id") else text
        for name, text in form.items()
    }
    form |= {
        "id": "copy",
        "bottlenecks.0.background_vph": "",
        "bottlenecks.0.capacity_vph": "２,５００",
    }
    form |= {"interchanges.0.name.en": "", "interchanges.1.name.en": "Gotemba"}
    console.post("/operator/new-corridor", data=form)
    copy = sqlite_site.anyone.get("/api/v1/corridors/copy").json()
    assert [stop["id"] for stop in copy["interchanges"]][:4] == [
        "沼津",
        "gotemba",
        "gotemba-2",
        "oi-matsuda",
    ]
    (only,) = copy["bottlenecks"]
    assert (only.get("merge"), only["background_vph"][0]) == (None, 650)


def test_a_new_corridor_never_overwrites_another(sqlite_site):
    console = sqlite_site.console()
    form = form_of(console.get(EDIT)) | {"id": "tomei-inbound", "name.en": "Other"}
    assert "exists already" in console.post("/operator/new-corridor", data=form).text


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("sections.0.to_km", "40", "gap or overlap"),
        ("interchanges.3.km", "far", "Enter a number."),
        ("bottlenecks.0.merge.km", "", "This is required."),
        ("bottlenecks.0.background_vph", "1 2 3", "Give at least 24."),
    ],
)
def test_a_mistake_links_to_its_field_and_keeps_the_entries(sqlite_site, name, text, message):
    console = sqlite_site.console()
    form = form_of(console.get(EDIT)) | {name: text}
    page = console.post(EDIT, data=form)
    assert message in page.text.partition(f'<a href="#{name}">')[2].partition("</a>")[0]
    assert form_of(page) == form
