# Articles 7 to 10: the CNEC list, remedial actions, and the scenarios with their outages.

parameters:
  remedial_action_kinds:
    title: Kinds of remedial action that are applied
    source: {article: "9(1)"}
    choices: [open, close, pst, tap]
    default: []
  most_timestamps:
    title: Most timestamps in one calculation
    source: {article: "10(2)(a)"}
    default: {yearly: 24, monthly: 10}
  timestamp_granularity:
    title: Part of the period that gets two timestamps
    source: {article: "10(2)(a)"}
    choices: [month, week]
    default: {yearly: month, monthly: week}
  peak_days:
    title: Days that have a peak
    source: {article: "10(2)(a)"}
    choices: [mon, tue, wed, thu, fri, sat, sun]
    default: [mon, tue, wed, thu, fri]
  peak_start: {title: Local hour at which the peak starts, source: {article: "10(2)(a)"}, unit: h, default: 8, min: 0, max: 24}
  peak_end: {title: Local hour at which the peak ends, source: {article: "10(2)(a)"}, unit: h, default: 20, min: 0, max: 24}
  valley_start: {title: Local hour at which the valley starts, source: {article: "10(2)(a)"}, unit: h, default: 0, min: 0, max: 24}
  valley_end: {title: Local hour at which the valley ends, source: {article: "10(2)(a)"}, unit: h, default: 6, min: 0, max: 24}

readings:
  choice_of_timestamps:
    source: {article: "10(2)(a)"}
    reason: The text fixes how many timestamps there may be, and not which. They are picked as in the 2020 proposal, a peak and a valley hour with the most outages. The hours of peak and valley are not in any text.
  timestamps_in_all:
    source: {article: "10(2)(a)"}
    reason: The 24 and the 10 count all timestamps of a calculation, as two a month and two a week do. They could also be read as coming on top of the common ones, so more is only a warning.

inputs:
  cnec_name:
    title: Name of the CNEC
    source: {article: "20(1)(a)"}
    table: cnecs
    column: name
    type: text
    optional: true
  cnec_eic:
    title: Energy identification code of the CNEC
    source: {article: "20(1)(b)"}
    table: cnecs
    column: eic
    type: text
    optional: true

procedures:
  timestamp_choice:
    source: {article: "10(2)(a)"}
    readings: [choice_of_timestamps]
    call: pick_timestamps
    with:
      granularity: timestamp_granularity
      peak_days: peak_days
      peak_start: peak_start
      peak_end: peak_end
      valley_start: valley_start
      valley_end: valley_end
    gives: []

rules:
  applies_remedial_actions:
    title: Whether any kind of remedial action is applied
    source: {article: "9(1)"}
    formula: >-
      "open" in remedial_action_kinds or "close" in remedial_action_kinds
      or "pst" in remedial_action_kinds or "tap" in remedial_action_kinds

checks:
  remedial_actions_left_out:
    source: {article: "9(1)"}
    severity: warning
    where: given(remedial_actions)
    holds: applies_remedial_actions
    message: The study declares remedial actions. This version applies none, so they are left out.
  no_remedial_action_applied:
    source: {article: "9(1)"}
    where: given(remedial_actions)
    holds: not applies_remedial_actions
    message: "`remedial_action_kinds` is set, so remedial actions are applied, against the article."
  timestamps_within_limit:
    source: {article: "10(2)(a)"}
    readings: [timestamps_in_all]
    severity: warning
    holds: scenario_count <= most_timestamps
    message: The study has {scenario_count} scenarios, and the limit is {most_timestamps}.
