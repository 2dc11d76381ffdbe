"""What a visitor costs the server, and the wait when thirty arrive at once, beside the release.

Run it on a quiet machine: python -m benchmarks.arrival
"""

import asyncio
import time

from benchmarks.app_server import Server, released, running
from benchmarks.visitor import Visitor

VISITORS, ONE_BY_ONE = 30, 8


async def measure(server: Server) -> tuple[float, float]:
    """CPU seconds for one visitor's page and plots, and the wait of the last of the thirty."""
    await server.at_rest()
    # These fill each worker's cache, so that what follows is the cost of the page alone.
    await asyncio.gather(*(Visitor().arrive(server.address) for _ in range(4)))
    await server.at_rest()
    before = server.cpu_seconds()
    for _ in range(ONE_BY_ONE):
        await Visitor().arrive(server.address)
    cost, start = (server.cpu_seconds() - before) / ONE_BY_ONE, time.monotonic()
    await asyncio.gather(*(Visitor().arrive(server.address) for _ in range(VISITORS)))
    return cost, time.monotonic() - start


def main() -> None:
    with released() as source, running(source=source) as server:
        old_cost, old_wait = asyncio.run(measure(server))
    print(f"the release: {old_cost:.2f} s a visitor; the last of thirty waits {old_wait:.1f} s")
    for workers in ("1", "2"):
        with running("--workers", workers) as server:
            cost, wait = asyncio.run(measure(server))
        print(
            f"--workers {workers}: {cost:.2f} s a visitor ({cost / old_cost:.2f} times that); "
            f"the last waits {wait:.1f} s ({wait / old_wait:.2f})"
        )


if __name__ == "__main__":
    main()
