"""A formula that is evaluated in blocks of rows gives the trace of one that is evaluated whole."""

import numpy as np
import pytest

from flowledger.bundled import bundled
from flowledger.rules import blocks, evaluate
from flowledger.runs.calculation import calculate, plan_for


@pytest.mark.parametrize("study", ["study.yaml", "monthly.yaml"])
def test_blocks_give_the_same_bits_and_branches(monkeypatch, study):
    plan = plan_for(bundled("examples") / "core" / study, "core-lt-2025")
    whole, cut, in_blocks = calculate(plan).traces, [], evaluate.Evaluation._in_blocks
    monkeypatch.setattr(blocks, "ROWS_A_BLOCK", 37)
    monkeypatch.setattr(
        evaluate.Evaluation, "_in_blocks", lambda *given: cut.append(given) or in_blocks(*given)
    )
    for scenario, trace in calculate(plan).traces.items():
        expected = whole[scenario].values | whole[scenario].branches
        assert (trace.values | trace.branches).keys() == expected.keys()
        for name, values in (trace.values | trace.branches).items():
            assert values.shape == expected[name].shape
            assert np.array(values).tobytes() == np.array(expected[name]).tobytes(), name
    assert cut
