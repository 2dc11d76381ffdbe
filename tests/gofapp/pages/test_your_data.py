import csv
import io
import json
from html.parser import HTMLParser

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import normal_ad

import gofcore
from gofapp import ForecastsPage, Settings, YourDataPage
from gofapp.cli import main
from gofapp.own_data.exports import results_csv, results_json
from gofapp.own_data.report import html_report
from gofapp.own_data.typed import parse_settings
from gofapp.pages.with_data import Upload
from gofapp.plots.results import figures_for

X = np.random.default_rng(2).standard_normal(60).round(5)
FILE_NAME = "=1+1 <img src=x>'); raise SystemExit('.csv"
COLUMN = "</script><script>alert(1)</script>'''"
CONTENT = "\n".join([f"{COLUMN};other", "NA;1", *(f"{np.exp(x)};{x}" for x in X)]).encode()


@pytest.fixture(scope="module")
def analysis():
    page = YourDataPage(source="upload", upload=Upload(FILE_NAME, CONTENT))
    page.update(column_name=COLUMN, transform="log", family="t", given="df=inf, loc=0")
    with pytest.raises(ValueError, match="1 gap"):
        page.results()
    page.answers = {"drop_gaps": True}
    return page.results()["analysis"]


def test_the_page_tests_what_was_chosen(analysis):
    null = gofcore.fit(X, "t", fixed={"df": np.inf, "loc": 0})
    expected = gofcore.marginal_test(X, null, rng=1)
    assert analysis.result.statistic == pytest.approx(expected.statistic)
    rivals = {rival.test: rival.pvalue for rival in analysis.rivals}
    assert rivals["Kolmogorov-Smirnov"] == pytest.approx(stats.kstest(X, null.cdf).pvalue)


def test_the_generated_code_gives_the_same_numbers(analysis, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / FILE_NAME).write_bytes(CONTENT)
    names = {}
    exec(analysis.python(), names)
    assert names["result"].to_dict() == analysis.result.to_dict()
    printed = capsys.readouterr().out.splitlines()[-len(analysis.rivals) :]
    assert printed == [f"{rival.test} {rival.pvalue}" for rival in analysis.rivals]


def test_exports_hold_the_numbers_and_keep_names_as_text(analysis):
    rows = list(csv.DictReader(io.StringIO(results_csv(analysis))))
    assert [float(row["pvalue"]) for row in rows] == [o.pvalue for o in analysis.opinions()]
    assert {row["series"] for row in rows} == {f"'{FILE_NAME}: {COLUMN}, log"}
    assert json.loads(results_json(analysis))["pvalue"] == analysis.result.pvalue


def test_the_report_refers_to_nothing_outside_and_holds_no_markup_of_the_user(analysis):
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(report := html_report(analysis))
    links = [given[name] for _, given in tags for name in ("src", "href") if name in given]
    assert links == ["data:,"]
    assert "<script>alert" not in report
    assert "&lt;script&gt;alert" in report


def test_pasted_text_is_never_a_path(tmp_path):
    path = tmp_path / "secret.csv"
    path.write_text("\n".join(map(str, X)))
    with pytest.raises(ValueError, match="no numbers"):
        YourDataPage(source="paste", pasted=str(path)).results()


def test_answers_about_one_file_are_not_applied_to_the_next():
    page = YourDataPage(source="paste", pasted="1,234\n2,345", answers={"decimal": ","})
    page.pasted = "5,678\n6,789"
    assert page.answers == {}


def test_the_series_is_offered_to_other_pages():
    settings = Settings()
    page = YourDataPage(settings, example="nile", transform="differences")
    page.views()
    page.on_outputs(page.results())
    np.testing.assert_array_equal(settings.own_series.values, np.diff(gofcore.load_example("nile")))


def test_settings_are_parsed_and_not_evaluated():
    assert parse_settings(["loc = -1.5; scale=2 ar=0.5,0.2", "m=1+1,demean=false"]) == {
        "loc": -1.5,
        "scale": 2,
        "ar": (0.5, 0.2),
        "m": "1+1",
        "demean": False,
    }


def test_the_forecasts_page_shows_what_its_code_computes(capsys):
    page = ForecastsPage(window=60, days=250)
    outputs, names = page.results(), {}
    exec(page.python(), names)
    for side, pit in zip(("fitted", "plain"), names["pits"], strict=True):
        found = [gofcore.neyman_test(pit, q=q, method="asymptotic").statistic for q in (0, 1, 2)]
        assert list(outputs[f"{side}_tests"]["Statistic"][:3]) == [f"{n:.4g}" for n in found]
        assert pit.size == 250


