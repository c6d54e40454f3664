"""Further result files, parts of a process, and processes that extend one another."""

import pytest

import flowledger
from flowledger.errors import InputError
from studies import amendment, small_study

LISTED = """
add:
  parameters:
    wanted: {default: true}
  rules:
    doubled: {formula: 2 * fref}
    is_loaded: {formula: fref > 200}
    from_at: {formula: 'ptdf[exporter] - ptdf[importer]'}
    total: {formula: 'sum(abs(fref), over=cnec)'}
  results:
    loaded:
      part_of: calculation
      files:
        loaded: {per: cnec, when: wanted, where: is_loaded, columns: [{mw: doubled}, r_amr, ptdf]}
        shares: {per: [border, cnec], where: is_loaded, columns: [{share: from_at}]}
        totals: {per: scenario, columns: [total]}
"""


def run_with(tmp_path, body, **settings):
    study = small_study(tmp_path / "study")
    return flowledger.run(study, amendments=amendment(tmp_path, "own", body), parameters=settings)


def test_a_part_adds_files_with_the_keys_of_their_dimensions(tmp_path, cli):
    run = run_with(tmp_path, LISTED)
    run.save(tmp_path / "run")
    assert (tmp_path / "run/loaded.csv").read_text().splitlines() == [
        "scenario,cnec,direction,mw,r_amr,ptdf_AT,ptdf_CZ,ptdf_DE",
        "s1,L1,direct,1280,0.1,0,-0.5,0.1",
    ]
    assert (tmp_path / "run/shares.csv").read_text().splitlines()[:3] == [
        "scenario,from,to,cnec,direction,share",
        "s1,AT,CZ,L1,direct,0.5",
        "s1,AT,DE,L1,direct,-0.1",
    ]
    assert (tmp_path / "run/totals.csv").read_text() == "scenario,total\ns1,1480\n"
    assert "doubled" not in run.cnecs
    assert cli("verify", tmp_path / "run").status == 0


def test_a_file_that_no_scenario_wants_is_neither_written_nor_evaluated(tmp_path):
    run = run_with(tmp_path, LISTED, wanted=False)
    run.save(tmp_path / "run")
    assert not (tmp_path / "run/loaded.csv").exists()
    assert "doubled" not in run._record.traces["s1"].values


def test_a_process_for_a_time_frame_inherits_and_replaces_columns(tmp_path):
    body = """
add:
  rules:
    half: {formula: ram / 2}
  results:
    halved: {extends: calculation, timeframes: [monthly], cnecs: [{ram: half}, {whole: ram}]}
"""
    plain, run = flowledger.run(small_study(tmp_path / "plain")), run_with(tmp_path, body)
    assert run.cnecs["whole"].tolist() == plain.cnecs["ram"].tolist()
    assert (run.cnecs["ram"] * 2).tolist() == plain.cnecs["ram"].tolist()
    assert run.maxbex["mw"].tolist() == pytest.approx(plain.maxbex["mw"] / 2)


def test_a_held_hub_has_no_net_position_and_no_maxbex(tmp_path):
    body = """
add:
  rules:
    stays: {formula: hub == "DE"}
  results:
    without_de: {part_of: calculation, domain: {held: stays}}
"""
    run = run_with(tmp_path, body)
    assert run.net_positions.set_index("hub").loc["DE"].tolist() == [0, 0]
    assert run.maxbex[["from", "to"]].to_numpy().tolist() == [["AT", "CZ"], ["CZ", "AT"]]


@pytest.mark.parametrize(
    ("result", "words"),
    [
        ("{part_of: calculus}", "`calculus` is no process"),
        ("{extends: own}", "extends itself"),
        ("{part_of: calculation, files: {domain: {per: cnec, columns: []}}}", "written anyway"),
        ("{part_of: calculation, files: {a: {per: tso, columns: [ram]}}}", "cannot be a column"),
        ("{part_of: calculation, files: {a: {per: cnec, when: selected, columns: []}}}", "pick"),
        ("{part_of: calculation, files: {a: {per: cnec, columns: [rum]}}}", "`rum` is not"),
    ],
)
def test_a_faulty_result_is_refused_at_its_line(tmp_path, result, words):
    with pytest.raises(InputError, match=words):
        run_with(tmp_path, f"add:\n  results:\n    own: {result}\n")
