import re

import holoviews as hv
import numpy as np
import param
import pytest

import gofapp
import gofcore
from gofapp.pages.guide import CARDS
from gofapp.parts.wording import real_size
from gofapp.plots.bokeh_view import drawing
from gofapp.plots.figure import Area, Figure, Line
from gofapp.plots.series import series_plot
from gofapp.shell import links
from gofapp.shell.catalogue import PAGES
from gofcore.simulation.rates import share

WITH_TASKS = [slug for slug in PAGES if slug != "guide"]


SMALL = {"heavy-tails": {"n": 100, "replications": 100}, "nonlinearity": {"n": 50}}


def small_page(slug):
    return PAGES[slug].load()(gofapp.Settings(n=50, replications=500), **SMALL.get(slug, {}))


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
    code = re.sub(r"replications=500\b", "replications=40", page.python())
    exec(code, {})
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
    statistics, process = gofcore.statistics, gofcore.processes.AR1(0.6)
    tests = {
        "KS": statistics.KolmogorovSmirnov(),
        "N at Smod2": statistics.Neyman(rule="smod2"),
        "marginal_test": statistics.PValueOf(gofcore.marginal_test, replications=199),
    }
    for name, test in tests.items():
        count = sizes[name].replications
        assert sizes[name] == gofcore.size(test, process, 50, replications=count, rng=1)


def test_a_test_that_is_picked_out_is_the_only_bold_line_and_keeps_its_band():
    figure = gofapp.PowerPage(n=50, replications=500, picked="KS").results()["power"]
    lines = [layer for layer in figure.layers if isinstance(layer, Line)]
    assert [line.label for line in lines if line.alpha == 1] == ["KS"]
    assert (len(lines), sum(isinstance(layer, Area) for layer in figure.layers)) == (7, 1)


def test_the_opening_page_shows_its_first_series_and_the_size_of_the_test_that_holds():
    shown = gofapp.NullPage(theta=0.9, n=50, replications=500).results()
    first = shown["strip"].layers[0].y
    assert gofcore.statistics.BickelRosenblatt()(first[None])[0] == shown["t_n_values"][0]
    power_page = gofapp.PowerPage(theta=0.9, n=50, replications=500)
    assert shown["marginal_size"] == power_page.results()["sizes"]["marginal_test"]


@pytest.mark.slow
def test_the_density_page_opens_on_settings_where_the_tests_nearly_always_reject():
    tables = [gofapp.DensityPage(seed=seed).results()["verdicts"] for seed in range(50)]
    rejected = np.mean([table["p by bootstrap"].astype(float) <= 0.05 for table in tables], axis=0)
    assert (rejected > 0.9 - 2.5 * np.sqrt(0.09 / 50)).all()


@pytest.mark.parametrize(
    ("page", "former", "name", "values"),
    [
        (gofapp.HeavyTailsPage, "length", "n", (32, 100, 1000)),
        (gofapp.HeavyTailsPage, "samples", "replications", (100, 200, 1000)),
        (gofapp.NonlinearityPage, "length", "n", (50, 100, 1000)),
        (gofapp.NonlinearityPage, "model", "process", ("BIL", "SGN", "SV")),
    ],
)
def test_a_control_answers_to_its_former_name_too(page, former, name, values):
    first, second, third = values
    shown = page(**{former: first})
    assert shown.state[name] == first
    shown.update(**shown.state | {name: second})
    assert getattr(shown, former) == second
    assert page(**shown.state | {former: third}).state[name] == third
    setattr(shown, former, third)
    assert shown.state[name] == third
    assert f"&{former}=" not in links.query_for(shown)


def test_a_papers_table_has_a_key_to_the_labels_that_it_uses():
    shown = gofapp.PapersPage(item="munk2011-table-3", quick=True).results()
    assert "**Cr1 to Cr3:**" in shown["key"]
    assert "TSmod" not in shown["key"]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        (0, "**none of 10,000** true nulls."),
        (1, "**0.01 in 100** true nulls (± 0.01)."),
        (690, "**6.9 in 100** true nulls (± 0.3)."),
        (9999, "**99.99 in 100** true nulls (± 0.01)."),
        (10_000, "**all 10,000** true nulls."),
    ],
)
def test_a_size_reads_well_at_its_extremes(events, expected):
    size = share(np.arange(10_000) < events)
    assert real_size(size, 0.05) == f"This 5% test rejects {expected}"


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
