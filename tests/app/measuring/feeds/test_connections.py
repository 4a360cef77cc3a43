"""Certificates and proxies. Every server and proxy here is the test's own, on loopback."""

import base64
import gc
import json
import os
import shutil
import socket
import socketserver
import ssl
import subprocess
import threading

import httpx2
import pytest

from app.base.jobs.kinds import Job
from app.console.maintenance.backups import back_up
from app.measuring.feeds.connections import proxy_for
from app.measuring.feeds.download import download
from app.measuring.feeds.fetching import FETCH
from app.measuring.feeds.sources import Source
from tests.support.feeds import BODY, SET, failure_of, feed_server, state, with_set
from tests.support.needs import unavailable
from tests.support.site import fields_at_fault, inputs_of

# Only the proxy is told this name. It is never looked up.
BEHIND_PROXY = "feed.invalid"


@pytest.fixture(scope="module")
def pems(tmp_path_factory):
    """Self-signed certificates, with their keys."""
    folder = tmp_path_factory.mktemp("pems")
    openssl = shutil.which("openssl") or unavailable("OpenSSL's command is not installed")
    for name in ("server", "client", "stranger"):
        words = (
            f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name} "
            f"-addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.crt"
        )
        subprocess.run([openssl, *words.split()], cwd=folder, check=True, capture_output=True)
    words = "pkey -in client.key -aes128 -passout pass:word -out locked.key"
    subprocess.run([openssl, *words.split()], cwd=folder, check=True)
    return folder


@pytest.fixture(autouse=True)
def _no_settings(monkeypatch):
    for name in list(os.environ):
        if name.upper().endswith("_PROXY") or name.startswith("SSL_CERT"):
            monkeypatch.delenv(name)


@pytest.fixture
def secure(pems, monkeypatch):
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=pems / "client.crt")
    tls.load_cert_chain(pems / "server.crt", pems / "server.key")
    monkeypatch.setenv("SSL_CERT_FILE", str(pems / "server.crt"))
    with feed_server(tls) as server:
        server.answer, server.tls = (200, {}, BODY), tls
        yield server


def identity(pems, certificate="client", key="client"):
    return {
        "client_certificate": (pems / f"{certificate}.crt").read_text(),
        "client_key": (pems / f"{key}.key").read_text(),
    }


def test_https_needs_a_trusted_certificate(secure, pems, monkeypatch):
    assert download(Source(url=secure.url), {}).pages[0].data == BODY
    monkeypatch.setenv("SSL_CERT_FILE", str(pems / "stranger.crt"))
    assert "not trusted" in failure_of(secure.url)
    monkeypatch.setenv("SSL_CERT_FILE", str(pems / "absent"))
    assert "SSL_CERT_FILE" in failure_of(secure.url)
    assert len(secure.requests) == 1


def test_a_server_may_ask_for_a_client_certificate(secure, pems):
    secure.tls.verify_mode = ssl.CERT_REQUIRED
    assert download(Source(url=secure.url, **identity(pems)), {}).pages[0].data == BODY
    assert "client certificate" in failure_of(secure.url)
    assert "client certificate" in failure_of(secure.url, **identity(pems, "stranger", "stranger"))
    assert len(secure.requests) == 1


def test_a_client_key_is_kept_and_never_shown(sqlite_site, secure, pems, caplog, tmp_path):
    secure.tls.verify_mode = ssl.CERT_REQUIRED
    caplog.set_level("DEBUG")
    site, page, given = with_set(sqlite_site), "/operator/detectors/road/feed", identity(pems)
    console = site.console()
    files = [("client_certificate", (name, text)) for name, text in sorted(given.items())[::-1]]
    shown = [console.post(f"{page}/fetching", data=given | {"url": "a"}).text]
    saved = console.post(f"{page}/fetching", data={"url": secure.url}, files=files)
    console.post(f"{page}/fetching", data=inputs_of(saved)).raise_for_status()
    # Here, since a job's process does not have this test's environment.
    FETCH.run(site.context, Job("", FETCH.name, "road", "system", {}, "", has_written=False))
    found = state(site)
    assert (found["reason"], found["fetching"]["has_client_certificate"]) == (None, True)
    back_up(site.context.database, tmp_path / "backup.db")
    shown += [saved.text, json.dumps(found), console.get("/operator/audit").text, caplog.text]
    shown += [repr(Source(url=secure.url, **given)), str((tmp_path / "backup.db").read_bytes())]
    assert [text for text in shown if given["client_key"].splitlines()[2][:30] in text] == []

    console.post(f"{page}/fetching", data={"url": f"{secure.url}/new"})
    assert not state(site)["fetching"]["has_client_certificate"]


