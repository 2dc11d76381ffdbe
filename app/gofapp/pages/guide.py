"""Which test answers which question."""

import html
from dataclasses import dataclass
from typing import Any

from gofapp.parts.page import Page
from gofapp.parts.slots import Caution, html_pane, paragraphs


@dataclass(frozen=True)
class _Card:
    question: str
    test: str
    story: str
    call: str
    caution: str
    related: str
    page: str


CARDS = (
    _Card(
        "Does my series have this distribution?",
        "marginal_test",
        "The one to reach for. It fits the dependence to the ranks, simulates series that have it, "
        "and ranks yours among them. The null may be fully given or a family to fit.",
        'x = gofcore.load_example("sunspots")\ngofcore.marginal_test(x, "normal", rng=1)',
        "The series must be stationary, and long compared with its memory. Read its cautions.",
        "neyman_test and bickel_rosenblatt_test give the published statistics, calibrated alike.",
        "Your data",
    ),
    _Card(
        "Which heavy-tailed family fits independent values best?",
        "rank_families and extended_neyman_test",
        "Each family is fitted by maximum likelihood and tested with an allowance for the fit. "
        "The ranking shows the tail quantiles that each implies.",
        'x = gofcore.load_example("nile").diff().dropna()\n'
        'gofcore.rank_families(x, ["normal", "t"], rng=1)',
        "extended_neyman_test assumes independence, and says so when the series is not.",
        "marginal_test takes the same families and allows for dependence.",
        "Heavy tails",
    ),
    _Card(
        "Are its autocorrelations those of white noise, or of an ARMA model?",
        "spectral_test",
        "It compares the sample's spectral distribution with the model's, at all lags at once.",
        'y = gofcore.load_example("nile")\ngofcore.spectral_test(y, ar=[0.5])',
        "Never pass coefficients estimated from the same series: give the order instead. "
        "Volatility clustering makes it reject too often.",
        "martingale_test allows for volatility clustering.",
        "Spectrum",
    ),
    _Card(
        "Does the last value help to predict the next one at all?",
        "martingale_test",
        "It looks for any shape, linear or not, in the mean of a value given the one before.",
        'y = gofcore.load_example("wti").pct_change().dropna()\ngofcore.martingale_test(y)',
        "It looks one lag back, and its null includes a mean of zero: use changes, not levels.",
        "linearity_test asks whether a straight line is enough.",
        "Nonlinearity",
    ),
    _Card(
        "Is a straight line enough for that prediction?",
        "linearity_test",
        "It fits the line and looks for shape in what is left, with an allowance for the fit.",
        'y = gofcore.load_example("sunspots")\ngofcore.linearity_test(y)',
        "It takes one regressor. Structure at longer lags can upset its level.",
        "spectral_test checks the linear structure at all lags.",
        "Nonlinearity",
    ),
    _Card(
        "Are my forecast distributions right?",
        "marginal_test on the forecasts' PITs",
        "A right forecast puts each outcome at a uniform position in its distribution. "
        "historical_simulation makes such forecasts from a series of levels.",
        'levels = gofcore.load_example("wti")[-800:]\n'
        "gofcore.marginal_test(gofcore.historical_simulation(levels).pit, rng=1)",
        "Uniform PITs are necessary, not sufficient: look at their autocorrelations too.",
        "neyman_test with method='asymptotic' is the published check.",
        "Forecasts",
    ),
)


class GuidePage(Page):
    """A card for each question, with the test that answers it.

    Examples
    --------
    >>> GuidePage().question
    'Which test do I need?'
    """

    slug, title = "guide", "Which test?"
    question = "Which test do I need?"
    introduction = (
        "Ask first whether you care about the values themselves or about how one follows another. "
        "Kolmogorov-Smirnov and its relatives are right only for independent values and a null "
        "that was fixed in advance."
    )

    def sidebar(self) -> list[Any]:
        steps = [
            "**New here?** Take the Learn pages in order.",
            "**Null distributions** shows the problem: false alarms under dependence.",
            "**By hand** shows where those pictures come from.",
            "**Power** shows a test that keeps its level, and what that costs.",
            "**Density** shows what the tests see in one series.",
            "Then bring a file to **Your data**.",
        ]
        return [html_pane(paragraphs(steps))]

    def layout(self) -> list[Any]:
        return [self.grid(*(html_pane(_markup(card)) for card in CARDS))]


def _markup(card: _Card) -> str:
    text = paragraphs([f"**{card.test}.** {card.story}", Caution(card.caution)])
    more = paragraphs(f"Related: {card.related} Try it on the **{card.page}** page.")
    return f"<h2>{card.question}</h2>{text}<pre>{html.escape(card.call)}</pre>{more}"
