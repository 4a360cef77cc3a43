"""IP addresses and networks, as settings and headers write them."""

from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network

Networks = tuple[IPv4Network | IPv6Network, ...]


def networks_in(text: str) -> Networks:
    """Separated by commas; or `none`, or `*` for all."""
    names = {"none": "", "*": "0.0.0.0/0,::/0"}.get(text.strip(), text).split(",")
    return tuple(ip_network(name.strip(), strict=False) for name in names if name.strip())


def is_among(host: str, networks: Networks) -> bool:
    """A peer without an address, as on a Unix socket, is only among all."""
    address = parse_address(host)
    return any(address in network if address else not network.prefixlen for network in networks)


@lru_cache(maxsize=1024)
def parse_address(host: str) -> IPv4Address | IPv6Address | None:
    try:
        # A zone may be any text.
        address = ip_address(host.partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
