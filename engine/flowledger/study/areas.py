"""Which zone or hub of a study is meant by an EIC or a short name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path

from flowledger.rules import yamlfile
from flowledger.rules.yamlfile import Fields

_EIC_LENGTH = 16


@cache
def known_areas() -> Fields:
    path = Path(__file__).with_suffix(".yaml")
    return yamlfile.parse(path.read_bytes(), path.name)


@cache
def _usual_names() -> dict[str, str]:
    known = known_areas()
    codes = {name: zone["codes"] for name, zone in known["zones"].items()}
    codes |= {end["hub"]: end["codes"] for ends in known["links"].values() for end in ends}
    return {code.upper(): name for name, own in codes.items() for code in (name, *own)}


def usual_name(code: str) -> str:
    """The short name of a known code; blank for any other."""
    return _usual_names().get(code.upper(), "")


def control_area(code: str) -> Mapping[str, str]:
    found: Mapping[str, str] = known_areas()["control_areas"].get(code.upper(), {})
    return found


def is_control_area(tso: str, zone: str = "") -> bool:
    """Whether it is the TSO of a known part of a zone, or of this zone."""
    parts = known_areas()["control_areas"].values()
    return any(
        part["tso"] == tso and (not zone or part["zone"] == usual_name(zone)) for part in parts
    )


def known_link(code: str) -> str:
    """The link that a known virtual hub is an end of; blank for any other."""
    links = known_areas()["links"].items()
    return next((link for link, ends in links if usual_name(code) in (e["hub"] for e in ends)), "")


def countries(code: str) -> list[str]:
    return list(known_areas()["zones"].get(usual_name(code), {}).get("countries", ()))


def other_zones(zones: Iterable[str]) -> list[str]:
    """The known zones that are none of these, nor a part of one or the whole of one."""
    own = {(usual_name(zone) or zone)[:2] for zone in zones}
    return [name for name in known_areas()["zones"] if name[:2] not in own]


class Areas:
    """`hubs` are the study's own names. `added` gives a name for further codes."""

    def __init__(self, hubs: Iterable[str], added: Mapping[str, str]) -> None:
        self.hubs = list(hubs)
        self._added = {code.upper(): name for code, name in added.items()}
        self._exact = {hub.upper(): hub for hub in self.hubs}
        self._usual = {usual_name(hub): hub for hub in self.hubs if usual_name(hub)}

    def own(self, code: str) -> str:
        """The study's name for it; blank if it is none of its zones and hubs."""
        if code.upper() in self._exact:
            return self._exact[code.upper()]
        name = self._added.get(code.upper()) or control_area(code).get("zone") or code
        if found := self._exact.get(name.upper()) or self._usual.get(usual_name(name)):
            return found
        # The study may name by its EIC what a document names by a short name.
        others = (eic for eic, short in self._added.items() if short.upper() == name.upper())
        return next((self._exact[eic] for eic in others if eic in self._exact), "")

    def is_code(self, text: str) -> bool:
        """Whether it is the EIC of a whole area."""
        is_eic = text.upper() in self._added or (len(text) == _EIC_LENGTH and usual_name(text))
        return bool(is_eic)

    def name(self, code: str) -> str:
        """Its name inside or outside the region; blank if nothing is known of it."""
        return (
            self.own(code)
            or self._added.get(code.upper(), "")
            or control_area(code).get("zone", "")
            or usual_name(code)
        )
