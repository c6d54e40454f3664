"""The engine's own words, which another release may choose otherwise.

Numbers, branches, lines, the rule set's checks and which errors there are never count as words.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from flowledger.rules.evaluate import Array
from flowledger.rules.model import RuleSet

IN_MANIFEST = ("defaults",)
_REMARKS = ("warning", "info")
_LINE = re.compile(r"[^\s`]+:\d+")


def held_findings(findings: Any, rules: RuleSet) -> Any:
    """The failed checks, and the engine's errors less their words."""
    is_check = findings["check"].isin([*rules.checks])
    plain = findings.assign(**{c: findings[c].where(is_check, "") for c in ("message", "source")})
    return plain[is_check | ~findings["severity"].isin(_REMARKS)].reset_index(drop=True)


def own_findings(findings: Any, rules: RuleSet) -> Any:
    """Those that the engine words."""
    return findings[~findings["check"].isin([*rules.checks])].reset_index(drop=True)


def lines_in(origins: Array) -> Array:
    """Of origins in words, the files and lines that they name."""
    distinct, places = np.unique(origins, return_inverse=True)
    lines = np.array([" ".join(_LINE.findall(text)) for text in distinct.tolist()], str)
    return np.asarray(lines[places]).reshape(origins.shape)
