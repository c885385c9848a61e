"""The names by which the server is reached, and the addresses of its clients."""

import ipaddress
from collections.abc import Iterable
from contextlib import suppress


def host_names(entries: Iterable[str]) -> list[str]:
    """The names in `FORNADA_HOSTS`, whose entries may be typed with spaces, a scheme or a port."""
    return [without_port(address) for address in _addresses(entries)]


def trusted_origins(entries: Iterable[str], *, https: bool) -> list[str]:
    """Where forms may be sent from. With these, a proxy need not pass the browser's `Host` header on."""
    scheme = "https" if https else "http"
    return [f"{scheme}://{'*' * each.startswith('.')}{each}" for each in _addresses(entries) if each != "*"]


def ip_address(forwarded: str) -> str | None:
    """The address in an entry of `X-Forwarded-For`, which some proxies write with a port. None if it is not one."""
    for text in (forwarded.strip(), without_port(forwarded.strip()).strip("[]")):
        with suppress(ValueError):
            return str(ipaddress.ip_address(text.partition("%")[0]))
    return None


def without_port(address: str) -> str:
    name, colon, port = address.rpartition(":")
    return name if colon and port.isdigit() else address


def _addresses(entries: Iterable[str]) -> list[str]:
    addresses = (entry.strip().lower().rpartition("://")[2].partition("/")[0] for entry in entries)
    return [address for address in addresses if address]
