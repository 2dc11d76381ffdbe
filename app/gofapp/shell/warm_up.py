"""Preparing a server ahead of its first visitor."""

import gc
import threading

from gofapp.shell import panel_workarounds
from gofapp.shell.catalogue import PAGES


def warm_up(*, wait: bool = False) -> None:
    """Import every page now, since an import would hold up all visitors, then compile.

    The compiling goes on beside the first visits, unless told to `wait`.
    """
    panel_workarounds.keep_query_at_root()
    panel_workarounds.remember_resources()
    for entry in PAGES.values():
        entry.load()
    # What is loaded stays for good, and the collector would stall every visitor to look it over.
    gc.freeze()
    compiling = threading.Thread(target=_compile, name="gofapp-warm-up", daemon=True)
    compiling.start()
    if wait:
        compiling.join()


def _compile() -> None:
    import gofcore

    process = gofcore.processes.AR1(0.3)
    # Long enough to compile the sort, which leaves short series to NumPy.
    for statistic in (gofcore.statistics.BickelRosenblatt(), gofcore.statistics.Neyman()):
        gofcore.simulate(statistic, process, 300, replications=1, rng=0)
    series = gofcore.alternatives.G2(0.5, 2).ppf(process.sample(100, rng=0))
    for memory in ("auto", "long"):
        gofcore.marginal_test(series, memory=memory, replications=19, rng=0, progress=False)
