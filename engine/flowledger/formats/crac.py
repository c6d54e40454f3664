"""OpenRAO's JSON CRAC, in the layouts of versions 1 and 2. It holds for any time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from flowledger.errors import suggest
from flowledger.formats.jsontree import Entry
from flowledger.formats.model import Action, Cnec, Constraints, Element, Limit, Outage, Step

_INSTANTS = ("preventive", "outage", "auto", "curative")
_UNITS = {"ampere": "A", "megawatt": "MW", "percentimax": "share"}
_SIDES = {
    **dict.fromkeys(("1", "one", "left", "onleftside", "onregulatedside"), "1"),
    **dict.fromkeys(("2", "two", "right", "onrightside", "onnonregulatedside"), "2"),
    "onlowvoltagelevel": "low",
    "onhighvoltagelevel": "high",
}
_ALWAYS = ("freeToUseUsageRules", "onInstantUsageRules")
_IN_STATE = ("onStateUsageRules", "onContingencyStateUsageRules")
_SWITCHING = ("topologicalActions", "terminalsConnectionActions", "switchActions")
_TAPS = {"pstSetpoints": "setpoint", "phaseTapChangerTapPositionActions": "tapPosition"}
_RANGES = {"pstRangeActions": "pst", "hvdcRangeActions": "hvdc"}
_COSTLY = ("injectionRangeActions", "counterTradeRangeActions")
_SINCE = ("absolute", "relativetopreviousinstant", "relativetoinitialnetwork")
_EARLIER = "relativetoprevioustimestep"
_USAGE = "ra-usage-limits-per-instant"


def read_crac(root: Entry) -> Constraints:
    if root.fields.get("type") != "CRAC":
        raise root.refuse('this JSON file has no `"type": "CRAC"`.', "Give an OpenRAO CRAC.")
    if (version := root.filled("version")).partition(".")[0] not in ("1", "2"):
        raise root.refuse(f"the CRAC has version {version}.", "Save it in version 1 or 2.")
    declared = {
        each.filled("id"): _choice(each, "kind", _INSTANTS) for each in root.entries("instants")
    }
    instants = declared or {name: name for name in _INSTANTS}
    outages: dict[str, Outage] = {}
    for entry in root.entries("contingencies"):
        name, lost = entry.filled("id"), entry.texts("networkElementsIds")
        if name in outages or not lost:
            fault = "is listed twice" if lost else "has no `networkElementsIds`"
            raise entry.refuse(f"the contingency `{name}` {fault}.")
        outages[name] = Outage(
            name, tuple(Element(each, entry.place) for each in lost), entry.place
        )
    actions = [
        _action(entry, key, instants, outages)
        for key in ("networkActions", *_RANGES, *_COSTLY)
        for entry in root.entries(key)
    ]
    unread = [key for key in ("angleCnecs", "voltageCnecs") if root.fields.get(key)]
    cap, others = _usage_limits(root, instants)
    return Constraints(
        label=root.place.file,
        interval=None,
        cnecs=tuple(_cnec(entry, instants, outages) for entry in root.entries("flowCnecs")),
        outages=tuple((None, outage) for outage in outages.values()),
        actions=tuple(actions),
        unread=(*unread, *others),
        most_curative=cap,
    )


def _usage_limits(root: Entry, instants: Mapping[str, str]) -> tuple[float | None, list[str]]:
    """The most actions at the first curative instant, and the limits that are not read."""
    curative = next((name for name, kind in instants.items() if kind == "curative"), "")
    cap, others = None, dict[str, None]()
    for entry in root.entries(_USAGE):
        read = ["instant"]
        if entry.text("instant") == curative:
            cap, read = entry.number("max-ra"), [*read, "max-ra"]
        given = (key for key, value in entry.fields.items() if getattr(value, "fields", True))
        others |= {f"{key} in {_USAGE}": None for key in given if key not in read}
    return cap, list(others)


def _choice(entry: Entry, key: str, choices: Mapping[str, str] | tuple[str, ...]) -> str:
    value = entry.fields.get(key)
    written = f"{value:g}" if isinstance(value, float) else entry.filled(key)
    if (word := written.lower().replace("_", "")) not in choices:
        raise entry.refuse(f"`{key}` is `{written}`, which is not known.", suggest(word, choices))
    return word


def _known(entry: Entry, key: str, known: Mapping[str, object]) -> str:
    if (name := entry.filled(key)) not in known:
        cause = f"`{key}` is `{name}`, which the CRAC does not declare."
        raise entry.refuse(cause, suggest(name, known, "Declare it."))
    return name


def _element(entry: Entry, key: str = "networkElementId") -> Element:
    return Element(entry.filled(key), entry.place)


def _cnec(entry: Entry, instants: Mapping[str, str], outages: Mapping[str, Outage]) -> Cnec:
    instant = instants[_known(entry, "instant", instants)]
    if instant == "preventive" and entry.text("contingencyId"):
        raise entry.refuse("a preventive CNEC names a contingency.")
    limits = tuple(limit for each in entry.entries("thresholds") for limit in _limits(each))
    if not limits:
        raise entry.refuse(f"the CNEC `{entry.filled('id')}` has no threshold.", "Add one.")
    return Cnec(
        id=entry.filled("id"),
        branch=_element(entry),
        interval=None,
        outage=None
        if instant == "preventive"
        else outages[_known(entry, "contingencyId", outages)],
        limits=limits,
        temporary_limits=limits,
        frm=entry.number("frm" if "frm" in entry.fields else "reliabilityMargin"),
        tso=entry.text("operator"),
        name=entry.text("name"),
        eic="",
        is_cnec=entry.flag("optimized"),
        place=entry.place,
        instant="outage" if instant == "auto" else instant,
        currents=_by_side(entry, "iMax"),
        voltages=_by_side(entry, "nominalV"),
        is_mnec=entry.flag("monitored"),
        loop_flow=_loop_flow(entry),
    )


def _loop_flow(cnec: Entry) -> Limit | None:
    extensions = cnec.entry("extensions")
    if (entry := extensions.entry("LoopFlowThreshold") if extensions else None) is None:
        return None
    if (value := entry.number("inputThreshold")) is None or value < 0:
        raise entry.refuse("the loop flow threshold needs an `inputThreshold` of 0 or more.")
    unit = _UNITS[_choice(entry, "inputThresholdUnit", _UNITS)]
    return Limit(True, unit, value, "LoopFlowThreshold", entry.place)


def _by_side(entry: Entry, key: str) -> tuple[float, ...]:
    """One value holds for both sides."""
    values = entry.numbers(key)
    if len(values) > 2 or any(value <= 0 for value in values):
        raise entry.refuse(f"`{key}` must be one or two positive numbers.")
    return tuple(values * 2)[:2]


def _limits(entry: Entry) -> Iterator[Limit]:
    unit = _UNITS[_choice(entry, "unit", _UNITS)]
    key = next((key for key in ("side", "rule") if key in entry.fields), "")
    side = _SIDES[_choice(entry, key, _SIDES)] if key else ""
    for key, sign in (("max", 1), ("min", -1)):
        if (value := entry.number(key)) is not None:
            if sign * value <= 0:
                cause = (
                    f"a threshold with `{key}` {value:g} allows no flow one way, so it is no Imax."
                )
                raise entry.refuse(cause, "Give a negative `min` and a positive `max`.")
            yield Limit(sign > 0, unit, sign * value, "threshold", entry.place, side)


def _action(
    entry: Entry, key: str, instants: Mapping[str, str], outages: Mapping[str, Outage]
) -> Action:
    lists = [name for name, value in entry.fields.items() if isinstance(value, list) and value]
    conditional = [n for n in lists if n.endswith("UsageRules") and n not in _ALWAYS + _IN_STATE]
    known = (*_SWITCHING, *_TAPS, "switchPairs", "ranges")
    foreign = [name for name in lists if name not in known and not name.endswith("UsageRules")]
    preventive, after, later = _usage(entry, instants, outages)
    unusable = ""
    if key in _COSTLY or foreign:
        unusable = f"`{key if key in _COSTLY else foreign[0]}` are not modelled"
    elif _EARLIER in map(_range_type, entry.entries("ranges")):
        unusable = "its range depends on the time step before"
    elif conditional:
        unusable = f"it depends on a condition (`{conditional[0]}`)"
    elif later:
        unusable = f"it acts at the instant `{later}`"
    elif methods := sorted(_methods(entry) - {"", "available", "unavailable"}):
        unusable = f"it is `{methods[0]}`, not available. Give what must be applied as `initial`"
    steps = () if unusable else (_range(entry, _RANGES[key]),) if key in _RANGES else _steps(entry)
    name, tso = entry.filled("id"), entry.text("operator")
    return Action(name, None, tso, preventive, after, tuple(steps), entry.place, unusable)


def _methods(entry: Entry) -> set[str]:
    return {rule.text("usageMethod").lower() for rule in entry.entries(*_ALWAYS, *_IN_STATE)}


def _usage(
    entry: Entry, instants: Mapping[str, str], outages: Mapping[str, Outage]
) -> tuple[bool, tuple[str, ...], str]:
    """Whether it is preventive, the outages that it follows, and any other instant that it has."""
    curative = next((name for name, kind in instants.items() if kind == "curative"), "")
    allowed, barred, other = dict[str | None, None](), set[str | None](), ""
    for key in _ALWAYS + _IN_STATE:
        for rule in entry.entries(key):
            instant = _known(rule, "instant", instants)
            states: list[str | None] = [None]
            if instant == curative:
                states = (
                    [_known(rule, "contingencyId", outages)] if key in _IN_STATE else [*outages]
                )
            if instant != curative and instants[instant] != "preventive":
                other = instant
            elif rule.text("usageMethod").lower() == "unavailable":
                barred.update(states)
            else:
                allowed |= dict.fromkeys(states)
    left = [state for state in allowed if state not in barred]
    return None in left, tuple(state for state in left if state), other


def _steps(entry: Entry) -> Iterator[Step]:
    for each in entry.entries(*_SWITCHING):
        yield Step(_choice(each, "actionType", ("open", "close")), _element(each))
    for each in entry.entries("switchPairs"):
        yield from (Step(kind, _element(each, kind)) for kind in ("open", "close"))
    for key, field in _TAPS.items():
        for each in entry.entries(key):
            if (tap := each.number(field)) is None:
                raise each.refuse(f"the object has no `{field}`.", "Add it.")
            yield Step("pst", _element(each), tap)


def _range_type(entry: Entry) -> str:
    return (
        _choice(entry, "rangeType", (*_SINCE, _EARLIER)) if entry.text("rangeType") else _SINCE[0]
    )


def _range(entry: Entry, kind: str) -> Step:
    bounds: dict[str, tuple[float, float]] = {}
    for each in entry.entries("ranges"):
        low, high = bounds.get(since := _range_type(each), (-math.inf, math.inf))
        least, most = each.number("min"), each.number("max")
        bounds[since] = (
            low if least is None else max(low, least),
            high if most is None else min(high, most),
        )
    absolute, relative, from_grid = map(bounds.get, _SINCE)
    return Step(kind, _element(entry), None, absolute, relative, entry.text("groupId"), from_grid)
