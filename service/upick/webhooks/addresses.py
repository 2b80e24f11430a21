"""Where a webhook may point. A WMS is usually on the LAN, so private addresses are allowed.

Link-local ones are not, since that is where a cloud machine hands out its own credentials.
"""

import socket
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

import httpx

# IPv6 networks whose last 32 bits are an IPv4 address: compatible, mapped, translated, and both of NAT64.
_WRAPPERS = tuple(
    map(ip_network, ("::/96", "::ffff:0:0/96", "::ffff:0:0:0/96", "64:ff9b::/96", "64:ff9b:1::/48"))
)
# The same service, where clouds put it outside the link-local networks.
_METADATA = frozenset(map(ip_address, ("fd00:ec2::254", "fd20:ce::254", "100.100.100.200")))


class AddressRefused(ValueError):
    pass


def check_address(text: str) -> None:
    address = ip_address(text.partition("%")[0])
    forms: list[IPv4Address | IPv6Address | None] = [address]
    if isinstance(address, IPv6Address) and not address.is_loopback:
        forms += [address.sixtofour, *(address.teredo or ())]
        if any(address in network for network in _WRAPPERS):
            forms.append(IPv4Address(address.packed[-4:]))
    for form in filter(None, forms):
        if form.is_link_local or form in _METADATA:
            raise AddressRefused(f"{address} is a link-local or metadata address, where no webhook may go")
        if form.is_multicast or form.is_unspecified:
            raise AddressRefused(f"{address} is not the address of one machine")


def checked_url(text: str) -> str:
    """As far as can be told without looking a name up. That is done, and checked, for every delivery."""
    try:
        url = httpx.URL(text)
        host = url.raw_host.decode()
        # Some faults in a name show only once it is decoded.
        is_whole = url.scheme in ("http", "https") and url.host and 0 < (url.port or 80) < 2**16
    except (httpx.InvalidURL, UnicodeError):
        is_whole = False
    if not is_whole:
        raise ValueError("it must be a whole address that starts with http:// or https://")
    if ":" in host:
        check_address(host)
    # As resolvers do, this reads an IPv4 address that is written as one number, or in hexadecimal.
    with suppress(OSError):
        check_address(socket.inet_ntoa(socket.inet_aton(host.removesuffix("."))))
    return text
