"""GLSK documents. Expected factors are worked from the synthetic grid's powers."""

import pytest
from pytest import approx

import flowledger
from flowledger.errors import InputError
from formats.made import (
    BE,
    DAY,
    DE,
    FR,
    OTHER_KEYS,
    at,
    block,
    document,
    glsk,
    key_of,
    line_of,
    read,
    series,
    study,
)

NORD, SUD, PUMP = (f"{node} _generator" for node in ("BNORD11", "BSUD_11", "BPUMP11"))
MORNING, REST = "2027-03-02T23:00Z/2027-03-03T11:00Z", "2027-03-03T11:00Z/2027-03-03T23:00Z"


def belgian(folder, text, scenarios=None, **options):
    files = {"be.xml": text, "glsk.xml": glsk(*OTHER_KEYS)}
    tables = {"gsk": [{"file": "be.xml", **options}, "glsk.xml"]}
    return study(folder, files, tables, **({"scenarios": scenarios} if scenarios else {}))


def cim(*points, curve="A03", when=DAY):
    start, end = when.split("/")
    return document(
        "GLSK_MarketDocument",
        f"<TimeSeries><subject_Domain.mRID>{BE}</subject_Domain.mRID><curveType>{curve}</curveType>",
        f"<Period><timeInterval><start>{start}</start><end>{end}</end></timeInterval>",
        "<resolution>PT60M</resolution>",
        *(f"<Point><position>{n}</position>{blocks}</Point>" for n, blocks in points),
        "</Period></TimeSeries>",
    )


def cim_block(kind, units, source="A04", share=None):
    factor = "<sK_ResourceCapacity.defaultCapacity>{}</sK_ResourceCapacity.defaultCapacity>"
    listed = "".join(
        f"<RegisteredResource><mRID>{unit}</mRID>{factor.format(value)}</RegisteredResource>"
        for unit, value in units.items()
    )
    quantity = f"<quantity.quantity>{share}</quantity.quantity>" if share else ""
    return (
        f"<SKBlock_TimeSeries><businessType>{kind}</businessType><mktPSRType.psrType>{source}"
        f"</mktPSRType.psrType>{quantity}{listed}</SKBlock_TimeSeries>"
    )


def cse(blocks, tag="TimeSeries"):
    body = "".join(
        f'\n<{kind}Block><Factor v="{share}"/>'
        + "".join(f'<Node><Name v="{node}"/><Factor v="{f}"/></Node>' for node, f in nodes.items())
        + f"</{kind}Block>"
        for kind, (share, nodes) in blocks.items()
    )
    return f'<{tag}><BusinessType v="Z02"/><Area v="BE"/><TimeInterval v="{DAY}"/>{body}</{tag}>'


