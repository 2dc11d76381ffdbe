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
        "The series must be stationary. A few hundred values can hide slow swings of level or "
        'volatility: if you know that it has them, pass memory="long"; if you know that it has '
        'none, "short".',
        "neyman_test and bickel_rosenblatt_test give the published statistics, calibrated alike.",
        "Your data",
    ),
    _Card(
        "What if the values are counts, rounded, or often zero?",
        "marginal_test with a law that has ties",
        'Name a law of counts such as "poisson" or "negative-binomial", or one with zeros such as '
        '"zero-inflated-gamma" for rainfall. For rounded measurements, state the resolution.',
        "u = gofcore.processes.AR1(0.5).sample(200, rng=1)\n"
        "counts = (6 * u).astype(int)\n"
        'gofcore.marginal_test(counts, "poisson", rng=1)',
        "A continuous law has no ties, so ties alone can reject it.",
        "fit takes the same names.",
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
        "forecast_test",
        "Right forecasts put each outcome at a uniform position, independently of those a horizon "
        "or more earlier. It tests both, for laws, ensembles and quantiles, and names the fault.",
        'levels = gofcore.load_example("wti")[-800:]\n'
        "gofcore.forecast_test(gofcore.historical_simulation(levels), rng=1)",
        "State the horizon. Forecasts further ahead than one step overlap, and without it right "
        "ones are rejected.",
        "compare_forecasts tests and scores a whole table of models, places and horizons.",
        "Forecasts",
    ),
    _Card(
        "Does my value at risk hold?",
        "risk_backtest",
        "The tests of Kupiec, Christoffersen, Berkowitz, and Du and Escanciano, with exact or "
        "simulated p-values beside the textbook ones, and the Basel traffic light.",
        'levels = gofcore.load_example("wti")[-506:]\n'
        "made = gofcore.historical_simulation(levels)\n"
        "gofcore.risk_backtest(made, tail=0.01, rng=1)",
        "It is for one-step forecasts. A year holds two or three hits of a 1% value at risk, so "
        "only a gross fault can show.",
        "forecast_test uses the whole distribution, and allows for overlap.",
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
            "Then bring a series to **Your data**, or a file of forecasts to **Forecasts**.",
        ]
        # On a phone they scroll, which a keyboard can do only where it can focus.
        return [html_pane(f'<div tabindex="0">{paragraphs(steps)}</div>')]

    def layout(self) -> list[Any]:
        return [self.grid(*(html_pane(_markup(card)) for card in CARDS))]


def _markup(card: _Card) -> str:
    text = paragraphs([f"**{card.test}.** {card.story}", Caution(card.caution)])
    more = paragraphs(f"Related: {card.related} Try it on the **{card.page}** page.")
    return f"<h2>{card.question}</h2>{text}<pre>{html.escape(card.call)}</pre>{more}"
