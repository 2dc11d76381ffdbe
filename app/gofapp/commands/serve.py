"""Serve the dashboards."""

import argparse

from gofapp.commands.arguments import whole_number
from gofcore.errors import InputError

# When a class arrives at once, Bokeh's 15 seconds would discard pages and build them again.
_TIME_TO_CONNECT_MS = 90_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--address", default="127.0.0.1", help="(default: 127.0.0.1, this computer only)")
    add("--port", type=whole_number(1, 65_535), default=5006, help="(default: 5006)")
    add("--no-browser", action="store_true", help="do not open a browser")
    add(
        "--allow-origin",
        metavar="HOST",
        action="append",
        default=[],
        help="a name by which others reach this computer; may be repeated",
    )


def run(arguments: argparse.Namespace) -> None:
    import panel as pn

    from gofapp.shell.frame import create_app
    from gofapp.shell.warm_up import warm_up

    hosts = origins(arguments.address, arguments.port, arguments.allow_origin)
    warm_up()
    try:
        pn.serve(
            create_app,
            address=arguments.address,
            port=arguments.port,
            websocket_origin=hosts,
            show=not arguments.no_browser,
            title="gofcore",
            unused_session_lifetime_milliseconds=_TIME_TO_CONNECT_MS,
        )
    except OSError as error:
        raise InputError(
            f"Cannot serve on {arguments.address}, port {arguments.port}: {error.strerror}. "
            "Try another --port or --address."
        ) from None


def origins(address: str, port: int, allowed: list[str]) -> list[str]:
    """The hosts that a page may connect from. A bare name also covers a proxy in front."""
    names = [host.split("://")[-1].rstrip("/") for host in allowed]
    for name in names:
        host, colon, number = name.partition(":")
        if not host or (colon and not number.isdecimal()):
            raise InputError(f"--allow-origin needs HOST or HOST:PORT; got {name!r}.")
    bare = [name for name in ("localhost", "127.0.0.1", address, *names) if ":" not in name]
    return list(dict.fromkeys([*(f"{name}:{port}" for name in bare if name), *names]))
