"""A finding: a failed legal check, a warning, or something that a reader should know."""

from __future__ import annotations

from typing import NamedTuple

SEVERITIES = ("error", "warning", "info")


class Finding(NamedTuple):
    severity: str
    check: str
    scenario: str
    cnec: str
    direction: str
    message: str
    source: str = ""


def note(severity: str, check: str, message: str, scenario: str = "") -> Finding:
    """A finding that is about no one CNEC."""
    return Finding(severity, check, scenario, "", "", message)
