"""One way to report progress, for terminals, notebooks and dashboards."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gofcore._types import Progress

_QUIET_SECONDS = 1.0


@contextmanager
def reporting(progress: Progress, total: int, label: str) -> Iterator[Callable[[int], object]]:
    """Yield a function that takes the amount done so far. A bar appears only for slow work."""
    if callable(progress):
        yield lambda done: progress(done, total)
    elif progress:
        from tqdm import tqdm

        with tqdm(total=total, desc=label, delay=_QUIET_SECONDS, leave=False) as bar:
            yield lambda done: bar.update(done - bar.n)
    else:
        yield lambda done: None
