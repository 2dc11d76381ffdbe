"""The pages in the order of the navigation. Each module loads when its page is first opened."""

from dataclasses import dataclass

import gofapp
from gofapp.parts.page import Page


@dataclass(frozen=True)
class Entry:
    title: str
    group: str
    class_name: str

    def load(self) -> type[Page]:
        page: type[Page] = getattr(gofapp, self.class_name)
        return page


PAGES = {
    "null": Entry("Null distributions", "Learn", "NullPage"),
    "by-hand": Entry("By hand", "Learn", "ByHandPage"),
    "power": Entry("Power", "Learn", "PowerPage"),
    "density": Entry("Density", "Learn", "DensityPage"),
    "heavy-tails": Entry("Heavy tails", "More tests", "HeavyTailsPage"),
    "spectrum": Entry("Spectrum", "More tests", "SpectrumPage"),
    "nonlinearity": Entry("Nonlinearity", "More tests", "NonlinearityPage"),
    "your-data": Entry("Your data", "Analyse", "YourDataPage"),
    "forecasts": Entry("Forecasts", "Analyse", "ForecastsPage"),
    "guide": Entry("Which test?", "Look up", "GuidePage"),
    "papers": Entry("Papers", "Look up", "PapersPage"),
}
