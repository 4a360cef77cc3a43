import pytest

from app.forecasting.corridors.names import Name
from app.forecasting.publishing.heads import bottlenecks_named
from tests.support.commands import call_command
from tests.support.corridors import queue
from tests.support.example import OUTBOUND, publish_outbound
from tests.support.needs import PUBLIC_DATA
from tests.support.site import column, fields_at_fault, inputs_of

CONSOLE = "/operator/corridors/tomei-outbound"
DATE = "2027-08-05"
ANNOUNCED = {"start": "05:00", "peak": "07:00", "peak_km": 20, "end": "17:00"}
QUEUE = queue(("05:00", 0), ("07:00", 20), ("17:00", 0))
REAL_ANNOUNCEMENTS = PUBLIC_DATA / "tomei-announced-forecasts.csv"


@pytest.fixture
def outbound(sqlite_site):
    publish_outbound(sqlite_site.context)
    return sqlite_site


def announce(site, bottleneck, **options):
    body = ANNOUNCED | {"bottleneck": bottleneck}
    return site.operator.put(f"{OUTBOUND}/announcements/{DATE}", json=body, params=options)


def upload(site, data, **options):
    files = {"file": ("f.csv", data)}
    return site.operator.post(f"{OUTBOUND}/baselines", files=files, params=options)


def stored(site, date=DATE):
    return site.operator.get(f"{OUTBOUND}/baselines/{date}").json().get("bottlenecks")


def announcements(*heads):
    rows = "".join(f"{DATE},{head},5:00,7:00,20,17:00\n" for head in heads)
    return f"date,head,start,peak,peak_km,end\n{rows}"


@pytest.mark.parametrize(
    ("head", "found"),
    [
        ("b", ["b"]),
        ("綾瀬スマートＩＣ付近", ["a"]),
        ("near AYASE interchange", ["a"]),
        ("大和トンネル附近", ["b"]),
        ("大和IC付近", []),
        ("Hadano IC", ["c"]),
        ("Hadano", ["c", "d"]),
        ("付近", []),
    ],
)
def test_a_head_is_known_by_its_id_or_either_name(head, found):
    names = {
        "a": Name(en="Ayase", ja="綾瀬"),
        "b": Name(ja="大和トンネル"),
        "c": Name(en="Hadano IC"),
        "d": Name(en="Hadano Smart IC"),
    }
    assert bottlenecks_named(names, head) == found


def test_announcing_one_bottleneck_keeps_the_others(site):
    publish_outbound(site.context)
    assert fields_at_fault(announce(site, "")) == ["bottleneck"]
    assert fields_at_fault(announce(site, "yamato")) == ["bottleneck"]
    announce(site, "hadano-nakai")
    preview = announce(site, "綾瀬", preview=True).json()
    assert stored(site) == {"hadano-nakai": QUEUE}
    assert announce(site, "ayase").json() == preview
    assert stored(site) == {"ayase": QUEUE, "hadano-nakai": QUEUE}
    (warning,) = announce(site, "ayase", clear_others=True).json()["warnings"]
    assert "Hadano-Nakai IC is removed" in warning
    assert stored(site) == {"ayase": QUEUE}


def test_a_queue_that_was_published_after_the_preview_is_kept_too(outbound):
    console, typed = outbound.console(), ANNOUNCED | {"date": DATE, "bottleneck": "ayase"}
    preview = console.post(f"{CONSOLE}/publish/announcement", data=typed)
    announce(outbound, "hadano-nakai")
    console.post(f"{CONSOLE}/publish", data=inputs_of(preview))
    assert stored(outbound) == {"ayase": QUEUE, "hadano-nakai": QUEUE}
    again = console.post(f"{CONSOLE}/publish/announcement", data=typed).text
    assert "Tokyo → Numazu" in again
    assert 'Hadano-Nakai IC <strong>20.0&nbsp;km</strong> <span class="tag">Kept' in again


def test_the_preview_says_when_a_forecast_from_history_is_replaced(outbound):
    measured = {"measured": {"km": [0, 50], "minutes": [[45] * 24]}}
    assert outbound.operator.put(f"{OUTBOUND}/baselines/{DATE}", json=measured).is_success
    typed = ANNOUNCED | {"date": DATE, "bottleneck": "ayase"}
    preview = outbound.console().post(f"{CONSOLE}/publish/announcement", data=typed)
    assert "replaces a forecast from history" in preview.text
    assert "replaces a forecast from history" in announce(outbound, "ayase").json()["warnings"][0]


