"""Credit limits, reduction periods and settlement, against sums done by hand."""

from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowledger.auctions.money import apportion, to_cents

# The worst hourly cost of P1 is 2 x 40 on AT>CZ and 1 x 20 on DE>AT.
LADDER = "a,P1,AT,CZ,5,10 b,P1,AT,CZ,2,30 c,P1,AT,CZ,0.5,60 d,P1,DE,AT,1,20 e,P2,AT,CZ,1,300"
# AT>CZ is full at 2 EUR/MWh, with 140 MW for P1 and 60 MW for P2.
HELD = "a,P1,AT,CZ,4,140 b,P2,AT,CZ,2,90"
PRICES = """zone,start,end,price
AT,2027-01-01,2028-01-01,50
CZ,2027-01-01,2027-03-28,53
CZ,2027-03-28,2027-03-29,60.01
CZ,2027-03-29,2028-01-01,20
"""


def cents(values):
    amounts = [Decimal(str(value)) * 100 for value in values]
    assert all(amount == int(amount) for amount in amounts)
    return int(sum(amounts))


@given(st.integers(0, 10**6), st.integers(0, 10**7))
def test_rounding_is_that_of_decimals(price, energy):
    exact = (Decimal(price) / 1000 * energy).quantize(Decimal("0.01"), ROUND_HALF_UP)
    assert Decimal(repr(float(to_cents(np.array(price / 1000 * energy))))) == exact


@given(st.integers(-(10**12), 10**12), st.lists(st.integers(0, 10**7), min_size=1).filter(any))
def test_parts_add_up_and_are_within_a_cent(amount, weights):
    parts = apportion(amount / 100, np.array(weights, float))
    assert cents(parts) == amount
    assert parts == pytest.approx(
        amount / 100 * np.array(weights) / sum(weights), abs=0.0101, rel=0
    )


def test_liability_follows_the_ladder_the_months_and_the_tax(auction, year, march):
    credit = "participant,credit_limit,tax_rate\nP1,1e9,20%\nP2,1e9,\nidle,5,\n"

    def liability(*arguments, **tables):
        result = auction(*arguments, credit=credit, **tables)
        return result.column("participants", "liability")["P1"]

    assert liability(year, LADDER) == 100 * 8760 * 2 / 12 * 1.2
    assert liability(year, LADDER, "--set", "instalments_secured=one") == 100 * 8760 / 12 * 1.2
    assert liability(march, LADDER) == 100 * 743 * 1.2
    reductions = "from,to,start,end,share\nAT,CZ,2027-03-28,2027-03-29,0.25\n"
    assert liability(march, LADDER, reductions=reductions) == (74300 - 80 * 23 * 0.75) * 1.2


def test_a_submission_over_its_limit_is_rejected_whole_with_the_figures(auction, march, cli):
    credit = "participant,credit_limit\nP1,{}\nP2,1e9\n"
    first = auction(march, LADDER, credit=credit.format(74300))
    assert first["bids"].accepted_mw.tolist() == [10, 30, 0, 20, 160]
    second = auction(march, LADDER, "--open", first.path, credit=credit.format(148599.99))
    assert second["bids"].accepted_mw.tolist() == [0, 0, 0, 0, 200]
    assert second.column("participants", "blocked_here")["P1"] == 0
    for said in (second.err, cli("explain", second.path, "--bid", "d").out.splitlines()[1]):
        assert said.count("74,300.00 EUR") == 2
        assert "148,599.99 EUR" in said
    unknown = auction(march, LADDER, credit="participant,credit_limit\nP1,5\n")
    assert "credit.csv: P2 bids, and has no `credit_limit`" in unknown.err


