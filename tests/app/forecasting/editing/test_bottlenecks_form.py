import re

import pytest

from tests.support.example import OUTBOUND, publish_outbound
from tests.support.site import SATURDAY, TOMEI, inputs_of

EDIT = "/operator/corridors/tomei-outbound/edit"
YAMATO = {"name.en": "Yamato tunnel", "km": "24.5", "capacity_vph": "5200"}


@pytest.fixture
def outbound(sqlite_site):
    publish_outbound(sqlite_site.context)
    return sqlite_site


def form_of(page):
    areas = re.findall(r'<textarea[^>]* name="(.*?)".*?>(.*?)</textarea>', page.text)
    return inputs_of(page) | dict(areas)


def save(site, changes, path=EDIT, without=()):
    console = site.console()
    form = form_of(console.get(path)) | changes
    return console.post(path, data={n: text for n, text in form.items() if n not in without})


def row(number, fields):
    return {f"bottlenecks.{number}.{name}": text for name, text in fields.items()}


def listed(site, road=OUTBOUND):
    return site.anyone.get(road).json()["bottlenecks"]


def test_saving_the_form_untouched_changes_nothing(outbound):
    before = outbound.anyone.get(OUTBOUND).json()
    assert "Saved." in save(outbound, {}).text
    assert outbound.anyone.get(OUTBOUND).json() == before


def test_a_figure_that_is_typed_or_confirmed_is_no_longer_assumed(outbound):
    changes = {"bottlenecks.0.capacity_vph": "5100"}
    save(outbound, changes, without=["bottlenecks.1.assumed.through_share"])
    assumed = [each["assumed"] for each in listed(outbound)]
    assert assumed == [["background_vph"], ["capacity_vph", "background_vph"]]


def test_a_new_bottleneck_takes_its_place_and_can_be_removed(outbound):
    merge = {
        "merge.name.en": "Side",
        "merge.km": "20",
        "merge.mainline_capacity_vph": "4000",
    }
    save(outbound, row(2, YAMATO | merge))
    yamato, ayase, _ = listed(outbound)
    assert (yamato["id"], yamato["merge"]["km"], ayase["id"]) == ("yamato-tunnel", 20, "ayase")
    assert (yamato["assumed"], ayase["assumed"][-1]) == (["background_vph"], "through_share")
    save(outbound, {"bottlenecks.0.remove": "true"})
    assert [each["id"] for each in listed(outbound)] == ["ayase", "hadano-nakai"]


def test_a_second_bottleneck_leaves_the_first_its_baselines(sqlite_site):
    before = sqlite_site.forecast()["baseline_total_delay_vh"]
    save(sqlite_site, row(1, YAMATO | {"km": "68"}), "/operator/corridors/tomei-inbound/edit")
    assert len(listed(sqlite_site, TOMEI)) == 2
    delays = [b["baseline_total_delay_vh"] for b in sqlite_site.forecast(SATURDAY)["bottlenecks"]]
    assert delays == [0, pytest.approx(before, rel=0.01)]


def test_a_bottleneck_with_a_published_queue_cannot_be_removed(outbound):
    page = save(outbound, {"bottlenecks.1.remove": "true"})
    assert "would no longer fit" in page.text
    assert form_of(page)["bottlenecks.1.id"] == "hadano-nakai"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("bottlenecks.1.through_share", "80", "must be 1 or less"),
        ("bottlenecks.1.background_vph", "1 x " * 12, "Enter a number."),
        ("bottlenecks.1.id", "ayase", "Two bottlenecks have the id"),
        ("bottlenecks.1.km", "28.8", "a post of its own"),
        ("bottlenecks.0.km", "", "This is required."),
    ],
)
def test_a_mistake_links_to_its_field(outbound, name, text, message):
    page = save(outbound, {name: text})
    assert message in page.text.partition(f'<a href="#{name}">')[2].partition("</a>")[0]
    assert form_of(page)[name] == text.strip()