BOTH = {"BNORD11 ": 1, "BSUD_11 ": 3}
MIXED = {NORD: 0.3, SUD: 0.1, "BNORD11 _load": 0.15, "BSUD_11 _load": 0.45}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (glsk(series(BE, block(BOTH))), {"BNORD11": 0.25, "BSUD_11": 0.75}),
        (glsk(series("BE", block([*BOTH]))), {NORD: 0.75, SUD: 0.25}),
        (
            glsk(
                series(BE, block([*BOTH]), share=40),
                series(BE, block([*BOTH]), share=60, load=True),
            ),
            MIXED,
        ),
        (glsk(series(BE, block(["BSUD_11 ", "BLOW_121"]))), {SUD: 1}),
        (glsk(series(BE, block(["BSUD_11 ", "XLINKB11"]))), {SUD: 2 / 3, "XLINKB11": 1 / 3}),
        (glsk(series(BE, block(None))), {NORD: 0.6, SUD: 0.2, PUMP: 0.2}),
        (cim((1, cim_block("B43", {NORD: 2, SUD: 6}))), {NORD: 0.25, SUD: 0.75}),
        (cim((1, cim_block("B42", BOTH, share=0.4) + cim_block("B42", BOTH, "A05", 0.6))), MIXED),
        (cim((1, cim_block("B42", {}))), {NORD: 0.6, SUD: 0.2, PUMP: 0.2}),
        (glsk(cse({"ManualGSK": (1.2, BOTH)})), {"BNORD11": 0.25, "BSUD_11": 0.75}),
        (glsk(cse({"PropGSK": (2, BOTH), "PropLSK": (3, BOTH)})), MIXED),
    ],
    ids=range(11),
)
def test_blocks_of_each_flavour(tmp_path, text, expected):
    assert key_of(belgian(tmp_path, text), "BE") == approx(expected)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("size", {NORD: 0.75, PUMP: 0.25}),
        ("leave_out", {NORD: 1}),
        ("signed", {NORD: 1.5, PUMP: -0.5}),
    ],
)
def test_a_pump_in_a_proportional_block(tmp_path, rule, expected):
    text = glsk(series(BE, block(["BNORD11 ", "BPUMP11 "])))
    assert PUMP in read(belgian(tmp_path, text), "gsk", "node")[1]["gsk_negative_power"]
    assert key_of(belgian(tmp_path, text, negative=rule), "BE") == approx(expected)
    assert "gsk_negative_power" not in read(tmp_path, "gsk", "node")[1]


def test_the_nodes_table_sets_what_a_country_block_takes(tmp_path):
    files = {
        "glsk.xml": glsk(series(BE, block(None)), *OTHER_KEYS),
        "n.csv": "node,zone\nBPUMP11,DE\n",
    }
    assert key_of(study(tmp_path, files, {"nodes": "n.csv"}), "BE") == approx(
        {NORD: 0.75, SUD: 0.25}
    )


def test_each_scenario_takes_the_block_of_its_time(tmp_path):
    times = at("2027-03-03T11:59+01:00", "2027-03-03T12:00+01:00", "2027-03-03T23:30+01:00")
    ucte = glsk(series(BE, block({NORD: 1}, MORNING), block({SUD: 1}, REST)))
    for text in (ucte, cim((13, cim_block("B43", {SUD: 1})), (1, cim_block("B43", {NORD: 1})))):
        belgian(tmp_path, text, times)
        assert [[*key_of(tmp_path, "BE", s)] for s in ("s1", "s2", "s3")] == [[NORD], [SUD], [SUD]]


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        (glsk(series(BE, block(BOTH, MORNING))), "nothing for scenario `s1`.*T11:00Z", "ManualGSK"),
        (cim((1, cim_block("B43", BOTH)), curve="A01"), "nothing for scenario", "Point"),
        (glsk(series(BE, block(BOTH), block(BOTH, REST))), "add up to 200%", "ManualGSK"),
        (
            glsk(series(BE, block(BOTH), share=40), series(BE, block(BOTH, MORNING), share=60)),
            "add up to 40%",
            "ManualGSK",
        ),
        (
            glsk(series(BE, block({"BNORD11": 0}))),
            "factors of this block of BE add up to 0",
            "ManualGSK",
        ),
        (glsk(series(BE, block(["BLOW_121"]))), "generators .* add up to 0 MW", "AutoGSK"),
        (
            glsk(series(BE, block({"BNORD11": 1, "BGONE11": 1}))),
            "no node or unit `BGONE11`",
            "BGONE11",
        ),
        (glsk(series(BE, block({"BNORD11": "0,5"}))), "`0,5`, which is not a number", "0,5"),
        (cim((1, cim_block("B42", {NORD: 1}, "A05"))), "a generator, in a block of loads", "Point"),
        (
            cim((1, cim_block("B45", {NORD: 1}) + cim_block("B45", {SUD: 1}))),
            "a merit order block",
            "B45",
        ),
        (cim((25, cim_block("B42", {}))), "positions 1 to 24", "Point"),
        (glsk(cse({"ReserveGSK": (1, BOTH)})), "a reserve block", "Reserve"),
        (
            glsk(series("10YXX-UNKNOWN--1", block(BOTH))),
            "no GLSK document has a key for BE",
            "be.xml",
        ),
        (glsk(series(BE, block(BOTH)), *OTHER_KEYS), "be.xml:.* gives the key of DE", "ManualGSK"),
    ],
    ids=range(14),
)
def test_a_key_is_refused_at_its_line(tmp_path, text, cause, line):
    with pytest.raises(InputError, match=cause) as refusal:
        key_of(belgian(tmp_path, text), "BE")
    assert line in line_of(tmp_path, refusal.value.place)


