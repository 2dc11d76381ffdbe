"""A local server of the app, for the benchmarks that visit it.

With --fixed, the opening page redraws results that were computed beforehand: the baseline.
"""

import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import wraps
from typing import Any

import gofapp
from gofapp import cli
from gofapp.work.jobs import Job, Outputs
from gofapp.work.tasks import Task

#: The AR coefficients that the slider passes on its way down from its opening value.
THETAS = [round(0.3 - 0.05 * step, 2) + 0.0 for step in range(22)]


@contextmanager
def running(*options: str) -> Iterator[tuple[str, int]]:
    """Yield the address and the process id of a new server."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with subprocess.Popen([sys.executable, __file__, str(port), *options]) as server:
        try:
            while server.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}", server.pid
        finally:
            server.terminate()


def _fixed(task: Task, results: dict[float, dict[str, Any]]) -> Task:
    @wraps(task.compute)
    def look_up(job: Job, theta: float, **others: Any) -> Outputs:
        return {name: results[theta][name] for name in task.outputs}

    return replace(task, compute=look_up)


def main() -> None:
    if "--fixed" in sys.argv:
        results = {theta: gofapp.NullPage(theta=theta).results() for theta in THETAS}
        page: type[gofapp.Page] = gofapp.NullPage
        page.tasks = tuple(_fixed(task, results) for task in page.tasks)
    cli.main(["serve", "--port", sys.argv[1], "--no-browser"])


if __name__ == "__main__":
    main()
