"""A hundred visitors on one local server, each moving a slider every few seconds.

Run it on a quiet machine: python -m benchmarks.classroom [--visitors 100] [--workers 2]
"""

import argparse
import asyncio
import time

import numpy as np

import gofapp
from benchmarks.app_server import Server, running
from benchmarks.visitor import Visitor
from gofapp.parts.slots import paragraphs

PAUSE = (2.0, 5.0)
SLIDERS: dict[str, list[float]] = {
    "theta": [step / 20 for step in range(-19, 20)],
    "h0": [step / 200 for step in range(1, 81)],
    "d": list(range(1, 21)),
    "q": list(range(16)),
}
CHARTS = ("t_n", "neyman", "orders", "sigma2")


class Student(Visitor):
    def __init__(self, seed: int) -> None:
        super().__init__()
        self.rng = np.random.default_rng(seed)
        self.settings = {name: gofapp.Settings.param[name].default for name in SLIDERS}
        self.waits: list[tuple[float, float]] = []

    async def work(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        await asyncio.sleep(self.rng.uniform(0, max(PAUSE)))
        while time.monotonic() < end:
            name = str(self.rng.choice(list(SLIDERS)))
            others = [value for value in SLIDERS[name] if value != self.settings[name]]
            self.settings[name] = value = others[self.rng.integers(len(others))]
            self.waits.append(await self.move(name, value))
            await asyncio.sleep(self.rng.uniform(*PAUSE))

    def ends_on_its_own_settings(self) -> bool:
        expected = gofapp.NullPage(**self.settings).results()
        return all(
            self.text(f"chart-{name}") == paragraphs(expected[f"{name}_text"]) for name in CHARTS
        )


def report(label: str, students: list[Student]) -> np.typing.NDArray[np.float64]:
    waits = np.array([wait for student in students for wait in student.waits])
    (first, full), (first_95, full_95) = figures = np.quantile(waits, [0.5, 0.95], axis=0)
    print(
        f"{label}, {len(waits)} moves: first picture {first:.3f} s (95%: {first_95:.3f}), "
        f"all replications {full:.2f} s (95%: {full_95:.2f})"
    )
    return figures


async def lesson(server: Server, visitors: int, seconds: float) -> list[Student]:
    """A lost connection ends it with an error."""
    alone = Student(visitors)
    await alone.arrive(server.address)
    await server.at_rest()
    await alone.work(seconds)
    baseline, memory = report("one visitor", [alone]), [server.megabytes()]

    students = [Student(seed) for seed in range(visitors)]
    await asyncio.gather(*(student.arrive(server.address) for student in students))
    memory.append(server.megabytes())
    await server.at_rest()
    used = server.cpu_seconds()
    await asyncio.gather(*(student.work(seconds) for student in students))
    used = server.cpu_seconds() - used
    memory.append(server.megabytes())
    median, slowest = (report(f"{visitors} visitors", students) / baseline)[:, 0]
    print(
        f"first picture: median {median:.1f} times one visitor's median; 95th percentile "
        f"{slowest:.1f} times one visitor's, {slowest * baseline[1, 0] / baseline[0, 0]:.1f} times "
        "that median"
    )
    moves = sum(len(student.waits) for student in students)
    print(f"the server's CPU: {1000 * used / moves:.0f} ms a move, {used / seconds:.2f} cores")
    print("server memory alone, after arrival, at the end:", *(f"{m:.0f} MB" for m in memory))
    return students


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"visitors": 100, "workers": 2, "seconds": 45}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    with running("--workers", str(options.workers)) as server:
        students = asyncio.run(lesson(server, options.visitors, options.seconds))
    page: type[gofapp.Page] = gofapp.NullPage
    page.tasks = tuple(task for task in page.tasks if not task.spare_time)
    right = sum(student.ends_on_its_own_settings() for student in students)
    print(f"views that end on their visitor's last setting: {right} of {len(students)}")


if __name__ == "__main__":
    main()
