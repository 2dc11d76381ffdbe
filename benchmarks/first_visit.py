"""The first visit after installation, while code compiles, beside a visit to a restarted server.

Run it on a quiet machine: python -m benchmarks.first_visit
"""

import asyncio
import os
import tempfile
import time

from tornado.httpclient import AsyncHTTPClient

from benchmarks.app_server import running
from benchmarks.visitor import Visitor


async def visit(address: str) -> dict[str, float]:
    """Meanwhile ask for a small file again and again, which shows whether the server freezes."""
    visitor, start, stalls = Visitor(), time.monotonic(), [0.0]
    await visitor.load(address)
    page = time.monotonic() - start
    arrival = asyncio.create_task(visitor.show())
    while not arrival.done():
        asked = time.monotonic()
        await AsyncHTTPClient().fetch(f"{address}/static/extensions/panel/css/button.css")
        stalls.append(time.monotonic() - asked)
        await asyncio.sleep(0.02)
    await arrival
    return {"page": page, "plots": time.monotonic() - start, "longest stall": max(stalls)}


def main() -> None:
    runs = []
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        for _run in ("empty cache", "filled cache"):
            with running() as server:
                runs.append(asyncio.run(visit(server.address)))
    first, later = runs
    for name, seconds in first.items():
        print(f"{name}: {seconds:.2f} s, {seconds / later[name]:.1f} times a restarted server's")


if __name__ == "__main__":
    main()
