"""A visitor of the opening page who speaks Bokeh's protocol, since browsers would take the cores.

It loads the page and its document, sends what a slider sends, and reads what comes back.
"""

import asyncio
import itertools
import json
import re
import time
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

PATIENCE = 120


def models_in(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and "attributes" in node:
        yield node
    for child in (
        node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    ):
        yield from models_in(child)


def _map(**entries: Any) -> dict[str, Any]:
    return {"type": "map", "entries": list(entries.items())}


class Visitor:
    def __init__(self) -> None:
        self._texts: dict[str, str] = defaultdict(str)
        self._ids: dict[str, str] = {}
        self._numbers = itertools.count()
        self._news = asyncio.Event()
        self._first_picture_at: float | None = None

    def text(self, css_class: str) -> str:
        return self._texts[self._ids[css_class]]

    async def load(self, address: str) -> None:
        """Fetch the page and its document."""
        client = AsyncHTTPClient(max_clients=1000)
        page = await client.fetch(address, request_timeout=PATIENCE)
        token = re.findall(r'"token":"([^"]+)"', page.body.decode())[0]
        url = HTTPRequest(f"ws{address.removeprefix('http')}/ws", request_timeout=PATIENCE)
        self._socket = await websocket_connect(url, subprotocols=["bokeh", token])
        await self._receive()
        self._send("PULL-DOC-REQ", {})
        for model in models_in(await self._receive()):
            attributes = model["attributes"]
            if attributes.get("class_name") == "Form":
                self._ids["form"] = model["id"]
            for name in attributes.get("css_classes", []):
                self._ids[name] = attributes.get("data", model)["id"]
        self._listening = asyncio.create_task(self._listen())

    async def show(self) -> tuple[float, float]:
        """Say that the page is drawn, which starts its simulations."""
        return await self._event("document_ready", _map())

    async def arrive(self, address: str) -> None:
        await self.load(address)
        await self.show()

    async def move(self, name: str, value: float) -> tuple[float, float]:
        moves = _map(batch=next(self._numbers), moves=[[name, value]])
        return await self._event("data_event", _map(model={"id": self._ids["form"]}, data=moves))

    async def _event(self, name: str, values: dict[str, Any]) -> tuple[float, float]:
        """Seconds until the first new plot, and until the page is up to date."""
        start, self._first_picture_at = time.monotonic(), None
        event = {"type": "event", "name": name, "values": values}
        message = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._send("PATCH-DOC", {"events": [message]})
        async with asyncio.timeout(PATIENCE):
            # The status is sent before the plots that it speaks of, and only when it changes.
            while not (self._first_picture_at and "Up to date" in self.text("status")):
                await self._news.wait()
                self._news.clear()
                if self._listening.done():
                    self._listening.result()
        return self._first_picture_at - start, time.monotonic() - start

    async def _listen(self) -> None:
        try:
            while True:
                for news in (await self._receive()).get("events", []):
                    if news.get("attr") == "object":
                        self._texts[news["model"]["id"]] = news["new"]
                    # The release sends a plot's columns.
                    if news.get("attr") in ("drawing", "data") or "ColumnData" in news["kind"]:
                        self._first_picture_at = self._first_picture_at or time.monotonic()
                self._news.set()
        finally:
            self._news.set()

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(next(self._numbers)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _receive(self) -> Any:
        async def frame() -> Any:
            data = await self._socket.read_message()
            if data is None:
                raise ConnectionError("The server closed the connection.")
            return data

        header, _, content = [json.loads(await frame()) for _ in range(3)]
        for _ in range(2 * header.get("num_buffers", 0)):
            await frame()
        if header["msgtype"] == "ERROR":
            raise RuntimeError(content)
        return content
