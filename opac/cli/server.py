"""Run a WSGI app under waitress, and tell the librarian where to find it."""

import ipaddress
import logging
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import click

from opac.errors import OpacError


def listen(host: str, port: int) -> list[socket.socket]:
    """Return a bound socket for each IP address of `host`."""
    sockets = []
    try:
        name = None if host == "*" else host.strip("[]")
        found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
        for family, address in dict.fromkeys((entry[0], entry[4]) for entry in found):
            sockets.append(bound := socket.socket(family))
            # waitress would set SO_REUSEADDR, which on Windows lets a second server take a port that is in use.
            if sys.platform == "win32":
                bound.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
            else:
                bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            if family == socket.AF_INET6:
                bound.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            bound.bind(address)
    except (OSError, ValueError) as error:
        for bound in sockets:
            bound.close()
        reason = getattr(error, "strerror", None) or error
        raise OpacError(f"cannot listen on {host}, port {port} ({reason}); try another --host or --port") from None
    return sockets


def run_server(
    app: Callable[..., Any], sockets: list[socket.socket], *, max_body: int, open_browser: bool, advice: str = ""
) -> None:
    """Serve until Ctrl+C. `advice` is printed if only this computer can connect."""
    from waitress.server import create_server

    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a queue is normal when a class searches together
    server = create_server(app, sockets=sockets, ident="isis-opac", max_request_body_size=max_body)
    host, port, *_ = sockets[0].getsockname()
    address = ipaddress.ip_address(host)
    url = _url(("127.0.0.1" if address.version == 4 else "::1") if address.is_unspecified else host, port)
    click.echo(f"Serving on {url} (Ctrl+C stops it)")
    if address.is_unspecified:
        urls = " or ".join(_url(name, port) for name in _names_on_the_network())
        click.echo(f"The library's other computers can open {urls}")
        click.echo(f"If they cannot, allow Python, or port {port}, in this computer's firewall.")
    elif address.is_loopback and advice:
        click.echo(advice)
    if open_browser:  # in a thread, because some browsers return only when they are closed
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
    server.run()


def _url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def _names_on_the_network() -> list[str]:
    """Return this computer's IP addresses on the local network, and then its name."""
    name, addresses = socket.gethostname(), []
    with suppress(OSError, UnicodeError):
        addresses = socket.gethostbyname_ex(name)[2]
    return [*(address for address in addresses if not address.startswith(("127.", "169.254."))), name]