def test_reduced_rights_are_rounded_down_and_income_follows_the_key(auction, year):
    reductions = "from,to,start,end,share\nAT,CZ,2027-10-31,2027-11-01,0.33\n"
    keys = "from,to,tso,share\nCZ,AT,T1,0.3\nCZ,AT,T2,0.7\n"
    result = auction(year, HELD, reductions=reductions, income_keys=keys)
    energy = {"P1": 140 * 8735 + 46 * 25, "P2": 60 * 8735 + 19 * 25}  # that day has 25 hours
    assert result.column("rights", "payment") == {p: 2 * mwh for p, mwh in energy.items()}
    income = result.column("income", "income", "from", "to", "tso")
    assert (income["AT>CZ>T1"], income["AT>CZ>T2"]) == (1049175, 2448075)


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"income_keys": "from,to,tso,share\nAT,CZ,T,0.9\n"}, "do not add up to 1"),
        ({"reductions": "from,to,start,end,share\nCZ,DE,2027-03-01,2027-03-02,0\n"}, "no border"),
        ({"reductions": "from,to,start,end,share\nAT,CZ,2027-04-01,2027-04-02,0\n"}, "outside"),
        ({"reductions": "from,to,start,end,share\nAT,CZ,2027-03-02,2027-03-02,0\n"}, "not after"),
        ({"reductions": "from,to,start,end,share\nAT,CZ,2027-03-01,2027-03-02,50\n"}, "at most 1"),
        (
            {"reductions": "from,to,start,end,share" + "\nAT,CZ,2027-03-01,2027-03-02,0" * 2},
            "overlaps",
        ),
        ({"credit": "participant,credit_limit,taxrates\nP1,1,0\n"}, "Did you mean `tax_rate`"),
        ({"blocked": "participant,amount\nP1,1\n"}, "no credit limits"),
        ({"prices": PRICES}, "reads no table `prices`"),
    ],
)
def test_bad_tables(auction, march, tables, said):
    result = auction(march, HELD, **tables)
    assert result.status == 2
    assert said in result.err


@pytest.fixture
def events():
    return {
        "returns": "participant,from,to,mw\nP1,AT,CZ,40\n",
        "curtailments": "from,to,start,end,mw\nAT,CZ,2027-03-28,2027-03-29,50\n",
    }


def test_a_month_is_settled_as_by_hand(auction, command, year, march, events):
    yearly = auction(year, HELD).path
    monthly = auction(march, "m,P3,AT,CZ,2.5,500").path
    keys = "from,to,tso,share\nAT,CZ,CZ,1\n"
    month = ("settle", yearly, "--month", "2027-03", "--table", f"resale={monthly}")
    result = command(*month, prices=PRICES, firmness_keys=keys, **events)
    # On the 23 hours of 28 March, 110 of 160 MW remain: 68 of P1's 100 and 41 of P2's 60.
    own = result["holdings"].set_index("participant")
    assert own.instalment.tolist() == [140 * 2 * 743, 60 * 2 * 743]
    assert own.return_payment.tolist() == [40 * 2.5 * 743, 0]
    assert own.compensation.tolist() == [7367.36, 4374.37]  # 32 and 19 MW at 10.01
    assert own.remuneration.tolist() == [100 * 648 * 3 + 15655.64, 60 * 648 * 3 + 9439.43]
    shares = result["shares"].query("to == 'CZ'").set_index("tso")
    assert shares.compensation_cost.to_dict() == {"AT": 0, "CZ": 11741.73}
    assert shares.remuneration_cost.to_dict() == {"AT": 168067.54, "CZ": 168067.53}
    assert cents(result["participants"].balance) == -cents(result["tsos"].balance) != 0

    other = ("--set", "return_pricing=original", "--set", "compensation_pricing=original")
    own = command(*month[:4], *other, prices=PRICES, **events)["holdings"]
    assert (own.return_payment[0], own.compensation[0]) == (40 * 2 * 743, 32 * 23 * 2)
    assert "cannot change" in command(*month, "--set", "ties=equal", prices=PRICES).err