def test_what_the_study_may_declare(tmp_path):
    merit = cim((1, cim_block("B45", {NORD: 1}) + cim_block("B45", {SUD: 1})))
    assert key_of(belgian(tmp_path, merit, linearise="proportional"), "BE") == {
        NORD: 0.75,
        SUD: 0.25,
    }
    assert key_of(belgian(tmp_path, merit, linearise="equal"), "BE") == {NORD: 0.5, SUD: 0.5}
    assert "merit order" in read(tmp_path, "gsk", "node")[1]["gsk_linearised"]
    gone = glsk(series(BE, block({"BNORD11": 1, "BGONE11": 1})))
    assert key_of(belgian(tmp_path, gone, unknown="leave_out"), "BE") == {"BNORD11": 1}
    assert "BGONE11" in read(tmp_path, "gsk", "node")[1]["unknown_left_out"]
    two = glsk(
        cse({"ManualGSK": (1, {NORD: 1})}), cse({"ManualGSK": (1, {SUD: 1})}, "TimeSeriesExport")
    )
    with pytest.raises(InputError, match="second key, for export"):
        key_of(belgian(tmp_path, two), "BE")
    assert key_of(belgian(tmp_path, two, series="export"), "BE") == {SUD: 1}
    assert key_of(belgian(tmp_path, two, series="import"), "BE") == {NORD: 1}


def ptdfs(folder):
    return flowledger.run(folder).cnecs.filter(like="ptdf_").iloc[0].to_dict()


def test_a_block_keeps_its_share_when_one_of_its_units_is_out(tmp_path):
    halves = (
        series(BE, block(["BNORD11 ", "BSUD_11 "]), share=50),
        series(BE, block({"BPUMP11": 1}), share=50),
    )
    files = {
        "glsk.xml": glsk(*halves, *OTHER_KEYS),
        "out.csv": f"scenario,element\ns1,{NORD}\n",
        "gsk.csv": "zone,node,factor\nBE,BSUD_11,1\nBE,BPUMP11,1\nDE,DWEST11,1\nFR,FNORD111,3\n"
        "FR,FSUD_111,1\n",
    }
    by_hand = ptdfs(study(tmp_path, files, {"outages": "out.csv", "gsk": "gsk.csv"}))
    assert ptdfs(study(tmp_path, files, {"outages": "out.csv"})) == approx(by_hand, abs=1e-12)


def test_control_areas_are_weighted_as_tsos(tmp_path):
    own = (
        series("10YDE-RWENET---I", block({"DWEST11": 1})),
        series("10YDE-EON------1", block({"DIDLE11": 1})),
    )
    rest = series(BE, block(BOTH)), series(FR, block({"FNORD111": 1}))
    whole = {"glsk.xml": glsk(series(DE, block({"DWEST11": 3, "DIDLE11": 1})), *rest)}
    expected = ptdfs(study(tmp_path, whole))
    files = {"glsk.xml": glsk(*own, *rest), "w.csv": "zone,tso,weight\nDE,D7,3\nDE,D2,1\n"}
    assert ptdfs(study(tmp_path, files, {"gsk_weights": "w.csv"})) == approx(expected, abs=1e-12)
