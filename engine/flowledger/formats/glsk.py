"""Generation and load shift keys, in the UCTE, CSE and CIM flavours."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from flowledger.formats.model import Block, Interval, Resource, ShiftKeys
from flowledger.formats.xmltree import Node, steps

MANUAL, PROPORTIONAL = "manual", "proportional"
_UCTE = {"ManualGSK_Block": "ManualNodes", "AutoGSK_Block": "AutoNodes", "CountryGSK_Block": ""}
_CSE = {"Manual": MANUAL, "Prop": PROPORTIONAL, "Reserve": "reserve", "MeritOrder": "merit order"}
_CIM = {"B42": PROPORTIONAL, "B43": MANUAL, "B44": "reserve", "B45": "merit order"}


def read_gsk_document(root: Node) -> ShiftKeys:
    """The UCTE and CSE flavours have the same root, and differ in their series."""
    blocks: list[Block] = []
    for number, series in enumerate(root.children):
        if series.tag == "GSKSeries":
            blocks += _ucte_blocks(series, number)
        elif series.tag in ("TimeSeries", "TimeSeriesExport"):
            blocks += _cse_blocks(series, number)
    return _shift_keys(root, blocks)


def _shift_keys(root: Node, blocks: list[Block]) -> ShiftKeys:
    if not blocks:
        raise root.refuse("has no block of shift keys.", "Check that this is the right file.")
    return ShiftKeys(root.label, tuple(blocks))


def _share(node: Node, attribute: str = "") -> float:
    if (share := node.number(attribute)) < 0:
        raise node.refuse(f"gives a negative share, {share:g}.", "Give 0 or more.")
    return share


def _resources(
    block: Node, nodes: list[Node], name: str, factor: str, may_be_empty: bool = False
) -> tuple[Resource, ...]:
    if not nodes and not may_be_empty:
        raise block.refuse("lists no node.", "List its nodes, or remove it.")
    return tuple(
        Resource(node.one(name).filled(), node.place, node.one(factor).number() if factor else None)
        for node in nodes
    )


def _ucte_blocks(series: Node, number: int) -> Iterator[Block]:
    business = series.one("BusinessType")
    share = _share(business, "share") / 100 if "share" in business.attributes else 1.0
    area, is_load = series.one("Area").filled(), business.choice("Z02", "Z05") == "Z05"
    for block in (child for child in series.children if child.tag.endswith("Block")):
        if block.tag not in _UCTE:
            raise block.refuse("is not a known block.", f"Use one of: {', '.join(_UCTE)}.")
        kind, listed = MANUAL if block.tag == "ManualGSK_Block" else PROPORTIONAL, _UCTE[block.tag]
        factor = "Factor" if kind == MANUAL else ""
        resources = _resources(block, block.all(listed), "NodeName", factor, not listed)
        interval = block.one("TimeInterval").interval()
        yield Block(area, number, interval, kind, is_load, share, resources, block.place)


def _cse_blocks(series: Node, number: int) -> list[Block]:
    """Their factors are weights within the series."""
    area, interval = series.one("Area").filled(), series.one("TimeInterval").interval()
    of_loads = series.one("BusinessType").choice("Z02", "Z05") == "Z05"
    blocks = []
    for block in (child for child in series.children if child.tag.endswith("Block")):
        method, side = block.tag[:-8], block.tag[-8:-5]
        if method not in _CSE or side not in ("GSK", "LSK"):
            raise block.refuse("is not a known block.", f"Use one of: {', '.join(_CSE)}.")
        # Blocks with an order are used up one after the other.
        kind = "ordered" if block.all("Order") or block.all("MaximumShift") else _CSE[method]
        nodes = [*block.all("Node"), *block.all("Up", "Node"), *block.all("Down", "Node")]
        resources = _resources(block, nodes, "Name", "Factor" if kind == MANUAL else "")
        share = _share(factor) if (factor := block.find("Factor")) else 1.0
        is_load = side == "LSK" or (of_loads and method == "Manual")
        blocks.append(Block(area, number, interval, kind, is_load, share, resources, block.place))
    total, for_export = sum(block.share for block in blocks) or 1, series.tag.endswith("Export")
    return [replace(block, share=block.share / total, for_export=for_export) for block in blocks]


def read_cim(root: Node) -> ShiftKeys:
    blocks: list[Block] = []
    for number, series in enumerate(root.all("TimeSeries")):
        area = series.one("subject_Domain.mRID").filled()
        curve = series.find("curveType")
        until_next = curve is not None and curve.choice("A01", "A03") == "A03"
        for period in series.all("Period"):
            whole, points = period.one("timeInterval").interval(), period.all("Point")
            positions = [point.one("position") for point in points]
            intervals = steps(whole, period.one("resolution"), positions, until_next)
            for point, interval in zip(points, intervals, strict=True):
                blocks += _cim_blocks(point, area, number, interval)
    return _shift_keys(root, blocks)


def _cim_blocks(point: Node, area: str, number: int, interval: Interval) -> list[Block]:
    """A merit order comes as one block for each of its steps, and is given as one."""
    blocks: dict[object, Block] = {}
    for node in point.all("SKBlock_TimeSeries"):
        kind = _CIM[node.one("businessType").choice(*_CIM)]
        if kind in (MANUAL, PROPORTIONAL) and node.all("flowDirection.direction"):
            kind = "one-way"
        linear, source = kind in (MANUAL, PROPORTIONAL), node.one("mktPSRType.psrType")
        is_load = (source.choice("A04", "A05") if linear else source.value) == "A05"
        factor = "sK_ResourceCapacity.defaultCapacity" if kind == MANUAL else ""
        listed = node.all("RegisteredResource")
        resources = _resources(node, listed, "mRID", factor, may_be_empty=kind != MANUAL)
        share = _share(given) if (given := node.find("quantity.quantity")) else 1.0
        block = Block(area, number, interval, kind, is_load, share, resources, node.place)
        if first := blocks.get(key := node if linear else (kind, is_load)):
            block = replace(first, resources=first.resources + resources)
        blocks[key] = block
    return list(blocks.values())
