"""Compiling the inner loops ahead of their first use. It imports no Panel, for side processes."""

import gofcore


def compile_kernels() -> None:
    process = gofcore.processes.AR1(0.3)
    # Long enough to compile the sort, which leaves short series to NumPy.
    for statistic in (gofcore.statistics.BickelRosenblatt(), gofcore.statistics.Neyman()):
        gofcore.simulate(statistic, process, 300, replications=1, rng=0)
    series = gofcore.alternatives.G2(0.5, 2).ppf(process.sample(100, rng=0))
    for memory in ("auto", "long"):
        gofcore.marginal_test(series, memory=memory, replications=19, rng=0, progress=False)