def test_an_unknown_head_is_refused_until_it_is_mapped_or_skipped(outbound):
    data = announcements("秦野中井IC付近", "大和トンネル付近", "都夫良野トンネル")
    detail = upload(outbound, data).json()["detail"]
    assert (
        "row 3, column “head”: No one bottleneck is named “大和トンネル付近”, “都夫良野" in detail
    )
    for bad in (["大和トンネル"], ["大和トンネル=x"], ["x=ayase", "x=hadano-nakai"]):
        assert fields_at_fault(upload(outbound, data, map_head=bad)) == ["map_head"]
    assert stored(outbound) is None
    reply = upload(outbound, data, map_head=["大和トンネル＝ayase", "都夫良野トンネル="]).json()
    assert "those of 都夫良野トンネル passed over" in reply["notes"][1]
    assert stored(outbound) == {"ayase": QUEUE, "hadano-nakai": QUEUE}


def test_two_heads_of_one_bottleneck_cannot_share_a_date(outbound):
    detail = upload(outbound, announcements("ayase", "綾瀬付近")).json()["detail"]
    assert f"Ayase Smart IC: {DATE} is announced twice" in detail


def test_rows_without_a_head_need_a_bottleneck(outbound):
    data = f"date,time,queue_km\n{DATE},5:00,0\n{DATE},7:00,20\n{DATE},17:00,0"
    assert fields_at_fault(upload(outbound, data)) == ["bottleneck"]
    assert "The cell is empty" in upload(outbound, announcements("")).json()["detail"]
    contrary = upload(outbound, announcements("hadano-nakai"), bottleneck="ayase")
    assert fields_at_fault(contrary) == ["bottleneck"]
    upload(outbound, data, bottleneck="ayase")
    assert stored(outbound) == {"ayase": QUEUE}
    upload(outbound, announcements("X", "Y"), head="y", bottleneck="hadano-nakai")
    assert stored(outbound) == {"ayase": QUEUE, "hadano-nakai": QUEUE}


@pytest.mark.parametrize("kind", ["announcements", "queue-lengths", "travel-times", "demand"])
def test_every_sample_file_gives_each_bottleneck_its_queue(outbound, kind):
    sample = outbound.operator.get(f"{OUTBOUND}/samples/{kind}", params={"date": DATE}).content
    forecast = upload(outbound, sample).json()["forecasts"][0]
    assert (list(stored(outbound)), forecast["warnings"]) == (["ayase", "hadano-nakai"], [])
    met = [queue for queues in column(forecast, "queues") for queue in queues]
    longest = [max(q["km"] for q in met if q["bottleneck"] == head) for head in stored(outbound)]
    assert longest == pytest.approx([14.4, 10.7], abs=1.5)


def test_travel_times_must_start_before_their_bottleneck(outbound):
    rows = "".join(f"{DATE},{hour}:00,ayase,Atsugi,20\n" for hour in range(24))
    detail = upload(outbound, f"date,time,head,entry,minutes\n{rows}").json()["detail"]
    assert "row 2, column “entry”: Atsugi is past the bottleneck Ayase" in detail


def test_the_console_and_the_command_map_heads(outbound, tmp_path):
    (path := tmp_path / "f.csv").write_text(announcements("X", "Y"))
    form = {"map_head": "X=ayase\r\n\r\nY=", "bottleneck": ""}
    console, files = outbound.console(), {"file": ("f.csv", path.read_bytes())}
    preview = console.post(f"{CONSOLE}/publish/file", data=form, files=files)
    console.post(f"{CONSOLE}/publish", data=inputs_of(preview))
    arguments = ["tomei-outbound", path, "--map-head", "X=", "--map-head", "Y=hadano-nakai"]
    url = outbound.context.settings.database_url
    assert "kept ayase" in call_command("baselines", "import", *arguments, database_url=url).stderr
    assert stored(outbound) == {"ayase": QUEUE, "hadano-nakai": QUEUE}


@pytest.mark.skipif(
    not REAL_ANNOUNCEMENTS.exists(), reason="the public data is not beside the project"
)
def test_real_announcements_go_to_their_heads(outbound):
    reply = upload(outbound, REAL_ANNOUNCEMENTS.read_bytes(), direction="down").json()
    assert {f["date"]: list(stored(outbound, f["date"])) for f in reply["forecasts"]} == {
        "2023-04-29": ["ayase", "hadano-nakai"],
        "2023-04-30": ["ayase"],
        "2024-04-30": ["ayase"],
        "2024-05-03": ["hadano-nakai"],
        "2024-05-04": ["ayase", "hadano-nakai"],
    }
    assert stored(outbound, "2023-04-29")["ayase"] == QUEUE
