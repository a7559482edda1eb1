"""What it looks like: figures and reports.

The figures that `__init__.pyi` lists are public. They are imported when first used, because Plotly
and pandas are slow to import, and writing a plan's report needs neither.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
