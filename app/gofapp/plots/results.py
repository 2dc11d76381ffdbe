"""The plots that suit a test's result, for the report and for ``result.plot()``."""

from typing import Any

import numpy as np

from gofapp.plots import density, own_units
from gofapp.plots.figure import Figure
from gofapp.plots.forecasts import forecast_figures
from gofapp.plots.nonlinearity import specification_figures
from gofapp.plots.null import null_distribution
from gofapp.plots.series import autocorrelation_plot
from gofapp.plots.spectrum import spectral_figures
from gofcore.results.result import TestResult


def figures_for(result: TestResult) -> list[Figure]:
    if "independence_pvalue" in result.details:
        return list(forecast_figures(result).values())
    figures = []
    if "own_units" in result.details:
        figures += [own_units.own_histogram(result), own_units.quantile_plot(result)]
    if "sample_spectrum" in result.details:
        figures += spectral_figures(result)
    if "process" in result.details:
        figures += specification_figures(result)
    if result.pit is not None:
        figures.append(pit_figure(result))
    if result.ecdf is not None:
        figures.append(density.ecdf_band(result.ecdf))
    if result.pit is not None and result.components is not None:
        figures.append(
            density.evidence_bars(result.components)
            if result.details.get("whitened")
            else density.component_bars(result.components, result.order, standardised=False)
        )
    if result.pit is not None:
        figures.append(autocorrelation_plot(result.pit, "Autocorrelations of the PIT"))
    if result.null_distribution is not None:
        figures.append(_simulated_null(result.null_distribution, result.statistic))
    return figures


def pit_figure(result: TestResult) -> Figure:
    """With the projection only where the test's statistic is that of its order."""
    assert result.pit is not None
    orders = [] if result.order is None or result.details.get("whitened") else [result.order]
    title = "Histogram of the PIT" + (" and its projection" if orders else "")
    return density.pit_histogram(result.pit, orders, band=result.histogram, title=title)


def plot_result(result: TestResult) -> Any:
    import holoviews as hv

    from gofapp.plots.holoviews_view import holoviews_figure

    overlays = [holoviews_figure(figure) for figure in figures_for(result)]
    return hv.Layout(overlays).cols(2).opts(shared_axes=False, backend="bokeh")


def _simulated_null(values: np.typing.NDArray[np.float64], observed: float) -> Figure:
    low, cut_off, high = np.quantile(values, [0, 0.95, 0.99])
    return null_distribution(
        "The statistic among its simulated values",
        "statistic",
        values,
        span=(low, low + 1.3 * (high - low or 1)),
        cut_off=cut_off,
        observed=observed,
    )
