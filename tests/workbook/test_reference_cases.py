"""The recalculated workbook against the right answers of the reference cases."""

import pandas as pd
import pytest

from studies import MONTHLY, VERSIONS, YEARLY, amendment
from workbook.books import differences, edited, record_of, setting, written

KEY = ["scenario", "cnec", "direction"]
# The cases' own tolerances. Their AC flows are another program's.
MW = {MONTHLY: 0.001, YEARLY: 1}


def expected(case, version, file="cnecs"):
    return pd.read_csv(case / "expected" / version / f"{file}.csv")


@pytest.mark.parametrize("case", [MONTHLY, YEARLY], ids=["monthly", "yearly"])
@pytest.mark.parametrize("version", VERSIONS)
def test_every_row_has_the_right_answer(case, version, in_libreoffice, tmp_path):
    record = record_of(case, version)
    (book,) = in_libreoffice(written(record, tmp_path / "book.xlsx"))
    right, limits = expected(case, version), expected(case, version, "limits")
    assert not differences(book["CNECs"], right, MW[case])
    assert not differences(book["CNECs"], right.filter(like="ptdf"), 1e-8)
    assert not differences(book["CNECs"], right[["selected"]])
    for _, rows in book["Limits"].groupby("scenario"):
        assert not differences(rows.sort_values("constraint"), limits.sort_values("constraint"))
    assert not differences(book["CNECs"], record.frames["cnecs"])
    assert not differences(book["Limits"], record.frames["limits"])
    count = len(right) + 2 * len(limits)
    assert book.verdict == f"{count} of {count} rows agree with the engine"
    assert not book.errors()


INVENTED = """
add:
  parameters:
    reserve: {title: Invented reserve, source: Invented, unit: GW, per: tso, default: 0.02}
replace:
  ram_bv:
    source: Draft of 12 May, Article 3
    formula: floor(fmax - frm - f0 - 0.5 * f_aac + amr - reserve)
"""


def test_every_row_follows_an_invented_amendment(recalculate, tmp_path):
    draft = amendment(tmp_path, "half-and-reserve", INVENTED)
    record = record_of(MONTHLY, "core-lt-2021", [draft], **{"reserve.TSO-FR": 0.05})
    (book,) = recalculate(written(record, tmp_path / "book.xlsx"))
    base = expected(MONTHLY, "core-lt-2021")
    owners = pd.read_csv(MONTHLY / "cnecs.csv").drop_duplicates("cnec").set_index("cnec")["tso"]
    reserve = base["cnec"].map(owners).eq("TSO-FR") * 30 + 20
    right = base[KEY].assign(ram_bv=(base["ram_bv"] + 0.5 * base["f_aac"] - reserve) // 1)
    assert not differences(book["CNECs"], right)
    assert book.verdict == "414 of 414 rows agree with the engine"
    article = book["Articles"].set_index("quantity").loc["ram_bv"]
    assert article["formula"] == "floor(fmax - frm - f0 - 0.5 * f_aac + amr - reserve)"
    assert article["citation"] == "Draft of 12 May, Article 3"
    assert article["amendment"] == "half-and-reserve"
    assert "misprint" in article["readings"]


def test_flipped_readings_give_what_a_new_run_gives(in_libreoffice, tmp_path):
    path = written(record_of(YEARLY, "core-lt-2025"), tmp_path / "book.xlsx")
    flips = {"fref_end": "average", "f_correction": "twice", "ptdf_spread": "hubs"}
    flips |= {"voltage_fallback": "scenario", "split_rows": "cnecs", "splitting_factor": 0.6}
    (book,) = in_libreoffice(edited(path, "flipped", *(setting(*each) for each in flips.items())))
    again = record_of(YEARLY, "core-lt-2025", **flips)
    assert not differences(book["CNECs"], again.frames["cnecs"])
    assert not differences(book["Limits"], again.frames["limits"])
    assert not book["CNECs"]["agrees"].all()
