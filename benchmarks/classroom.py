"""Thirty visitors on one local server, each moving a slider every few seconds for a minute.

Run it on a quiet machine: python -m benchmarks.classroom

Thirty browsers would take the server's cores, so the visitors speak Bokeh's protocol themselves:
they load the page and its document, send what a slider sends, and read what comes back.
"""

import asyncio
import itertools
import json
import re
import time
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

import gofapp
from benchmarks.app_server import running
from gofapp.parts.slots import paragraphs

VISITORS, SECONDS, PAUSE, PATIENCE = 30, 60, (2.0, 5.0), 60
SLIDERS: dict[str, list[float]] = {
    "theta": [step / 20 for step in range(-19, 20)],
    "h0": [step / 200 for step in range(1, 81)],
    "d": list(range(1, 21)),
    "q": list(range(16)),
}
TEXTS = ("t_n_text", "neyman_text", "orders_text", "sigma2_text")


def models_in(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and "attributes" in node:
        yield node
    for child in (
        node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    ):
        yield from models_in(child)


class Visitor:
    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self.settings = {name: gofapp.Settings.param[name].default for name in SLIDERS}
        self.waits: list[tuple[float, float]] = []
        self.texts: dict[str, str] = defaultdict(str)
        self.ids: dict[str, str] = {}
        self.numbers = itertools.count()
        self.first_picture_at: float | None = None

    async def arrive(self, address: str) -> None:
        page = await AsyncHTTPClient().fetch(address, request_timeout=PATIENCE)
        token = re.findall(r'"token":"([^"]+)"', page.body.decode())[0]
        url = address.replace("http", "ws") + "/ws"
        self.socket = await websocket_connect(url, subprotocols=["bokeh", token])
        await self.receive()
        self.send("PULL-DOC-REQ", {})
        for model in models_in(await self.receive()):
            for name in model["attributes"].get("css_classes", []):
                self.ids[name] = model["attributes"].get("data", model)["id"]
        self.listening = asyncio.create_task(self.listen())
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        await self.change({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready})

    async def work(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            await asyncio.sleep(self.rng.uniform(*PAUSE))
            name = str(self.rng.choice(list(SLIDERS)))
            others = [value for value in SLIDERS[name] if value != self.settings[name]]
            self.settings[name] = value = others[self.rng.integers(len(others))]
            target = {"id": self.ids[f"control-{name}"]}
            event = {"kind": "ModelChanged", "model": target, "attr": "value", "new": value}
            self.waits.append(await self.change(event))

    async def change(self, event: dict[str, Any]) -> tuple[float, float]:
        """Seconds until the first new plot, and until the page is up to date."""
        start, self.first_picture_at = time.monotonic(), None
        self.send("PATCH-DOC", {"events": [event]})
        # The status is sent before the plots that it speaks of, and only when it changes.
        while not (self.first_picture_at and "Up to date" in self.texts[self.ids["status"]]):
            if self.listening.done():
                self.listening.result()
            if time.monotonic() - start > PATIENCE:
                raise TimeoutError(f"No answer to {event}.")
            await asyncio.sleep(0.01)
        return self.first_picture_at - start, time.monotonic() - start

    async def listen(self) -> None:
        while True:
            for news in (await self.receive()).get("events", []):
                if news.get("attr") == "object":
                    self.texts[news["model"]["id"]] = news["new"]
                if news["kind"] == "ColumnDataChanged" or news.get("attr") == "data":
                    self.first_picture_at = self.first_picture_at or time.monotonic()

    def send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(next(self.numbers)), "msgtype": kind}, {}, content):
            self.socket.write_message(json.dumps(part))

    async def receive(self) -> Any:
        async def frame() -> Any:
            data = await self.socket.read_message()
            if data is None:
                raise ConnectionError("The server closed the connection.")
            return data

        header, _, content = [json.loads(await frame()) for _ in range(3)]
        for _ in range(2 * header.get("num_buffers", 0)):
            await frame()
        if header["msgtype"] == "ERROR":
            raise RuntimeError(content)
        return content

    def ends_on_its_own_settings(self) -> bool:
        expected = gofapp.NullPage(**self.settings).results()
        return all(
            self.texts[self.ids[f"slot-{name}"]] == paragraphs(expected[name]) for name in TEXTS
        )


def report(label: str, visitors: list[Visitor]) -> np.typing.NDArray[np.float64]:
    waits = np.array([wait for visitor in visitors for wait in visitor.waits])
    (first, full), (first_95, full_95) = figures = np.quantile(waits, [0.5, 0.95], axis=0)
    print(
        f"{label}, {len(waits)} moves: first picture {first:.2f} s (95%: {first_95:.2f}), "
        f"all replications {full:.2f} s (95%: {full_95:.2f})"
    )
    return figures


async def lesson(address: str, server: psutil.Process) -> None:
    alone = Visitor(VISITORS)
    await alone.arrive(address)
    await alone.work(SECONDS / 2)
    baseline, memory = report("one visitor", [alone]), [server.memory_info().rss]

    visitors, start = [Visitor(seed) for seed in range(VISITORS)], time.monotonic()
    await asyncio.gather(*(visitor.arrive(address) for visitor in visitors))
    print(
        f"{VISITORS} visitors who arrive at once are all served in {time.monotonic() - start:.0f} s"
    )
    memory.append(server.memory_info().rss)
    await asyncio.gather(*(visitor.work(SECONDS) for visitor in visitors))
    await asyncio.sleep(min(PAUSE))
    memory.append(server.memory_info().rss)
    ratio = report(f"{VISITORS} visitors", visitors) / baseline
    print(f"median first picture: {ratio[0, 0]:.1f} times one visitor's")
    print("server memory alone, after arrival, at the end:", *(f"{m / 1e6:.0f} MB" for m in memory))
    right = sum(visitor.ends_on_its_own_settings() for visitor in visitors)
    print(f"views that end on their visitor's last setting: {right} of {VISITORS}")


if __name__ == "__main__":
    with running() as (server_address, pid):
        asyncio.run(lesson(server_address, psutil.Process(pid)))
