import json
import re

import pandas as pd
import pytest

from published.publishing import cnec, publication, save

RECORDS = publication(size=6)
JAOPUTO = {
    "dateTimeUtc": "DateTime",
    "cneName": "CNE_Name",
    "contName": "C_Name",
    "minRamFactor": "minMACZT_target",
    "ftotalLtn": "Ftotal_ltn",
    "fcore": "FCore",
}


def renamed(rename):
    return [{rename(key): value for key, value in record.items()} for record in RECORDS]


def web_service(path):
    lost = [
        {k: v for k, v in each.items() if k != "contName"}
        | {
            "contingencies": [{"number": 1, "branchName": each["contName"] or None}],
            "ptdf_CH": None,
        }
        for each in RECORDS
    ]
    return save(path.with_suffix(".json"), lost, encoding="utf-16")


def download(path):
    records = renamed(lambda key: key[0].upper() + key[1:])
    return save(path, records, sep=";", decimal=",", encoding="utf-8-sig")


def jao_py(path):
    def snake(key):
        return key if "ptdf" in key else re.sub(r"(?=[A-Z])", "_", key).lower()

    frame = pd.DataFrame(renamed(snake)).rename(columns={"date_time_utc": "mtu"})
    frame["mtu"] = pd.to_datetime(frame["mtu"]).dt.tz_convert("Europe/Amsterdam")
    frame.to_csv(path)
    return path


def from_r(path):
    records = [each | {"ptdf_CH": "NA"} for each in renamed(lambda key: JAOPUTO.get(key, key))]
    return save(path, [each | {"C_Name": each["C_Name"] or "NA"} for each in records])


def workbook(path):
    pd.DataFrame(RECORDS).to_excel(path.with_suffix(".xlsx"), index=False)
    return path.with_suffix(".xlsx")


def with_units(path):
    frame = pd.DataFrame(RECORDS)
    frame["Imax [kA]"] = frame.pop("imax") / 1000
    frame["minRamFactor"] = frame["minRamFactor"].astype(str) + "%"
    return save(path, frame)


@pytest.mark.parametrize("write", [web_service, download, jao_py, from_r, workbook, with_units])
def test_every_layout_gives_the_same_audit(audited, fresh, write):
    outcome, values = audited(write(fresh(".csv")))
    assert outcome.status == 0
    pd.testing.assert_frame_equal(values, audited(RECORDS)[1])


def without(*names):
    return [{k: v for k, v in each.items() if k not in names} for each in RECORDS]


@pytest.mark.parametrize(
    ("records", "words"),
    [
        (without("amr"), ["no values for `amr`", "core-da-published"]),
        (without("ftotalLtn", "fltn"), ["`ftotalLtn` or `fltn`"]),
        (without("ram"), ["not a published domain", "no `ram`"]),
        ([cnec(f0=1), cnec(cneName="B", frm="")], [":3: record 2, `B` direct: `frm` has no value"]),
        ([cnec(), cnec(cneName="B", ram="NA")], [":3:", "`ram`", "`B`", "missing"]),
        ([cnec(), cnec(cneName="B", fmax="many")], [":3:", "`fmax`", "`B`", "not a number"]),
        ([cnec(frefInit="(3)")], [":2: column `frefInit`", "not a number"]),
        ([cnec(direction="UP")], ["`UP` is no direction"]),
        ([cnec(), cnec(dateTimeUtc="")], [":3:", "time is missing"]),
        ([cnec(minRamFactor=0.7)], ["shares and not per cent"]),
        ([cnec(F0Core=0)], ["two names for one column"]),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(audited, records, words):
    outcome, _ = audited(records)
    assert outcome.status == 2
    assert [word for word in words if word not in outcome.err] == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"data": [{"ram": 1}', "not valid JSON"),
        ('{"data": []}', "is empty"),
        ('{"data": [1]}', "not an object"),
        ('{"data": [{"cneName": "A", "ram": 1, "ram": 2}]}', "`ram` twice"),
        ('[{"cneName": "A", "ram": [1]}]', "a list or an object"),
        ('[{"cneName": "A", "ram": Infinity}]', "not a finite number"),
        ('[{"cneName": "A", "ram": 1e999}]', "not a finite number"),
        ('{"error": "none"}', "only the keys error"),
        ('{"x_hub": "A", "mtus": []}', "on two axes"),
        ('{"a":' * 100_000, "not valid JSON"),
    ],
    ids=lambda text: text[:30],
)
def test_faulty_json_is_refused_with_its_cause(audited, tmp_path, text, cause):
    (file := tmp_path / "in.json").write_text(text)
    outcome, _ = audited(file)
    assert (outcome.status, cause in outcome.err) == (2, True)


def test_one_page_of_several_is_said_to_be_one(audited, tmp_path):
    (file := tmp_path / "in.json").write_text(
        json.dumps({"totalRowsWithFilter": 90, "data": RECORDS})
    )
    assert "it has 22 of 90 rows" in audited(file)[0].err


def test_a_local_time_needs_its_zone(audited):
    record = cnec(f0=1)
    del record["dateTimeUtc"]
    records = [record | {"DateTime": "2027-07-01 10:00"}]
    assert audited(records)[0].status == 2
    assert audited(records, "--time-zone", "Europe/Brusels")[0].status == 2
    _, values = audited(records, "--time-zone", "Europe/Brussels")
    assert set(values["scenario"]) == {"2027-07-01T08:00Z"}


def test_rules_for_grids_are_refused(audited):
    outcome, _ = audited(RECORDS, "--methodology", "core-lt-2021")
    assert (outcome.status, "not a rule set for published" in outcome.err) == (2, True)
