"""Units of measure. pint works them out when a rule set loads; evaluation sees plain numbers."""

from __future__ import annotations

import re
import sys
from functools import cache
from typing import Any

PLAIN = ""

# A registry of the trade's few units loads in a hundredth of the time of pint's own.
_DEFINITIONS = (
    "kilo- = 1e3 = k-",
    "mega- = 1e6 = M-",
    "giga- = 1e9 = G-",
    "ampere = [current] = A",
    "volt = [voltage] = V",
    "hour = [time] = h",
    "euro = [money] = EUR",
    "watt = volt * ampere = W",
    "volt_ampere = watt = VA",
    "var = watt",
    "watt_hour = watt * hour = Wh",
    "percent = 0.01",
)
_SYMBOL = r"([kMG]?(A|V|W|VA|var|Wh|EUR)|h)"
_WRITTEN = re.compile(rf"(1|{_SYMBOL})(\s*[*/]\s*{_SYMBOL}(\*\*[23])?){{0,4}}|%")
_USUAL = ("kW", "MW", "GW", "V", "kV", "A", "kA", "Mvar", "MVA", "h", "MWh", "EUR", "EUR/MWh")
EXAMPLES = "MW, GW, Mvar, MVA, kV, A, kA, h, MWh, EUR/MWh or %"


@cache
def _registry() -> Any:
    # pint loads dask wherever that is installed, which takes as long as pint itself.
    modules: dict[str, Any] = sys.modules
    is_hidden = modules.setdefault("dask", None) is None
    try:
        import pint
    finally:
        if is_hidden:
            del modules["dask"]

    registry: Any = pint.UnitRegistry(None)
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry


def _parsed(unit: str) -> Any:
    return _registry().parse_units("percent" if unit == "%" else unit)


def _written(unit: Any) -> str:
    return format(unit, "~C").replace("percent", "%")


def is_symbol(name: str) -> bool:
    """Whether a name in a formula is a unit, as in `50 * MW`."""
    return re.fullmatch(_SYMBOL, name) is not None


def read(text: str, any_case: bool = False) -> str | None:
    """A unit as a user wrote it, or None if it is not one."""
    text = text.strip().replace("MVAr", "Mvar")
    if any_case:  # for headers typed in one case; nobody here means milliwatts
        text = {unit.lower(): unit for unit in _USUAL}.get(text.lower(), text)
    if text in ("", "1", "-", "pu"):
        return PLAIN
    return text if _WRITTEN.fullmatch(text) else None


@cache
def product(left: str, right: str, exponent: float = 1) -> str:
    """The unit of `left * right ** exponent`."""
    return _written(_parsed(left) * _parsed(right) ** exponent)


@cache
def factor(given: str, wanted: str) -> float | None:
    """What turns a number in `given` into one in `wanted`; None if they measure other things."""
    if given == wanted:
        return 1.0
    if _parsed(given).dimensionality != _parsed(wanted).dimensionality:
        return None
    exact = _registry().Quantity(1.0, _parsed(given)).to(_parsed(wanted)).magnitude
    return float(f"{exact:.12g}")


def simplest(unit: str) -> str:
    """The unit to add and round in: A*kV is MW, and % is a share."""
    for plainer in (PLAIN, "MW") if "*" in unit else (PLAIN,):
        if factor(unit, plainer) is not None:
            return plainer
    return unit


def convert(value: Any, by: float) -> Any:
    """Apply a factor. Dividing by 1000 rounds once, where multiplying by 0.001 rounds twice."""
    return value * by if by >= 1 else value / inverse(by)


def inverse(by: float) -> float:
    return float(f"{1 / by:.12g}")


def describe(unit: str) -> str:
    return f"in {unit}" if unit else "a plain number"
