"""How a feed's server is reached: through which proxy, and with which certificates."""

import ipaddress
import ssl
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.request import getproxies, proxy_bypass

import httpx2

from app.base.problems import Problem
from app.measuring.feeds.sources import Source
from models.errors import InputError

_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


def proxy_for(url: httpx2.URL) -> httpx2.Proxy | None:
    """Chosen here, as the library fails on any setting that it cannot use, even an unneeded one."""
    proxies = getproxies()
    name = url.scheme if url.scheme in proxies else "all"
    if name not in proxies or _is_direct(url, proxies.get("no", "")):
        return None
    address = proxies[name] if "://" in proxies[name] else f"http://{proxies[name]}"
    try:
        return httpx2.Proxy(address.replace("socks://", "socks5://", 1))
    except (httpx2.InvalidURL, ValueError):
        raise Problem(
            "%(name)s must begin with http://, https:// or socks5://, and name a host.",
            status=502,
            name=f"{name.upper()}_PROXY",
        ) from None


def _is_direct(url: httpx2.URL, exceptions: str) -> bool:
    for network in exceptions.split(","):
        with suppress(ValueError):
            if ipaddress.ip_address(url.host) in ipaddress.ip_network(network.strip(), False):
                return True
    is_for_all = "*" in map(str.strip, exceptions.split(","))
    return is_for_all or url.host in _THIS_MACHINE or bool(proxy_bypass(url.netloc.decode()))


def certificates_for(source: Source) -> ssl.SSLContext:
    """Those that are trusted, and the feed's own."""
    try:
        context = httpx2.create_ssl_context()
    except OSError:
        raise Problem("SSL_CERT_FILE names no file of certificates.", status=502) from None
    load_client_certificate(context, source)
    return context


def load_client_certificate(context: ssl.SSLContext, source: Source) -> None:
    if not source.client_certificate:
        return
    # OpenSSL reads a key only from a file. Nobody else can open this folder.
    with tempfile.TemporaryDirectory() as folder:
        text = f"{source.client_certificate}\n{source.client_key or ''}\n"
        (path := Path(folder) / "client.pem").write_bytes(text.encode("ascii", "ignore"))
        try:
            # Without a password, OpenSSL would ask for one at the terminal.
            context.load_cert_chain(path, password=b"")
        except ssl.SSLError:
            raise InputError(
                "Give a certificate and its own key, in PEM form and without a passphrase.",
                field="client_certificate",
            ) from None
