"""flowledger beside its peers, on the same work in the same run: `python -m benchmarks`."""

import os

# Each side gets one core. This must be set before numpy is imported, and children inherit it.
for _library in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{_library}_NUM_THREADS"] = "1"
