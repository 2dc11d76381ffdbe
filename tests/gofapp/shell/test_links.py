import json
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import gofapp
from gofapp.shell import links
from gofapp.shell.catalogue import PAGES

# Links in the released format. Each must keep opening, whole, in every later release.
RELEASED = {
    "v=1&page=null&theta=-0.6&h0=0.1&d=4&q=2&true_variance=true&rule=smod2&kernel=gaussian&n=50"
    "&replications=2000&level=0.01&process=AR%281%29&seed=7": {"theta": -0.6, "rule": "smod2"},
    "v=1&page=power&sweep=h0&shape=g1-narrow&strength=0.6&size_corrected=true&process=GARCH": {
        "shape": "g1-narrow",
        "size_corrected": True,
    },
    "v=1&page=by-hand&running=false&drawn=300&latest=false&percentile=97&test=T%E2%82%99": {
        "drawn": 300,
        "test": "Tₙ",
    },
    "v=1&page=density&series=nile&family=t&k=3": {"series": "nile", "k": 3},
    "v=1&page=papers&item=valeinis2012-figure-5&quick=false": {"item": "valeinis2012-figure-5"},
    "v=1&page=heavy-tails&family=ged&rival=t&basis=legendre&m=6&length=316&samples=500": {
        "family": "ged",
        "m": 6,
    },
    "v=1&page=spectrum&theta=0.5&true_ma=0.2&null=given&null_ar=0.4&null_ma=-0.1": {
        "true_ma": 0.2,
        "null_ma": -0.1,
    },
    "v=1&page=nonlinearity&model=TAR-2&hypothesis=martingale&rule=select&m=5&weight=exponential"
    "&published=true&length=300": {"hypothesis": "martingale", "published": True},
    "v=1&page=your-data&source=example&example=wti&transform=log+returns&family=t": {
        "example": "wti",
        "transform": "log returns",
    },
    "v=1&page=forecasts&source=example&example=wti&holds=levels&window=254&days=1000": {
        "days": 1000
    },
}
# One link for each page, with every control off its default, as release ed608f1 wrote it.
RELEASED |= json.loads(Path(__file__).with_name("links_v1.json").read_text(encoding="utf-8"))


def opened(query_string):
    query = dict(parse_qsl(query_string.lstrip("?"), keep_blank_values=True))
    page = PAGES[query["page"]].load()()
    return page, links.restore(page, query)


@pytest.mark.parametrize("link", RELEASED)
def test_a_released_link_opens_whole(link):
    page, problems = opened(link)
    assert problems == []
    assert RELEASED[link].items() <= page.state.items()


@pytest.mark.parametrize("slug", PAGES)
def test_a_page_restores_its_own_link(slug):
    page = PAGES[slug].load()(gofapp.Settings(theta=-0.35, n=300, seed=12))
    restored, problems = opened(links.query_for(page))
    assert problems == []
    assert restored.state == page.state


@pytest.mark.parametrize(
    "bad", ["theta=5", "theta=nan", "d=2.5", "n=1000000000", "replications=1e12", "colour=red"]
)
def test_a_bad_value_is_named_and_the_later_ones_are_kept(bad):
    page, problems = opened(f"page=null&{bad}&q=9")
    assert len(problems) == 1
    assert any(f"“{part}”" in problems[0] for part in bad.split("="))
    assert page.state == {**gofapp.NullPage().state, "q": 9}
