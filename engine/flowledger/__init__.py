"""Flow-based capacity calculation with the law as data."""

from flowledger._version import __version__
from flowledger.api import Run, open_run, run
from flowledger.errors import InputError

__all__ = ["InputError", "Run", "__version__", "open_run", "run"]
