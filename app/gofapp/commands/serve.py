"""Serve the dashboards."""

import argparse
import os
import threading
import time

from gofapp.commands.arguments import whole_number
from gofcore.errors import InputError

# How long a page outlives its connection. Bokeh's 15 seconds would discard pages when a class
# arrives at once, and uploads when the wifi drops.
_TIME_TO_CONNECT_MS = 90_000
# After Bokeh's five minutes a page could no longer reconnect.
_TOKEN_SECONDS = 24 * 3600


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
    add(
        "--workers",
        metavar="N",
        type=whole_number(1, 64),
        default=1,
        help="processes that share the visitors, at most one a core; opens no browser (default: 1)",
    )


def run(arguments: argparse.Namespace) -> None:
    import panel as pn

    from gofapp.shell.frame import create_app
    from gofapp.shell.warm_up import warm_up
    from gofapp.work.turns import TURNS

    hosts = origins(arguments.address, arguments.port, arguments.allow_origin)
    forking = arguments.workers > 1
    if forking:
        _end_workers_with_this_process()
        TURNS.share_with(arguments.workers)
    warm_up(forking=forking)
    try:
        pn.serve(
            {"/": create_app, "/app": create_app},
            address=arguments.address,
            port=arguments.port,
            websocket_origin=hosts,
            show=not (arguments.no_browser or forking),
            num_procs=arguments.workers,
            session_token_expiration=_TOKEN_SECONDS,
            title="gofcore",
            unused_session_lifetime_milliseconds=_TIME_TO_CONNECT_MS,
        )
    except OSError as error:
        raise InputError(
            f"Cannot serve on {arguments.address}, port {arguments.port}: {error.strerror}. "
            "Try another --port or --address."
        ) from None


def _end_workers_with_this_process() -> None:
    """Tornado's workers would go on serving after their parent is stopped."""
    if not hasattr(os, "fork"):
        raise InputError("This platform cannot fork processes, so leave out --workers.")
    parent = os.getpid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(0)

    def start_watching() -> None:
        if os.getppid() == parent:
            threading.Thread(target=watch, name="gofapp-parent", daemon=True).start()

    os.register_at_fork(after_in_child=start_watching)


def origins(address: str, port: int, allowed: list[str]) -> list[str]:
    """The hosts that a page may connect from. A bare name also covers a proxy in front."""
    names = [host.split("://")[-1].rstrip("/").lower() for host in allowed]
    for name in names:
        host, colon, number = name.partition(":")
        if not host or (colon and not number.isdecimal()):
            raise InputError(f"--allow-origin needs HOST or HOST:PORT; got {name!r}.")
    bare = [name for name in ("localhost", "127.0.0.1", address.lower(), *names) if ":" not in name]
    return list(dict.fromkeys([*(f"{name}:{port}" for name in bare if name), *names]))
