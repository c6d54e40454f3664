"""A synthetic UCTE grid, and synthetic documents about it."""

import json

import yaml

from flowledger.runs.calculation import Calculation, plan_for

BE, DE, FR = "10YBE----------2", "10YCB-GERMANY--8", "10YFR-RTE------C"
DAY, NOON = "2027-03-02T23:00Z/2027-03-03T23:00Z", "2027-03-03T12:30+01:00"


def _node(code, load=0.0, made=0.0):
    kind, volts = ("2", "400.00") if made else ("0", "")
    limits = f"{9000:7.1f} {-9000:7.1f} {9000:7.1f} {-9000:7.1f}" if made else ""
    return (
        f"{code:8} {'':12} 0 {kind} {volts:6} {load:7.1f} {0:7.1f} {-made:7.1f} {0:7.1f} {limits}"
    )


def _line(one, other, x, limit, name="", order=1):
    return f"{one:8} {other:8} {order} 0 0.0000 {x:6.3f} 0.000000 {limit:6} {name}"


# BPUMP pumps, and DIDLE makes nothing. The link takes 100 MW from Belgium to Germany.
GRID = "\n".join(
    [
        *("##C 2007.05.01", "Synthetic grid", "##N", "##ZBE"),
        _node("BNORD11", 100, 600),
        _node("BSUD_11", 300, 200),
        _node("BPUMP11", 0, -200),
        _node("BLOW_121", 150),
        "##ZDE",
        _node("DWEST11", 500, 100),
        _node("DIDLE11", 250),
        "##ZFR",
        _node("FNORD111", 100, 900),
        _node("FSUD_111", 500, 300),
        "##ZXX",
        *(_node(code) for code in ("XBEFR111", "XBEDE111")),
        _node("XLINKB11", 100),
        _node("XLINKD11", -100),
        "##L",
        _line("BNORD11", "BSUD_11", 10, 2000, "NORD-SUD"),
        _line("BSUD_11", "BPUMP11", 6, 2000),
        _line("DWEST11", "DIDLE11", 8, 2000),
        _line("FNORD111", "FSUD_111", 12, 2000),
        _line("FNORD111", "FSUD_111", 14, 1800, "SECOND", order=2),
        _line("FSUD_111", "DIDLE11", 20, 1500),
        _line("XBEFR111", "BSUD_11", 4, 1400, "HALF BE"),
        _line("FNORD111", "XBEFR111", 5, 1600, "HALF FR"),
        _line("BNORD11", "XBEDE111", 7, 1700),
        _line("DWEST11", "XBEDE111", 7, 1700),
        _line("BPUMP11", "XLINKB11", 0.1, 3000),
        _line("XLINKD11", "DIDLE11", 0.1, 3000),
        "##T",
        "BNORD11  BLOW_121 1 0 400.0 225.0 1000. 0.0000 10.000 0.000000 0.0000    800 STEP",
        "BNORD11  BPUMP11  1 0 400.0 400.0 1000. 0.0000 10.000 0.000000 0.0000   2500 SHIFTER",
        "##R",
        "BNORD11  BPUMP11  1                    0.500 90.00 16   2       SYMM",
        "",
    ]
)


def document(root, *lines):
    return "\n".join(
        ['<?xml version="1.0" encoding="UTF-8"?>', f"<{root}>", *lines, f"</{root}>\n"]
    )


def block(nodes, when=DAY):
    """Manual for a mapping, automatic for a list, and the whole country for None."""
    if isinstance(nodes, dict):
        kind = "Manual"
        listed = [
            f'<ManualNodes><NodeName v="{n}"/><Factor v="{f}"/></ManualNodes>'
            for n, f in nodes.items()
        ]
    else:
        kind = "Auto" if nodes else "Country"
        listed = [f'<AutoNodes><NodeName v="{n}"/></AutoNodes>' for n in nodes or ()]
    return "\n".join(
        [f'<{kind}GSK_Block><TimeInterval v="{when}"/>', *listed, f"</{kind}GSK_Block>"]
    )


def series(area, *blocks, share=100, load=False):
    head = f'<BusinessType v="{"Z05" if load else "Z02"}" share="{share}"/><Area v="{area}"/>'
    return "\n".join([f"<GSKSeries>{head}", *blocks, "</GSKSeries>"])


def glsk(*all_series):
    return document("GSKDocument", *all_series)


def branch(text, tag="branch"):
    """`FROM/TO/1`, or with an element name in place of the order code."""
    start, end, which = text.split("/")
    key = "order" if len(which) == 1 else "elementName"
    return f'<{tag} from="{start}" to="{end}" {key}="{which}"/>'


def critical(
    name, on, direction="DIRECT", limit="<imaxA>1000</imaxA>", lost=(), when=DAY, cnec="true"
):
    parts = "".join(each if each.startswith("<") else branch(each) for each in lost)
    return "\n".join(
        [
            f'<criticalBranch id="{name}"><timeInterval v="{when}"/>',
            branch(on),
            limit,
            f"<frmMw>25</frmMw><CNEC>{cnec}</CNEC><direction>{direction}</direction>",
            "<tsoOrigin>BE</tsoOrigin>" + (f'<outage id="CO">{parts}</outage>' if lost else ""),
            "</criticalBranch>",
        ]
    )


