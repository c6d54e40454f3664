amendment: ce-da-2026/forecast-error
title: Shift keys are judged by their nodal forecasting error
document: March 2026 text
amends: ce-da-2025

# A calculation whose scenarios have a `realised_grid` writes nodal_errors.csv.
# `flowledger history gsk_quality` pools those files.

add:
  parameters:
    nfe_tolerance:
      {title: Errors that differ by less are equal, source: {article: "9(5)(b)"}, note: The text has no such value., unit: MW, default: 0.001, min: 0}
    nfe_months:
      title: Months over which shift keys are compared
      source: {article: "9(5)(a)"}
      default: 12
      min: 1
    nfe_months_to_deviate:
      title: Months that an analysis must cover before a TSO switches to its own key
      source: {article: "9(5)(d)"}
      default: 6
      min: 1

  readings:
    clearing_point:
      source: {article: "9(2)"}
      reason: The realised grid is at the market's clearing point, so each zone of the forecast is shifted until its injections have the realised sum. Both are taken as their files state them, before any load flow.
    nodes_in_error:
      source: {article: "9(2)"}
      reason: A node is a bus, known by its name, with its generation less its load. One that only one grid has counts in full. Converters of virtual hubs take no part.
    error_by_zone:
      source: {article: "9(5), 9(7)"}
      reason: A key moves a zone's net position, so each zone has an error. Where several TSOs share a zone, their harmonised keys get the weights of their applied ones.
    error_by_tso:
      source: {article: "9(2), 9(5)(a)"}
      reason: >-
        The text compares each TSO's own grid models. Its buses alone are shifted to their realised sum, by its own key.
        That takes its name in `gsk` and, in a zone that it shares, its buses. The errors of a TSO in several zones add up.
    error_over_time:
      source: {article: "9(5)(a)"}
      reason: The text does not say how time units are combined. The error of a period is the mean over those that needed no fallback.

  tables:
    past_errors:
      title: Each zone's latest row among the pooled errors
      source: {article: "9(5)(a)"}
      per: zone
      ignores: [latest]

  inputs:
    past_nfe: {title: Error of the applied key in a pooled row, source: {article: "9(2)"}, table: past_errors, column: nfe, unit: MW, optional: true}
    past_harmonised_nfe:
      {title: Error of the harmonised key in a pooled row, source: {article: "9(2)"}, table: past_errors, column: harmonised_nfe, unit: MW, optional: true}

  procedures:
    balances_of_both_grids:
      source: {article: "9(2)"}
      readings: [clearing_point, nodes_in_error]
      call: zone_balances
      with: {zones: has_own_key}
      gives: {forecast_balance: forecast, realised_balance: realised, unmatched_power: unmatched}
    errors_of_both_keys:
      source: {article: "9(2), 9(4)"}
      readings: [nodes_in_error, error_by_zone]
      call: nodal_errors
      with: {zones: has_own_key, shift: shift_to_clearing_point}
      gives: {nfe: applied, harmonised_nfe: harmonised}
    errors_of_each_tso:
      source: {article: "9(2), 9(5)(a)"}
      readings: [nodes_in_error, error_by_tso]
      call: tso_nodal_errors
      with: {zones: has_own_key}
      gives: {tso_nfe: applied, tso_harmonised_nfe: harmonised}
    nfe_history:
      source: {article: "9(5)(a)"}
      call: history_span
      with: {months: nfe_months}
      gives: {nfe_days: days, nfe_window_days: window_days}
    pooled_nfe:
      source: {article: "9(5)(a)"}
      call: pool_by_zone
      with: {values: past_nfe}
      gives: {nfe_total: total, nfe_time_units: count}
    pooled_harmonised_nfe:
      source: {article: "9(5)(a)"}
      call: pool_by_zone
      with: {values: past_harmonised_nfe}
      gives: {harmonised_nfe_total: total}

  rules:
    judges_shift_keys:
      title: Whether the shift keys are held against a realised grid
      source: {article: "9(2)"}
      formula: given(realised_grid) and not given(flows) and not given(stood_in_by)

    has_own_key:
      title: Whether a TSO defines the zone's shift key
      source: {article: "9(1)"}
      per: zone
      formula: not is_external_hub

    shift_to_clearing_point:
      title: Shift that takes the forecast to the clearing point
      source: {article: "9(2)"}
      readings: [clearing_point]
      per: zone
      unit: MW
      optional: true
      formula: realised_balance - forecast_balance
      examples:
        - {given: {realised_balance: 1200, forecast_balance: 1000}, expect: 200}

    nfe_difference:
      title: By how much the applied key outperforms the harmonised one
      source: {article: "9(5)(a-b)"}
      per: zone
      unit: MW
      optional: true
      formula: harmonised_nfe - nfe
      examples:
        - {given: {harmonised_nfe: 300, nfe: 120}, expect: 180}

    has_tso_nfe: {title: Whether the TSO's own key and buses are known, source: {article: "9(5)(a)"}, per: tso, formula: given(tso_nfe)}

    tso_nfe_difference:
      title: By how much the TSO's own key outperforms the harmonised one
      source: {article: "9(5)(a-b)"}
      per: tso
      unit: MW
      optional: true
      formula: tso_harmonised_nfe - tso_nfe
      examples:
        - {given: {tso_harmonised_nfe: 300, tso_nfe: 120}, expect: 180}

    has_nfe_history: {title: Whether the zone has pooled errors, source: {article: "9(5)(a)"}, per: zone, formula: nfe_time_units > 0}

    mean_nfe:
      title: Mean error of the applied key
      source: {article: "9(5)(a)"}
      readings: [error_over_time]
      per: zone
      unit: MW
      optional: true
      formula: nfe_total / max(nfe_time_units, 1)
      examples:
        - {given: {nfe_total: 480, nfe_time_units: 4}, expect: 120}

    mean_harmonised_nfe:
      title: Mean error of the harmonised key
      source: {article: "9(5)(a)"}
      readings: [error_over_time]
      per: zone
      unit: MW
      optional: true
      formula: harmonised_nfe_total / max(nfe_time_units, 1)
      examples:
        - {given: {harmonised_nfe_total: 1200, nfe_time_units: 4}, expect: 300}

    mean_nfe_difference:
      title: By how much the applied key outperforms the harmonised one, on average
      source: {article: "9(5)(a-b)"}
      per: zone
      unit: MW
      optional: true
      formula: mean_harmonised_nfe - mean_nfe
      examples:
        - {given: {mean_harmonised_nfe: 300, mean_nfe: 120}, expect: 180}
    year_nfe: {<<: &nfe_mean {source: {article: "9(5)(a)"}, over_time: mean}, title: Mean error of the applied key, formula: nfe}
    year_harmonised_nfe: {<<: *nfe_mean, title: Mean error of the harmonised key, formula: harmonised_nfe}
    year_nfe_difference: {<<: *nfe_mean, title: By how much the applied key is better, formula: nfe_difference}
    needs_harmonised_key:
      title: Whether the applied key does worse than the harmonised one
      source: {article: "9(5)(c)"}
      formula: year_nfe_difference < -nfe_tolerance
      examples:
        - {given: {year_nfe_difference: -40}, expect: true}
        - {name: the harmonised key itself, given: {year_nfe_difference: 0}, expect: false}
    year_tso_nfe: {<<: *nfe_mean, title: Mean error of the TSO's own key, formula: tso_nfe}
    year_tso_harmonised_nfe: {<<: *nfe_mean, title: Mean error of the harmonised key, formula: tso_harmonised_nfe}
    year_tso_nfe_difference: {<<: *nfe_mean, title: By how much the TSO's own key is better, formula: tso_nfe_difference}
    tso_needs_harmonised_key:
      title: Whether the TSO's own key does worse than the harmonised one
      source: {article: "9(5)(c)"}
      formula: year_tso_nfe_difference < -nfe_tolerance
      examples:
        - {given: {year_tso_nfe_difference: -40}, expect: true}

  checks:
    realised_grid_has_forecast:
      source: {article: "9(2)"}
      severity: warning
      holds: not (given(realised_grid) and given(flows))
      message: "`flows` takes the place of the forecast grid, so {realised_grid} is held against nothing."
    buses_match:
      source: {article: "9(2)"}
      readings: [nodes_in_error]
      severity: warning
      where: judges_shift_keys and has_own_key
      holds: unmatched_power == 0
      message: In {zone}, {unmatched_power} are at buses that only one of the two grids has, and count as errors in full.
    nfe_history_is_whole:
      source: {article: "9(5)(a)"}
      severity: warning
      during: gsk_quality
      holds: nfe_days >= nfe_window_days
      message: The runs cover {nfe_days} of the {nfe_window_days} days.
    nfe_history_justifies_a_switch:
      source: {article: "9(5)(d)"}
      severity: warning
      during: gsk_quality
      holds: nfe_days >= floor(nfe_months_to_deviate * nfe_window_days / nfe_months)
      message: A switch to a key of one's own takes an analysis of {nfe_months_to_deviate} months, and the runs cover {nfe_days} of {nfe_window_days} days.
    applied_key_outperforms:
      source: {article: "9(5)(c), 9(6)"}
      severity: warning
      during: gsk_quality
      where: has_nfe_history
      holds: mean_nfe_difference >= 0
      tolerance: 1e-6
      message: The key of {zone} has an error of {mean_nfe}, and the harmonised one {mean_harmonised_nfe}. Once the exemption ends, the harmonised one must be applied.

  results:
    errors_of_shift_keys:
      title: Nodal forecasting errors of the applied and the harmonised shift keys
      source: {article: "9(2)"}
      part_of: calculation
      files:
        nodal_errors:
          per: zone
          when: judges_shift_keys
          where: has_own_key
          columns: [{shift: shift_to_clearing_point}, nfe, harmonised_nfe, {difference: nfe_difference}]
        tso_nodal_errors:
          per: tso
          when: judges_shift_keys
          where: has_tso_nfe
          columns: [{nfe: tso_nfe}, {harmonised_nfe: tso_harmonised_nfe}, {difference: tso_nfe_difference}]
    gsk_quality:
      title: The applied shift keys against the harmonised one, over earlier runs
      source: {article: "9(5)(a), 29(4)(f)"}
      note: The scenarios of each run need a `realised_grid`.
      pool: {file: nodal_errors, table: past_errors, months: nfe_months}
      files:
        gsk_quality:
          per: zone
          timeless: true
          where: has_nfe_history
          columns:
            - time_units: nfe_time_units
            - nfe: mean_nfe
            - harmonised_nfe: mean_harmonised_nfe
            - difference: mean_nfe_difference

  reports:
    report_shift_keys:
      report: annual
      timeframes: [day-ahead]
      source: {article: "29(4)(f), 9(5)(a)"}
      title: Nodal forecasting error of each zone's shift key, against the harmonised one
      file: shift_keys
      where: [not has_failed, judges_shift_keys, has_own_key]
      by: [year, zone]
      figures: [time_units, year_nfe, year_harmonised_nfe, year_nfe_difference, needs_harmonised_key]
      chart: {of: year_nfe_difference}
      lacks: no scenario has a `realised_grid`.
      says:
        - {when: needs_harmonised_key, warns: true, text: "The shift key of {zone} did worse than the harmonised one in {year}."}
    report_tso_shift_keys:
      report: annual
      timeframes: [day-ahead]
      source: {article: "29(4)(f), 9(5)(a)"}
      title: Nodal forecasting error of each TSO's own shift key, against the harmonised one
      file: tso_shift_keys
      where: [not has_failed, judges_shift_keys, has_tso_nfe]
      by: [year, tso]
      figures: [time_units, year_tso_nfe, year_tso_harmonised_nfe, year_tso_nfe_difference, tso_needs_harmonised_key]
      lacks: no scenario has a `realised_grid`, or `gsk` names no TSO.
      says:
        - {when: tso_needs_harmonised_key, warns: true, text: "The shift key of {tso} did worse than the harmonised one in {year}."}

coverage:
  9(2): {as: procedure, by: [errors_of_both_keys, errors_of_each_tso, shift_to_clearing_point]}
  9(5): {as: rule, by: [gsk_quality, mean_nfe_difference, applied_key_outperforms, nfe_history_justifies_a_switch]}
  29(4)(f): {as: report, by: [report_shift_keys, report_tso_shift_keys]}
