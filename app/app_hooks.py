"""Bokeh calls this when `panel serve app` starts."""

from gofapp.shell.warm_up import warm_up


def on_server_loaded(server_context: object) -> None:
    warm_up()