def test_an_unusable_client_certificate_is_refused_at_once(sqlite_site, secure, pems):
    site, whole = with_set(sqlite_site), identity(pems)
    for given, field in [
        (identity(pems, key="stranger"), "client_certificate"),
        (identity(pems, key="locked"), "client_certificate"),
        (whole | {"client_key": None}, "client_certificate"),
        (whole | {"client_certificate": None}, "client_certificate"),
        ({"client_certificate": "証明書"}, "client_certificate"),
        (whole | {"url": secure.url.replace("https", "http")}, "url"),
    ]:
        reply = site.operator.put(f"{SET}/fetching", json={"url": secure.url} | given)
        assert (fields_at_fault(reply), "BEGIN" in reply.text) == ([field], False)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_proxys_refusal_is_told_from_the_servers(monkeypatch, scheme):
    with feed_server() as proxy:
        monkeypatch.setenv("ALL_PROXY", proxy.url.replace("//", "//me:word@"))
        proxy.answer = 407, {"Proxy-Authenticate": "Basic"}, b""
        assert "proxy asks for a user" in failure_of(f"{scheme}://{BEHIND_PROXY}/")
        sent = proxy.requests[0][1]["Proxy-Authorization"]
        assert base64.b64decode(sent.split()[1]) == b"me:word"
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("ALL_PROXY", f"127.0.0.1:{deaf.getsockname()[1]}")
        assert "proxy could not be reached" in failure_of(f"{scheme}://{BEHIND_PROXY}/")


# After a failed SOCKS handshake, the library leaves its socket to the garbage collector.
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_all_proxy_may_be_socks(monkeypatch):
    class Socks(socketserver.BaseRequestHandler):
        """It plays the server too."""

        def handle(self):
            for reply in replies:
                heard.append(self.request.recv(4096))
                self.request.sendall(reply)

    greeting, connected = b"\5\0", b"\5\0\0\1" + bytes(6)
    with socketserver.TCPServer(("127.0.0.1", 0), Socks) as proxy:
        monkeypatch.setenv("ALL_PROXY", f"socks5h://127.0.0.1:{proxy.server_address[1]}")
        heard, replies = [], [greeting, connected, b"HTTP/1.0 200 OK\r\n\r\n" + BODY]
        threading.Thread(target=proxy.handle_request, daemon=True).start()
        assert download(Source(url=f"http://{BEHIND_PROXY}/"), {}).pages[0].data == BODY
        assert BEHIND_PROXY.encode() in heard[1]
        replies = [b"no SOCKS here"]
        threading.Thread(target=proxy.handle_request, daemon=True).start()
        assert "proxy did not connect" in failure_of(f"http://{BEHIND_PROXY}/")
    gc.collect()


def test_a_proxy_setting_counts_only_where_it_applies(monkeypatch):
    monkeypatch.setenv("ALL_PROXY", "socks4://me:word@127.0.0.1:1")
    monkeypatch.setenv("HTTPS_PROXY", "127.0.0.1:2")
    monkeypatch.setenv("NO_PROXY", "inside.invalid, 192.0.2.0/24")
    assert proxy_for(httpx2.URL(f"https://{BEHIND_PROXY}")).url.port == 2
    for host in ("a.inside.invalid", "192.0.2.7:81", "localhost"):
        assert proxy_for(httpx2.URL(f"http://{host}")) is None
    assert failure_of(f"http://{BEHIND_PROXY}").startswith("ALL_PROXY must begin")
