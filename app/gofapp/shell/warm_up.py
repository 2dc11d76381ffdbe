"""Loading and compiling ahead of the first visitor."""

import threading

from gofapp.shell.catalogue import PAGES


def warm_up() -> None:
    """Import every page now, since an import would hold up all visitors, then compile meanwhile."""
    for entry in PAGES.values():
        entry.load()
    threading.Thread(target=_compile, name="gofapp-warm-up", daemon=True).start()


def _compile() -> None:
    import gofcore

    process = gofcore.processes.AR1(0.3)
    # Long enough to compile the sort, which leaves short series to NumPy.
    for statistic in (gofcore.statistics.BickelRosenblatt(), gofcore.statistics.Neyman()):
        gofcore.simulate(statistic, process, 300, replications=1, rng=0)
    series = gofcore.alternatives.G2(0.5, 2).ppf(process.sample(100, rng=0))
    gofcore.marginal_test(series, replications=19, rng=0, progress=False)