def test_twelve_instalments_add_up_to_the_cent(auction, command, year):
    reductions = "from,to,start,end,share\nAT,CZ,2027-05-30,2027-06-03,0.4\n"
    keys = "from,to,tso,share\nAT,CZ,T1,0.17\nAT,CZ,T2,0.83\n"
    yearly = auction(
        year, "a,P1,AT,CZ,4,137 b,P2,AT,CZ,1.23457,90", reductions=reductions, income_keys=keys
    )
    months = [
        command("settle", yearly.path, "--month", f"2027-{month:02}", prices=PRICES)
        for month in range(1, 13)
    ]
    assert cents(m["holdings"].instalment[0] for m in months) == cents(yearly["rights"].payment[:1])
    assert cents(m["shares"].income[0] for m in months) == cents(yearly["income"].income[:1])
    assert cents(yearly["rights"].payment) == cents(yearly["borders"].congestion_income)


def test_only_what_is_free_all_month_goes_back(auction, command, year, events):
    month = ("returns", auction(year, HELD).path, "--month", "2027-03")
    assert command(*month, **events)["returns"].mw.tolist() == [40, 0, 0, 0]
    events["curtailments"] = "from,to,start,end,mw\nAT,CZ,2027-02-01,2027-05-01,80\n"
    assert command(*month, **events)["returns"].mw.tolist() == [120, 0, 0, 0]


@pytest.mark.parametrize(
    ("month", "tables", "said"),
    [
        ("2028-01", {}, "not in the product's period"),
        (
            "2027-03",
            {"returns": "participant,from,to,mw\nP2,AT,CZ,61\n"},
            "returns.csv:2: column `mw`",
        ),
        ("2027-03", {"returns": "participant,from,to,mw\nP9,AT,CZ,1\n"}, "no participant `P9`"),
        ("2027-03", {"returns": "participant,from,to,mw\nP2,AT,CZ,1\n"}, "no resale price"),
        (
            "2027-03",
            {"prices": PRICES.replace("CZ,2027-03-29", "CZ,2027-03-30")},
            "for 2027-03-29T00",
        ),
        ("2027-03", {"reductions": "from,to,start,end,share\n"}, "settled with the auction"),
    ],
)
def test_a_settlement_is_refused(auction, command, year, month, tables, said):
    result = command(
        "settle", auction(year, HELD).path, "--month", month, **{"prices": PRICES} | tables
    )
    assert result.status == 2
    assert said in result.err


def test_a_name_that_a_spreadsheet_would_run_keeps_its_credit_and_rights(auction, command, year):
    bids, credit = HELD.replace("P1", "+P1"), "participant,credit_limit\n+P1,9e5\nP2,1e9\n"
    first = auction(year, bids, credit=credit)
    assert first["bids"].status[0] == "filled"
    assert (
        auction(year, bids, "--open", first.path, credit=credit)["bids"].status[0] == "over_credit"
    )
    returns = "participant,from,to,mw\n+P1,AT,CZ,40\n"
    assert (
        command("returns", first.path, "--month", "2027-03", returns=returns)["returns"].mw[0] == 40
    )


@pytest.mark.parametrize(("price", "mw"), [(9999, 9999), (1e30, 10), (1, 1e30)])
def test_an_oversized_submission_is_rejected_alone(auction, year, cli, price, mw):
    credit = "participant,credit_limit\nA,1000000\nP,1000000\n"
    result = auction(year, f"a,A,AT,CZ,{price},{mw} b,P,AT,CZ,2,300", credit=credit)
    assert result.column("bids", "accepted_mw") == {"a": 0, "b": 200}
    owed = result.column("participants", "liability")
    assert owed == pytest.approx({"A": price * mw * 8760 / 6, "P": 876_000}, rel=1e-12)
    assert "All bids of A are rejected" in "".join(result["findings"].message)
    assert cli("verify", result.path).status == 0


def test_without_credit_limits_the_liability_decides_nothing(auction, year):
    result = auction(year, "a,A,AT,CZ,9999,9999 b,P,AT,CZ,2,300")
    assert result.column("bids", "accepted_mw") == {"a": 200, "b": 0}
    assert result.column("participants", "liability")["A"] == 9999 * 9999 * 1460


def test_a_payment_too_large_for_exact_cents_is_refused(auction, year):
    result = auction(year, "a,A,AT,CZ,1e6,9999")
    assert result.status == 2 and "over the limit of 1e+11 EUR" in result.err
