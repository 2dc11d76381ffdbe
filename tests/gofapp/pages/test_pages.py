import holoviews as hv
import numpy as np
import param
import pytest

import gofapp
import gofcore
from gofapp.pages.guide import CARDS
from gofapp.plots.bokeh_view import drawing
from gofapp.plots.figure import Figure
from gofapp.plots.series import series_plot
from gofapp.shell.catalogue import PAGES

WITH_TASKS = [slug for slug in PAGES if slug != "guide"]


def small_page(slug):
    return PAGES[slug].load()(gofapp.Settings(n=50, replications=500))


def figures(page):
    return [value for value in page.results().values() if isinstance(value, Figure)]


@pytest.mark.parametrize("slug", PAGES)
def test_every_control_says_what_it_does_and_is_bounded(slug):
    page = small_page(slug)
    assert (page.slug, page.title) == (slug, PAGES[slug].title)
    for name in page.controls:
        parameter = page.owner_of(name).param[name]
        assert parameter.doc, name
        if isinstance(parameter, param.Number):
            assert np.isfinite(parameter.bounds).all(), name


@pytest.mark.parametrize("slug", WITH_TASKS)
def test_every_plot_is_labelled_and_the_python_call_runs(slug, capsys):
    page = small_page(slug)
    assert figures(page)
    for figure in figures(page):
        assert all(text.strip() for text in (figure.title, figure.x_label, figure.y_label))
    assert page.formulas
    exec(page.python(), {})
    assert capsys.readouterr().out


def extremes(parameter):
    if isinstance(parameter, param.Boolean):
        return [not parameter.default]
    if isinstance(parameter, param.Number):
        return parameter.bounds
    if isinstance(parameter, param.ListSelector) or not isinstance(parameter, param.Selector):
        return []
    choices = list(parameter.objects)
    return [choices[0], choices[-1]] if choices and isinstance(choices[0], int | float) else choices


@pytest.mark.slow
@pytest.mark.parametrize("slug", WITH_TASKS)
def test_every_control_at_both_ends_gives_plots_or_a_clear_message(slug):
    template = small_page(slug)
    for name in template.state.keys() - {"running", "replications"}:
        for value in extremes(template.owner_of(name).param[name]):
            page = small_page(slug)
            page.update(**({"quick": True} if slug == "papers" else {}) | {name: value})
            try:
                drawn = figures(page)
            except gofcore.InputError as error:
                message = str(error)
            else:
                message = ""
                list(map(drawing, drawn))
            assert "computation failed" not in message, (name, value)


@pytest.mark.parametrize("card", CARDS, ids=lambda card: card.test)
def test_the_calls_in_the_guide_run(card):
    *setup, last = card.call.splitlines()
    names = {"gofcore": gofcore}
    exec("\n".join(setup), names)
    assert eval(last, names) is not None


def test_the_power_page_shows_the_sizes_that_the_library_gives():
    sizes = gofapp.PowerPage(theta=0.6, n=50, replications=500).results()["sizes"]
    ks, process = gofcore.statistics.KolmogorovSmirnov(), gofcore.processes.AR1(0.6)
    assert sizes["KS"] == gofcore.size(ks, process, 50, replications=500, rng=1)
    assert sizes["marginal_test"].value < sizes["KS"].value / 2


def test_a_preset_sets_the_sliders_and_a_move_leaves_it():
    page = gofapp.NullPage(preset="Munk K4 (-0.6)")
    assert (page.state["theta"], page.state["n"], page.state["true_variance"]) == (-0.6, 50, True)
    page.update(theta=0.1)
    assert page.preset == "Your own settings"


@pytest.mark.parametrize(
    "test",
    [
        gofcore.marginal_test,
        gofcore.neyman_test,
        gofcore.bickel_rosenblatt_test,
        lambda u: gofcore.neyman_test(u, method="asymptotic"),
        lambda u: gofcore.extended_neyman_test(u, "normal"),
        gofcore.spectral_test,
        gofcore.martingale_test,
        lambda u: gofcore.linearity_test(u, kind="ks"),
    ],
)
def test_every_result_plots_itself(test):
    layout = test(gofcore.processes.AR1(0.3).sample(100, rng=1)).plot()
    assert len(layout) >= 2
    assert hv.render(layout, backend="bokeh").children


def test_a_long_series_is_thinned_without_losing_a_spike():
    values = np.zeros(1_000_003)
    values[[123_456, -1]] = 9, -4
    line = series_plot(values).layers[0]
    assert len(line.y) <= 2000
    assert (max(line.y), min(line.y), max(line.x)) == (9, -4, values.size)