def test_uniform_pits_that_come_in_spells_are_pointed_out():
    pit = gofcore.processes.AR1(0.7).sample(200, rng=1)
    page = ForecastsPage(source="paste", holds="pits", pasted="\n".join(map(str, pit)))
    assert "Successive PITs are correlated" in page.results()["fitted_verdict"][0]


def test_own_pits_are_tested_as_they_are():
    too_wide = stats.norm.cdf(X / 3)
    page = ForecastsPage(source="paste", holds="pits", pasted=" ".join(map(str, too_wide)))
    assert "Your PITs: not uniform" in page.results()["fitted_verdict"][0]
    page.pasted = " ".join(map(str, X))
    with pytest.raises(ValueError, match="between 0 and 1"):
        page.results()


def test_the_page_and_the_command_agree_at_a_chosen_level(capsys):
    outputs = YourDataPage(example="nile", level=0.1, memory="short", seed=7).results()
    command = "test --example nile --dist normal --level 0.1 --memory short --seed 7"
    assert main(command.split()) == 0
    verdict = outputs["analysis"].result.verdict(0.1)
    assert verdict in " ".join(capsys.readouterr().out.split())
    assert verdict in outputs["verdict"][0]
    assert "At 10%" in outputs["rivals"]
    assert "At the 10% level" in html_report(outputs["analysis"])


def test_the_usual_tests_of_normality_are_among_the_rivals():
    outputs, nile = YourDataPage(example="nile").results(), gofcore.load_example("nile")
    rivals = {rival.test: rival for rival in outputs["analysis"].rivals}
    assert rivals["Shapiro-Wilk"].pvalue == pytest.approx(stats.shapiro(nile).pvalue)
    assert rivals["Anderson-Darling"].statistic == pytest.approx(normal_ad(nile.to_numpy())[0])
    assert outputs["series_plot"].date_unit == "year"
    assert ("values", "100, from 1871 to 1970") in outputs["data"].facts()
    titles = [figure.title for figure in figures_for(outputs["analysis"].result)]
    assert titles[:3] == ["Histogram and density", "QQ plot", "Histogram of the PIT"]


def test_counts_get_families_of_counts_ranked():
    counts = np.random.default_rng(1).negative_binomial(2, 0.3, 200)
    outputs = YourDataPage(source="paste", pasted="\n".join(map(str, counts))).results()
    gaps, best = outputs["ranking"].gaps, gofcore.fit(counts, "negative-binomial")
    assert next(iter(gaps)) == "negative-binomial"
    assert gaps["poisson"] == pytest.approx(gofcore.fit(counts, "poisson").aic - best.aic)


def test_parameters_may_name_columns_and_lose_the_rows_that_the_series_loses(tmp_path, capsys):
    means = np.linspace(1, 9, 60).round(2)
    counts = np.random.default_rng(1).poisson(means)
    days = np.datetime64("2020-01-01") + np.arange(60)
    rows = [f"{day},{count},{mean}" for day, count, mean in zip(days, counts, means, strict=True)]
    rows[7] = f"{days[7]},,{means[7]}"
    path = tmp_path / "cases.csv"
    path.write_text("\n".join(["date,cases,expected", *rows[::-1]]))
    law = stats.poisson(np.delete(means, 7))
    pvalue = gofcore.marginal_test(np.delete(counts, 7), law, rng=1).pvalue

    options = "--column cases --drop-gaps --dist poisson --fix mu=expected --seed 1 --json"
    assert main(["test", str(path), *options.split()]) == 0
    assert json.loads(capsys.readouterr().out)["pvalue"] == pvalue

    page = YourDataPage(source="paste", pasted=path.read_text(), family="poisson", seed=1)
    page.param.update(column_name="cases", answers={"drop_gaps": True}, given="mu=expected")
    scope = {}
    with pytest.warns(UserWarning, match="order|gap|missing"):
        exec(page.results()["analysis"].python(), scope)
    assert scope["result"].pvalue == pvalue
    for given, message in {
        "mu=nope": "number or a column",
        "mu=expected, n=2": "exactly mu",
    }.items():
        page.given = given
        with pytest.raises(ValueError, match=message):
            page.results()


def test_the_law_that_the_command_offers_for_ranks_can_be_given_to_it(tmp_path, capsys):
    ranks, path = np.random.default_rng(1).integers(0, 11, 200), tmp_path / "ranks.txt"
    path.write_text("\n".join(map(str, ranks)))
    assert main(["test", str(path)]) != 0
    offered = "--dist randint --fix low=0,high=11"
    assert offered in capsys.readouterr().err
    assert main(["test", str(path), *offered.split(), "--seed", "1", "--json"]) == 0
    expected = gofcore.marginal_test(ranks, stats.randint(0, 11), rng=1).pvalue
    assert json.loads(capsys.readouterr().out)["pvalue"] == expected
