"""Preparing a server ahead of its first visitor."""

import gc
import threading

from gofapp.shell import panel_workarounds
from gofapp.shell.catalogue import PAGES
from gofapp.work.compiling import compile_kernels
from gofapp.work.side_processes import SIDE_PROCESSES
from gofcore.simulation.workers import core_count

_MOST_SIDE_PROCESSES = 4


def warm_up(*, forking: bool = False) -> None:
    """Import every page now, since an import would hold up all visitors, then compile.

    The compiling goes on beside the first visits, unless the server is about to fork: a thread
    that is at work cannot be forked safely. Its workers also leave no core for side processes.
    """
    panel_workarounds.keep_query_at_root()
    panel_workarounds.remember_resources()
    for entry in PAGES.values():
        entry.load()
    if forking:
        panel_workarounds.accept_one_at_a_time()
        compile_kernels()
    else:
        threading.Thread(target=_prepare, name="gofapp-warm-up", daemon=True).start()
    # What is loaded stays for good, and the collector would stall every visitor to look it over.
    gc.freeze()


def _prepare() -> None:
    compile_kernels()
    if core_count() > 1:
        SIDE_PROCESSES.start(min(core_count(), _MOST_SIDE_PROCESSES), compile_kernels)
