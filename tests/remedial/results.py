"""What a run says of remedial actions, read from its folder."""

import pandas as pd

import flowledger

ARTICLES_10_AND_16 = {
    *("nrao_is_no_worse", "search_agrees_with_rules", "setting_within_range"),
    *("change_within_range", "parallel_psts_are_equal", "action_has_impact", "mnec_keeps_ram"),
    *("curative_actions_within_cap", "loop_flow_within_limit", "actions_cut_off_no_power"),
}


class Results:
    def __init__(self, study, name="run", **parameters):
        self.run, self.folder = flowledger.run(study, parameters=parameters), study / name
        self.run.save(self.folder, force=True)
        self.summary = self.file("nrao").iloc[0]
        self.objective = self.summary["objective"]
        self.actions = self.file("actions")
        self.rows = self.file("nrao_cnecs").set_index("cnec")
        self.failed = set(self.run.findings["check"]) & ARTICLES_10_AND_16

    def file(self, name):
        return pd.read_csv(self.folder / f"{name}.csv")

    @property
    def chosen(self):
        """Each action's setting, by its name and contingency; 1 for a topological one."""
        keys = zip(
            self.actions["name"], self.actions["contingency"].astype(object).fillna(""), strict=True
        )
        return dict(zip(keys, self.actions["setting"].fillna(1), strict=True))

    def said(self, check):
        findings = self.run.findings
        return " ".join(findings["message"][findings["check"] == check])
