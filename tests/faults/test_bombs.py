"""Input that is huge, deep or packed is refused by a server that has little memory."""

import gzip
import io
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from openpyxl import Workbook

from tests.support.example import serving_example
from tests.support.servers import as_typed
from tests.support.site import AUTHORISED, TOKEN, TOMEI

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")

MEMORY_CAP = 1_500_000_000
JSON = {"Content-Type": "application/json"}
UPLOADS = [
    f"{TOMEI}/baselines",
    f"{TOMEI}/actuals",
    "/api/v1/detectors/a/imports?timezone=UTC",
    "/api/v1/sags/oguchi/screen",
    "/api/v1/sags/decomposition/analyse",
]


def packed_zeros():
    """Four gigabytes."""
    return gzip.compress(b"0" * 100_000_000) * 40


def workbook_with(change):
    plain, changed = io.BytesIO(), io.BytesIO()
    book = Workbook()
    book.active["A1"] = 1
    book.save(plain)
    with (
        zipfile.ZipFile(plain) as source,
        zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            data = source.read(name)
            target.writestr(name, change(data) if "sheet1" in name else data)
    return changed.getvalue()


def far_corner():
    return workbook_with(
        lambda xml: xml.replace(b'r="A1"', b'r="XFD999999999"').replace(b'r="1"', b'r="999999999"')
    )


def nested_entities():
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    return f'<!DOCTYPE a [<!ENTITY e0 "x">{levels}]><LandXML>&e10;</LandXML>'.encode()


def deep_xml():
    return b"<LandXML>" + b"<a>" * 200_000 + b"</a>" * 200_000 + b"</LandXML>"


def one_endless_row():
    return b"," * 15_000_000


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    with (
        serving_example(tmp_path_factory.mktemp("bombs"), operator_token=TOKEN) as server,
        server.client(headers=AUTHORISED) as client,
    ):
        # The processes that it starts inherit the limit.
        resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
        yield client


@pytest.mark.parametrize(
    "make", [packed_zeros, far_corner, nested_entities, deep_xml, one_endless_row]
)
def test_an_upload_is_refused(http, make):
    files = {"file": ("bomb", make())}
    replies = {path: http.post(path, files=files) for path in UPLOADS}
    assert {path: r.text for path, r in replies.items() if r.status_code != 422} == {}


@pytest.mark.parametrize(
    "path", ["scenarios/revise", "scenarios/simulate", "sags/decomposition/fit"]
)
def test_a_deep_or_endless_body_is_refused(http, path):
    deep = http.post(f"/api/v1/{path}", content='{"a":' * 100_000, headers=JSON)
    endless = http.post(f"/api/v1/{path}", content=(b" " * 10**6 for _ in range(60)), headers=JSON)
    assert (deep.status_code, endless.status_code) == (400, 413)


HEADER, ROW = b"time,km,speed_kmh,flow_vph", b"\n2027-01-01T00:00,1,1,1"
BATCHES = {
    "objects": lambda: b'{"readings":[' + b"{}," * 20_000_000 + b"{}]}",
    "webtris": lambda: b'{"Rows":[' + b"[]," * 20_000_000 + b"{}]}",
    "rows": lambda: HEADER + ROW * 2_500_000,
    "one_row": lambda: b"," * 60_000_000,
    "padded_rows": lambda: HEADER + b"," * 100_000 + ROW * 5000,
    "xml": lambda: b"<a b='" + b"c" * 60_000_000,
}


def peak_bytes(process_id):
    """Of a process and of those that it started, whichever is the most."""
    folder = Path(f"/proc/{process_id}")
    with suppress(OSError, IndexError):
        children = " ".join(path.read_text() for path in folder.glob("task/*/children")).split()
        own = (folder / "status").read_text().split("VmHWM:")[1].split()[0]
        return max([1024 * int(own), *map(peak_bytes, children)])
    return 0


def test_no_batch_takes_300_mb_before_its_refusal(tmp_path):
    with (
        serving_example(tmp_path, start=as_typed, operator_token=TOKEN) as server,
        server.client(headers=AUTHORISED) as client,
        ThreadPoolExecutor(1) as sender,
    ):
        for name, make in BATCHES.items():
            path, body = "/api/v1/detectors/a/readings?timezone=UTC", gzip.compress(make(), 1)
            reply, peaks = sender.submit(client.post, path, content=body), []
            while not peaks or not reply.done():
                peaks.append(peak_bytes(server.process.pid))
                time.sleep(0.02)
            assert reply.result().status_code in (413, 422), name
            assert 0 < max(peaks) < 300_000_000, name
