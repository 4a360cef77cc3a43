"""What is known of the device that sends an answer (Akahane and Katoh, Table 1)."""

import datetime as dt
from dataclasses import dataclass
from urllib.parse import urlsplit


@dataclass(frozen=True)
class Visitor:
    device: str
    visits: int
    previous_access_at: dt.datetime | None
    referrer: str | None
    address_hash: str
    network: str
    proxy: str | None = None
    claimed_address_hash: str | None = None
    claimed_network: str | None = None


def outside_referrer(referrer: str, own_host: str) -> str | None:
    """Another site's address without its credentials, query and fragment."""
    try:
        parts = urlsplit(referrer)
    except ValueError:
        return None
    host = parts.netloc.rpartition("@")[2]
    if not parts.scheme or not host or host == own_host or not referrer.isprintable():
        return None
    return f"{parts.scheme}://{host}{parts.path}"[:300]
