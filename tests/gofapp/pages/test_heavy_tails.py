import numpy as np
import pytest

import gofcore
from gofapp import HeavyTailsPage
from gofapp.parts.settings import OWN, NamedSeries

SMALL = {"family": "normal", "rival": "t", "length": 100, "samples": 100}


def test_page_shows_what_its_python_computes(capsys):
    page = HeavyTailsPage(**SMALL, basis="cubic", m=1)
    shown, names = page.results(), {}
    exec(page.python(), names)
    corrected, uncorrected = map(float, capsys.readouterr().out.split()[-2:])
    result = gofcore.extended_neyman_test(names["x"], "normal", m=3, basis="cubic")
    assert f"m = 3, LM = {result.statistic:.2f}" in shown["pvalues_text"]
    assert f"null in **{corrected:.1%}" in shown["power_text"]
    assert f"one in **{uncorrected:.1%}" in shown["power_text"]


@pytest.mark.slow
def test_series_that_some_families_cannot_fit_is_still_ranked():
    values = np.random.default_rng(1).standard_normal(100) * (np.arange(100) % 5 < 2)
    page = HeavyTailsPage(
        **{**SMALL, "rival": "ged"}, series=OWN, own_series=NamedSeries("mine", values)
    )
    shown = page.results()
    assert shown["ranking"].set_index("Family").loc["Student t", "Log-likelihood"] == "no fit"
    assert any("ties" in caution for caution in shown["cautions"])
    page.update(family="t")
    with pytest.raises(ValueError, match="ties"):
        page.results()
    page.deactivate()
