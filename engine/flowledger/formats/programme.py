"""Reference programmes (F110), and the configuration of the virtual hubs that they name."""

from __future__ import annotations

from flowledger.formats.model import Hub, Hubs, Point, Programme, Series
from flowledger.formats.xmltree import Node, steps


def read_programme(root: Node) -> Programme:
    interval = root.one("PublicationTimeInterval").interval()
    return Programme(root.label, interval, tuple(map(_series, root.all("PublicationTimeSeries"))))


def _series(node: Node) -> Series:
    # Other documents with this root hold prices or capacities.
    node.one("BusinessType").choice("A66")
    node.one("MeasureUnitQuantity").choice("MAW")
    curve = node.find("CurveType")
    until_next = curve is not None and curve.choice("A01", "A03") == "A03"
    points = []
    for period in node.all("Period"):
        whole, values = period.one("TimeInterval").interval(), period.all("Interval")
        positions = [value.one("Pos") for value in values]
        intervals = steps(whole, period.one("Resolution"), positions, until_next)
        for value, interval in zip(values, intervals, strict=True):
            points.append(Point(interval, value.one("Qty").number(), value.one("Qty").place))
    ends = node.one("OutArea").filled(), node.one("InArea").filled()
    return Series(*ends, tuple(points), node.place)


def read_hubs(root: Node) -> Hubs:
    if not any(root.all(tag) for tag in ("MarketAreas", "VirtualHubs", "InternalHVDCs")):
        raise root.refuse("has no `VirtualHubs`.", "Check that this is the right file.")
    hubs: dict[str, Hub] = {}
    for node in root.all("VirtualHubs", "VirtualHub"):
        code, eic, zone = (node.attribute(key).strip() for key in ("Code", "Eic", "RelatedMA"))
        if code in hubs:
            raise node.refuse(f"`{code}` is listed twice.", "Keep one.")
        at, opposite = (node.attributes.get(key, "").strip() for key in ("NodeName", "OppositeHub"))
        hubs[code] = Hub(code, eic, zone, at, opposite, node.place)
    areas = {
        node.attribute("Eic").strip(): node.attribute("Code").strip()
        for node in root.all("MarketAreas", "MarketArea")
    }
    internal = tuple(node.attribute("Code") for node in root.all("InternalHVDCs", "HVDC"))
    lines = root.all("InternalHVDCs", "HVDC", "pole", "lineList", "line")
    poles = tuple((line.attribute("from").strip(), line.attribute("to").strip()) for line in lines)
    return Hubs(root.label, areas, tuple(hubs.values()), internal, poles)
