"""A local server of the app, for the benchmarks that visit it.

With --fixed, the opening page redraws results that were computed beforehand: the baseline.
"""

import asyncio
import io
import os
import socket
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import psutil

import gofapp
from gofapp import cli
from gofapp.work.jobs import Job, Outputs
from gofapp.work.tasks import Task

CHECKOUT = Path(__file__).parents[1]
RELEASE = "ed608f1"
#: The AR coefficients that the slider passes on its way down from its opening value.
THETAS = [round(0.3 - 0.05 * step, 2) + 0.0 for step in range(22)]


@dataclass(frozen=True)
class Server:
    address: str
    process: psutil.Process

    def megabytes(self) -> float:
        """Of all its workers, counting memory that they share once where the platform tells."""
        found = [process.memory_full_info() for process in self._processes()]
        return float(sum(getattr(memory, "pss", memory.rss) for memory in found) / 1e6)

    def cpu_seconds(self) -> float:
        return float(sum(sum(process.cpu_times()[:2]) for process in self._processes()))

    async def at_rest(self) -> None:
        """Wait until it has compiled, and finished what it computes in its spare time."""
        before = -1.0
        while (now := self.cpu_seconds()) - before > 0.05:
            before = now
            await asyncio.sleep(1.5)

    def _processes(self) -> list[psutil.Process]:
        return [self.process, *self.process.children(recursive=True)]


@contextmanager
def released() -> Iterator[Path]:
    """The first release, from the history. Set GOFCORE_RELEASE to use a copy that is at hand."""
    if copy := os.environ.get("GOFCORE_RELEASE"):
        yield Path(copy)
        return
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=CHECKOUT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)


@contextmanager
def running(*options: str, source: Path = CHECKOUT, fixed: bool = False) -> Iterator[Server]:
    """A new ``gofcore serve`` with these options."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    module = "benchmarks.app_server" if fixed else "gofapp.cli"
    command = [sys.executable, "-m", module, "serve", "--port", str(port), "--no-browser", *options]
    paths = {**os.environ, "PYTHONPATH": f"{source}{os.pathsep}{source / 'app'}"}
    with subprocess.Popen(command, cwd=source, env=paths, stdout=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield Server(f"http://127.0.0.1:{port}", psutil.Process(server.pid))
        finally:
            server.terminate()


def _fixed(task: Task, results: dict[float, dict[str, Any]]) -> Task:
    def look_up(job: Job, theta: float) -> Outputs:
        return {name: results[theta][name] for name in task.outputs}

    return replace(task, compute=look_up)


if __name__ == "__main__":
    page: type[gofapp.Page] = gofapp.NullPage
    page.tasks = tuple(task for task in page.tasks if not task.spare_time)
    computed = {theta: gofapp.NullPage(theta=theta).results() for theta in THETAS}
    page.tasks = tuple(_fixed(task, computed) for task in page.tasks)
    cli.main(sys.argv[1:])
