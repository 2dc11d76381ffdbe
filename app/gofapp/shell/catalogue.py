"""The pages in the order of the navigation. Each module loads when its page is first opened."""

from dataclasses import dataclass
from importlib import import_module

from gofapp.parts.page import Page


@dataclass(frozen=True)
class Entry:
    title: str
    group: str
    module: str
    class_name: str

    def load(self) -> type[Page]:
        page: type[Page] = getattr(import_module(f"gofapp.pages.{self.module}"), self.class_name)
        return page


PAGES = {
    "null": Entry("Null distributions", "Learn", "null", "NullPage"),
    "by-hand": Entry("By hand", "Learn", "by_hand", "ByHandPage"),
    "power": Entry("Power", "Learn", "power", "PowerPage"),
    "density": Entry("Density", "Learn", "density", "DensityPage"),
    "heavy-tails": Entry("Heavy tails", "More tests", "heavy_tails", "HeavyTailsPage"),
    "spectrum": Entry("Spectrum", "More tests", "spectrum", "SpectrumPage"),
    "nonlinearity": Entry("Nonlinearity", "More tests", "nonlinearity", "NonlinearityPage"),
    "your-data": Entry("Your data", "Analyse", "your_data", "YourDataPage"),
    "forecasts": Entry("Forecasts", "Analyse", "forecasts", "ForecastsPage"),
    "guide": Entry("Which test?", "Look up", "guide", "GuidePage"),
    "papers": Entry("Papers", "Look up", "papers", "PapersPage"),
}