def variant(name, kind, on, body, after=()):
    follows = "".join(f"<afterCOId>{each}</afterCOId>" for each in after)
    return (
        f'<complexVariant id="{name}"><timeInterval v="{DAY}"/><tsoOrigin>BE</tsoOrigin>'
        f"<actionsSet><preventive>{str(not after).lower()}</preventive>"
        f"<curative>{str(bool(after)).lower()}</curative>"
        f'<afterCOList>{follows}</afterCOList><action type="{kind}">{branch(on)}{body}</action>'
        "</actionsSet></complexVariant>"
    )


def f301(*branches, variants=(), when=DAY):
    return document(
        "FlowBasedConstraintDocument",
        f'<ConstraintTimeInterval v="{when}"/><criticalBranches>',
        *branches,
        "</criticalBranches><complexVariants>",
        *variants,
        "</complexVariants>",
    )


def programme(flows, when=DAY, resolution="PT60M"):
    """`flows` gives one value for all 24 hours, or one for each position."""
    lines = [f'<PublicationTimeInterval v="{when}"/>']
    for (exporter, importer), values in flows.items():
        values = values if isinstance(values, list) else [values] * 24
        lines += [
            f'<PublicationTimeSeries><BusinessType v="A66"/><InArea v="{importer}"/>',
            f'<OutArea v="{exporter}"/><MeasureUnitQuantity v="MAW"/>',
            f'<Period><TimeInterval v="{when}"/><Resolution v="{resolution}"/>',
            *(
                f'<Interval><Pos v="{n}"/><Qty v="{v}"/></Interval>'
                for n, v in enumerate(values, 1)
            ),
            "</Period></PublicationTimeSeries>",
        ]
    return document("PublicationDocument", *lines)


def crac(cnecs, **lists):
    return json.dumps({"type": "CRAC", "version": "2.4", "flowCnecs": cnecs, **lists}, indent=1)


def flow_cnec(name, element, *thresholds, **fields):
    own = {"id": name, "networkElementId": element, "operator": "T", "instant": "preventive"}
    limits = list(thresholds) or [{"unit": "ampere", "max": 1000, "side": 1}]
    return own | {"optimized": True, "thresholds": limits} | fields


HUBS = document(
    "Configuration",
    "<VirtualHubs>",
    '<VirtualHub Eic="99Y-SYNTHETIC--B" Code="HB" RelatedMA="BE" '
    'NodeName="XLINKB11" OppositeHub="HD"/>',
    '<VirtualHub Eic="99Y-SYNTHETIC--D" Code="HD" RelatedMA="DE" '
    'NodeName="XLINKD11" OppositeHub="HB"/>',
    "</VirtualHubs>",
)
OTHER_KEYS = series(DE, block({"DWEST11": 1})), series(FR, block({"FNORD111": 3, "FSUD_111": 1}))
AC_FLOWS = {(FR, BE): 300, (BE, DE): 250, (FR, DE): 300}
FLOWS = AC_FLOWS | {(BE, "99Y-SYNTHETIC--B"): 100, (DE, "99Y-SYNTHETIC--D"): -100}
FILES = {
    "grid.uct": GRID,
    "glsk.xml": glsk(series(BE, block({"BNORD11": 0.5, "BSUD_11": 0.5})), *OTHER_KEYS),
    "f301.xml": f301(critical("C1", "BNORD11 /BSUD_11 /1", lost=["FSUD_111/DIDLE11 /1"])),
    "f110.xml": programme(FLOWS),
    "hubs.xml": HUBS,
}
TABLES = {
    "borders": "f110.xml",
    "exchanges": "f110.xml",
    "hvdc": {"file": "hubs.xml", "mptc": 700},
    "cnecs": {"file": "f301.xml", "u_ref": {380: 400, 220: 225}},
    "gsk": "glsk.xml",
}


def write(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def study(folder, files=None, tables=None, **fields):
    """Writes the study with some files, tables and fields changed. None leaves a table out."""
    whole = {
        "format": 1,
        "methodology": "core-lt-2020",
        "timeframe": "monthly",
        "period": "2027-03",
        "zones": ["BE", "DE", "FR"],
        "slack": "FSUD_111",
        "scenarios": [{"id": "s1", "time": NOON, "grid": "grid.uct"}],
        "tables": {name: each for name, each in (TABLES | (tables or {})).items() if each},
    }
    text = yaml.safe_dump(whole | fields, sort_keys=False)
    return write(folder, FILES | (files or {}) | {"study.yaml": text})


def at(*times):
    return [{"id": f"s{n}", "time": time, "grid": "grid.uct"} for n, time in enumerate(times, 1)]


def read(folder, name, *columns):
    """The rows that a table comes to, and the findings by their check."""
    tables = Calculation(plan_for(folder)).inputs.tables
    table = tables.get(name)
    numeric = ("factor", "mw", "mptc", "imax", "u_ref", "frm", "value", "min", "max")
    cells = [(table.table.numbers(c) if c in numeric else table.texts(c)).tolist() for c in columns]
    return list(zip(*cells, strict=True)), {f.check: f.message for f in tables.findings}


def key_of(folder, zone, scenario="s1"):
    key = {}
    for own, hub, node, factor in read(folder, "gsk", "scenario", "zone", "node", "factor")[0]:
        if (own, hub) == (scenario, zone):
            key[node] = key.get(node, 0) + factor
    return key


def line_of(folder, place):
    file, number = str(place).split(":")
    return (folder / file).read_text().splitlines()[int(number) - 1]
