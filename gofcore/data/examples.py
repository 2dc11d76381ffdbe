"""Public series to try the tests on."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources, util
from pathlib import Path
from types import MappingProxyType

import pandas as pd

from gofcore._checks import check_choice
from gofcore.data.install_hint import install_command
from gofcore.errors import InputError


@dataclass(frozen=True)
class Example:
    """An example series, with the `transform`, `family` and `resolution` for a first test."""

    title: str
    credit: str
    transform: str
    family: str
    shipped: bool = True
    resolution: float | None = None

    @property
    def available(self) -> bool:
        """Series under copyright are not shipped, and need the `arch` package."""
        return self.shipped or util.find_spec("arch") is not None


EXAMPLES: Mapping[str, Example] = MappingProxyType(
    {
        "nile": Example(
            "Nile flow at Aswan, annual, 1871-1970",
            "Cobb (1978), through statsmodels. Public domain.",
            transform="none",
            family="normal",
        ),
        "sunspots": Example(
            "Sunspot number, annual, 1700-2008",
            "US National Geophysical Data Center, through statsmodels. Public domain.",
            transform="none",
            family="normal",
        ),
        "rain": Example(
            "Seattle rainfall in mm, daily, 2012-2015",
            "US National Oceanic and Atmospheric Administration (NOAA), through vega_datasets. "
            "Public domain. Measured in hundredths of an inch, which are 0.254 mm.",
            transform="none",
            family="zero-inflated-gamma",
            resolution=0.254,
        ),
        "wti": Example(
            "WTI crude oil price, daily, 1986-2019",
            "US Energy Information Administration, through arch. Public domain. "
            "290 holidays without a price are left out.",
            transform="log returns",
            family="t",
        ),
        "vix": Example(
            "VIX implied volatility, daily, 2014-2019",
            "Copyright Cboe, through arch. 46 holidays without a value are left out.",
            transform="log",
            family="normal",
            shipped=False,
        ),
        "market": Example(
            "US stock market return in percent, monthly, 1926-2018",
            "Copyright Eugene Fama and Kenneth French, through arch.",
            transform="none",
            family="t",
            shipped=False,
        ),
    }
)


def load_example(name: str) -> "pd.Series[float]":
    """Load a public series, indexed by date.

    Parameters
    ----------
    name : {"nile", "sunspots", "rain", "wti", "vix", "market"}
        The Nile's annual flow; annual sunspot numbers; Seattle's daily rainfall; daily prices of
        WTI crude oil; the daily VIX; monthly returns of the US stock market in percent. The last
        two need the package ``arch``.

    Returns
    -------
    pandas.Series
        Without gaps: the daily series leave out market holidays, so a lag is one trading day.
        ``attrs["title"]`` and ``attrs["credit"]`` say what it is and where it comes from.

    Examples
    --------
    >>> import gofcore
    >>> nile = gofcore.load_example("nile")
    >>> len(nile), nile.index[0].year, float(nile.iloc[0])
    (100, 1871, 1120.0)
    """
    example = EXAMPLES[check_choice(name, "name", EXAMPLES)]
    if not example.available:
        raise InputError(
            f"The example {name!r} is under copyright and comes with the arch package; "
            f"install it with: {install_command('arch')}"
        )
    series = _shipped(name) if example.shipped else _from_arch(name)
    series = series.astype(float).rename(name).rename_axis("date")
    series.attrs.update(title=example.title, credit=example.credit)
    return series


def _shipped(name: str) -> "pd.Series[float]":
    with (resources.files("gofcore.data") / "series" / f"{name}.csv").open("rb") as file:
        table = pd.read_csv(file, dtype={"date": str})
    return table["value"].set_axis(pd.to_datetime(table["date"], format="ISO8601"))


def _from_arch(name: str) -> "pd.Series[float]":
    if name == "vix":
        return _arch_table("vix", "%m/%d/%Y")["vix"].dropna()
    factors = _arch_table("frenchdata", "%Y%m")
    return (factors["Mkt-RF"] + factors["RF"]).round(2)


def _arch_table(name: str, date_format: str) -> pd.DataFrame:
    """Without importing arch, whose older releases misdate the months or need an older pandas."""
    spec = util.find_spec("arch")
    assert spec is not None
    path = Path(str(spec.origin)).parent / "data" / name / f"{name}.csv.gz"
    table = pd.read_csv(path, dtype={"Date": str}, na_values=".")
    return table.set_axis(pd.to_datetime(table.pop("Date"), format=date_format))
