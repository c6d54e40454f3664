# Articles 7 to 10: the CNEC list, remedial actions, and the scenarios with their outages.

parameters:
  remedial_action_kinds:
    title: Kinds of remedial action that are applied
    source: {article: "9(2)"}
    readings: [declared_actions]
    choices: [open, close, pst, tap]
    default: [open, close, pst, tap]
  most_timestamps:
    title: Most timestamps in one calculation
    source: {article: "10(5)"}
    default: {yearly: 24, monthly: 10}
  timestamp_granularity:
    title: Part of the period that gets two timestamps
    source: {article: "10(5)"}
    choices: [month, week]
    default: {yearly: month, monthly: week}
  peak_days:
    title: Days that have a peak
    source: {article: "10(5)"}
    choices: [mon, tue, wed, thu, fri, sat, sun]
    default: [mon, tue, wed, thu, fri]
  peak_start: {title: Local hour at which the peak starts, source: {article: "10(5)"}, unit: h, default: 8, min: 0, max: 24}
  peak_end: {title: Local hour at which the peak ends, source: {article: "10(5)"}, unit: h, default: 20, min: 0, max: 24}
  valley_start: {title: Local hour at which the valley starts, source: {article: "10(5)"}, unit: h, default: 0, min: 0, max: 24}
  valley_end: {title: Local hour at which the valley ends, source: {article: "10(5)"}, unit: h, default: 6, min: 0, max: 24}

readings:
  choice_of_timestamps:
    source: {article: "10(5)"}
    reason: The text does not define peak, valley or week. The hours are parameters, weeks count from the first of the month, and of equal hours the first is taken.
  declared_actions:
    source: {article: "9(3)"}
    reason: The procedure for remedial actions is left to later. Declared actions are applied as they are given, with no optimisation.
inputs:
  cnec_name:
    title: Name of the CNEC
    source: {article: "19(2)(a)"}
    table: cnecs
    column: name
    type: text
    optional: true
  cnec_eic:
    title: Energy identification code of the CNEC
    source: {article: "19(2)(b)"}
    table: cnecs
    column: eic
    type: text
    optional: true

procedures:
  timestamp_choice:
    source: {article: "10(5)"}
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

checks:
  timestamps_within_limit:
    source: {article: "10(5)"}
    holds: scenario_count <= most_timestamps
    message: The study has {scenario_count} scenarios, and the limit is {most_timestamps}.
