"""Goodness-of-fit tests whose p-values hold when the observations are dependent.

Start with `marginal_test`. The public names are listed in ``__init__.pyi`` and load on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
