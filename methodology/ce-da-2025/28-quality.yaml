# Article 28: indicators of data quality, and the minimum that each TSO commits to for a month.

parameters:
  least_completeness:
    <<: &committed {source: {article: "28(4)"}, note: The text leaves the value to the TSOs., optional: true, min: 0, max: 1}
    title: Committed monthly minimum of completeness
  least_acceptance: {<<: *committed, title: Committed monthly minimum of acceptance}
  least_availability: {<<: *committed, title: Committed monthly minimum of availability}

readings:
  quality_indicators:
    source: {article: "28(2)"}
    reason: >-
      The text names qualities and no measure. Completeness, acceptance by the automated checks and availability are what
      the runs show. Precision, accuracy, representativeness, comparability and sensitivity need data from outside them.
      A fallback counts against the availability of every TSO, since a run cannot tell whose data caused it.

rules:
  row_is_complete:
    title: Whether the row has every name, code and justification that is published
    source: {article: "28(2)(a)"}
    formula: >-
      given(cnec_name) and given(cnec_eic) and (not given(contingency) or given(contingency_eic))
      and (not given(validating_tso) or given(validation_justification))
    examples:
      - {given: {cnec_name: Line 1, cnec_eic: 10T-1}, expect: true}
      - {name: a contingency needs its own code, given: {cnec_name: Line 1, cnec_eic: 10T-1, contingency: N-1}, expect: false}
      - {name: a reduction needs a justification, given: {cnec_name: Line 1, cnec_eic: 10T-1, validating_tso: T1}, expect: false}
  completeness:
    title: "Completeness: rows with every published name, code and justification"
    source: {article: "28(2)(a)"}
    over_time: mean
    percent: true
    formula: row_is_complete
  acceptance:
    title: "Acceptance: rows that fail no automated check"
    source: {article: "28(2)(c)"}
    over_time: mean
    percent: true
    formula: row_errors == 0
  failed_row_checks: {title: Failed checks of rows, source: {article: "28(2)(c)"}, over_time: sum, formula: row_errors}
  rows_on_standard_frm:
    title: Rows whose FRM is the default share of Fmax
    source: {article: "28(2)(a), 8(11)"}
    over_time: mean
    percent: true
    formula: not given(given_frm)
  availability:
    title: "Availability: time with results from the TSO's own rows"
    source: {article: "28(2)(a)"}
    percent: true
    optional: true
    formula: first(hours / covered_hours, time_units / covered_time_units)
    examples:
      - {given: {hours: 18, covered_hours: 24}, expect: 0.75}
  meets_commitments:
    title: Whether every indicator that has a committed minimum reaches it
    source: {article: "28(4)"}
    optional: true
    formula: >-
      (not given(least_completeness) or completeness >= least_completeness - share_tolerance)
      and (not given(least_acceptance) or acceptance >= least_acceptance - share_tolerance)
      and (not given(least_availability) or availability >= least_availability - share_tolerance)
      and first(least_completeness, least_acceptance, least_availability) >= 0
    examples:
      - {name: the minimum itself is enough, given: {least_completeness: 0.99, completeness: 0.99}, expect: true}
      - {given: {least_completeness: 0.99, completeness: 1, least_acceptance: 0.95, acceptance: 0.94}, expect: false}
      - {name: with no commitment there is no verdict, given: {completeness: 0.5}, expect: null}
  misses_commitment: {title: Whether a minimum is missed, source: {article: "28(4)"}, optional: true, formula: not meets_commitments}
  owed_quality_plan:
    title: The TSO's reasons and action plan
    source: {article: "28(4)"}
    optional: true
    formula: stated_quality_plan if misses_commitment else "not owed"
  stated_quality_plan: {title: Reasons and action plan that the TSO states, source: {article: "28(4)"}, over_time: texts, formula: quality_plan}

  spanned_share:
    {<<: &share_of_time {source: {article: "28(2)(a)"}, over_time: mean, percent: true},
     title: Time that is spanned, formula: has_failed and stood_in_by == "spanning"}
  default_share: {<<: *share_of_time, title: Time on default parameters, formula: 'has_failed and stood_in_by in ["default", "lta"]'}
  unserved_share: {<<: *share_of_time, title: Time with no parameters, formula: has_failed and stood_in_by == "none"}
  rejected_share: {<<: *share_of_time, title: Time in which an automated check fails, formula: scenario_errors > 0}

reports:
  report_region_quality:
    report: data-quality
    source: {article: "28(2)(a), (c)"}
    title: Fallbacks and failed checks in the region
    file: region_time_units
    by: [month]
    figures: [covered_time_units, covered_hours, period_hours, failed_time_units, spanned_share, default_share, unserved_share, rejected_share]
    says:
      - {when: is_partly_covered, warns: true, text: "The runs cover only {covered_hours} of the {period_hours} of {month}."}
      - {when: has_no_lengths, warns: true, text: "A study states no time_unit, so how much of {month} the runs cover is not known."}
  report_region_indicators:
    report: data-quality
    source: {article: "28(2)(a)"}
    title: Indicators for the region as a whole
    readings: [quality_indicators]
    file: region_quality
    where: [not has_failed, selected]
    by: [month]
    figures: [completeness, acceptance, availability, failed_row_checks, rows_on_standard_frm]
    lacks: no time unit has results of its own.
    says:
      - text: In {month} the region's completeness is {completeness}, its acceptance {acceptance} and its availability {availability}.
  report_tso_indicators:
    report: data-quality
    source: {article: "28(2)(a), 28(3)(a)"}
    title: Indicators for each TSO
    note: Each is a mean over the rows of the final list and over time.
    file: tso_quality
    where: [not has_failed, selected]
    by: [month, tso]
    figures: [completeness, acceptance, availability, failed_row_checks, rows_on_standard_frm]
    chart: {of: completeness, against: least_completeness}
    lacks: no time unit has results of its own.
  report_commitments:
    report: data-quality
    source: {article: "28(4)"}
    title: Whether each TSO keeps the monthly minimum, and its action plan if not
    file: tso_quality
    figures: [meets_commitments, owed_quality_plan]
    says:
      - {when: misses_commitment, warns: true, text: "{tso} misses a committed minimum of data quality in {month}."}
  report_checks:
    {report: data-quality, source: {article: "28(2)(c)"}, title: Findings of the automated checks, file: findings, shows: [findings]}
