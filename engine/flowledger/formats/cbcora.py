"""F301 FlowBasedConstraintDocuments: critical branches, their outages, and remedial actions."""

from __future__ import annotations

from flowledger.formats.model import (
    Action,
    Cnec,
    Constraints,
    Element,
    Limit,
    Outage,
    Step,
    UcteBranch,
)
from flowledger.formats.xmltree import Node

_UNREAD = ("complexVariantId",)


def read_cbcora(root: Node) -> Constraints:
    interval = root.one("ConstraintTimeInterval").interval()
    branches = root.all("criticalBranches", "criticalBranch")
    cnecs = tuple(map(_cnec, branches))
    given = {
        child.tag
        for branch in branches
        for child in branch.children
        if child.tag in _UNREAD and child.value.strip("0.")
    }
    return Constraints(
        label=root.label,
        interval=interval,
        cnecs=cnecs,
        outages=tuple((cnec.interval, cnec.outage) for cnec in cnecs if cnec.outage),
        actions=tuple(map(_action, root.all("complexVariants", "complexVariant"))),
        unread=tuple(tag for tag in _UNREAD if tag in given),
    )


def _branch(node: Node) -> Element:
    order, name = (node.attributes.get(key, "").strip() for key in ("order", "elementName"))
    if not order and not name:
        raise node.refuse("has neither `order` nor `elementName`.", "Add one of them.")
    ends = (node.attribute(key).lstrip() for key in ("from", "to"))
    return Element(UcteBranch(next(ends), next(ends), order, name), node.place)


def _cnec(node: Node) -> Cnec:
    branch, outage, frm = node.one("branch"), node.find("outage"), node.find("frmMw")
    forward = node.one("direction").choice("DIRECT", "MONODIR", "OPPOSITE") != "OPPOSITE"
    general = _limits(node, "imax", forward) or (Limit(forward, "share", 1, "", node.place),)
    mnec, factor = node.find("MNEC"), node.find("minRAMfactor")
    if factor and not 0 <= factor.number() <= 100:
        raise factor.refuse("is out of range.", "Give a percentage from 0 to 100.")
    reasons = (node.get(f"{tag}Justification") for tag in ("CVA", "IVA") if _amount(node, tag))
    return Cnec(
        id=node.attribute("id").strip(),
        branch=_branch(branch),
        interval=node.one("timeInterval").interval(),
        outage=_outage(outage) if outage else None,
        limits=_limits(node, "permanentImax", forward) or general,
        temporary_limits=_limits(node, "temporaryImax", forward) or general,
        frm=frm.number() if frm else None,
        tso=node.get("tsoOrigin"),
        name=branch.attributes.get("name", ""),
        eic=branch.attributes.get("eic", ""),
        is_cnec=node.one("CNEC").flag(),
        place=node.place,
        frm_place=frm.place if frm else None,
        is_mnec=mnec is not None and mnec.flag(),
        limit_kind=node.get("imaxType").lower(),
        fmax=_amount(node, "Fmax"),
        min_ram_factor=factor.number() / 100 if factor else None,
        cva=_amount(node, "CVA"),
        iva=_amount(node, "IVA"),
        justification=" ".join(filter(None, reasons)),
    )


def _amount(node: Node, tag: str) -> float | None:
    """Zero stands for one that is not given."""
    return (given.number() or None) if (given := node.find(tag)) else None


def _limits(node: Node, prefix: str, forward: bool) -> tuple[Limit, ...]:
    """Zero stands for a limit that is not given."""
    limits = []
    for suffix, unit, side in (("A", "A", "low"), ("Factor", "share", "")):
        if (given := node.find(prefix + suffix)) and (value := given.number()):
            if value < 0:
                raise given.refuse("is negative.", "Give its size; `direction` gives the sign.")
            limits.append(Limit(forward, unit, value, given.tag, given.place, side))
    return tuple(limits)


def _outage(node: Node) -> Outage:
    elements = []
    for child in node.children:
        if child.tag == "branch":
            elements.append(_branch(child))
        elif child.tag == "hvdcVH":
            ends = (child.attribute(key).strip() for key in ("from", "to"))
            elements += [Element(end, child.place) for end in ends]
        elif child.tag == "DCCNV":
            elements.append(Element(child.attribute("node").strip(), child.place, True))
        else:
            raise child.refuse("is not a known part of an outage.", "Use branch, hvdcVH or DCCNV.")
    if not elements:
        raise node.refuse("loses no element.", "List its elements, or remove it.")
    return Outage(node.attribute("id").strip(), tuple(elements), node.place)


def _action(node: Node) -> Action:
    first, *others = node.all("actionsSet") or [node.one("actionsSet")]
    kinds = {action.attribute("type") for action in first.all("action")}
    unusable = ""
    if others:
        unusable = "it has several sets of actions"
    elif (enforced := first.find("enforced")) and enforced.flag():
        unusable = "it is enforced, not offered. Give what must be applied as `initial`"
    elif foreign := sorted(kinds - {"STATUS", "PSTTAP", "HVDCSETPOINT"}):
        unusable = f"an action of the type {foreign[0]} is not modelled"
    elif "HVDCSETPOINT" in kinds and (
        len(first.all("action")) > 1 or not first.all("action", "node")
    ):
        unusable = "an action of the type HVDCSETPOINT must stand alone, and name its node"
    after = tuple(each.filled() for each in first.all("afterCOList", "afterCOId")) or ("",)
    return Action(
        id=node.attribute("id").strip(),
        interval=node.one("timeInterval").interval(),
        tso=node.get("tsoOrigin"),
        preventive=first.one("preventive").flag(),
        after=after if first.one("curative").flag() else (),
        steps=() if unusable else tuple(map(_step, first.all("action"))),
        place=node.place,
        unusable=unusable,
    )


def _step(node: Node) -> Step:
    if node.attribute("type") == "STATUS":
        return Step(node.one("value").choice("open", "close"), _branch(node.one("branch")))
    absolute, relative = (
        (found.one("min").number(), found.one("max").number())
        if (found := node.find(tag))
        else None
        for tag in ("range", "relativeRange")
    )
    if node.attribute("type") == "HVDCSETPOINT":
        at = node.one("node")
        converter = Element(at.attribute("code").strip(), at.place)
        return Step("converter", converter, None, absolute, relative, node.get("HVDCGroupId"))
    value = given.number() if (given := node.find("value")) else None
    element = _branch(node.one("branch"))
    return Step("pst", element, value, absolute, relative, node.get("PSTGroupId"))
