# Article 29(4): the annual report, with the efficiency of the optimisation of Article 16(7).

readings:
  market_without_nrao:
    source: {article: "16(7)(d)"}
    reason: >-
      Without the order books the market cannot be cleared again, so neither its clearing point nor its welfare can be
      computed. Two estimates stand in, from the flow-based rows of runs with `optimise_actions` off. One is how much of the
      cleared net positions, scaled alike, would still fit; the LTA domain is left aside. The other prices the margin that each binding CNEC
      would lose, at its shadow price, and misses whatever other CNECs would then bind. Any further difference between the runs counts too.

tables:
  outside_forecasts:
    title: Forecast and realised net export of each zone over its borders outside the region
    source: {article: "13(6)"}
    per: zone
    after_run: true

inputs:
  outside_forecast: {title: Forecast exchange, source: {article: "13(6)"}, table: outside_forecasts, column: forecast, unit: MW, optional: true}
  outside_realised: {title: Realised exchange, source: {article: "13(6)"}, table: outside_forecasts, column: realised, unit: MW, optional: true}

rules:
  outside_error:
    title: Realised less forecast exchange
    source: {article: "13(6)"}
    unit: MW
    optional: true
    formula: outside_realised - outside_forecast
    examples:
      - {given: {outside_forecast: {A: 500}, outside_realised: {A: 380}}, expect: {A: -120}}
  mean_error: {title: Mean of realised less forecast, source: {article: "13(6)"}, over_time: mean, formula: outside_error}
  mean_absolute_error: {title: Mean absolute error, source: {article: "13(6)"}, over_time: mean, formula: abs(outside_error)}
  largest_error: {title: Largest error, source: {article: "13(6)"}, over_time: max, formula: abs(outside_error)}

  elements: {title: Different network elements, source: {article: "6(3)"}, over_time: distinct, formula: branch}
  price_over_time:
    {title: Shadow price times its time, source: {article: "6(3)"}, unit: EUR/MW, optional: true, formula: shadow_price * duration}
  cumulative_price: {title: Cumulative shadow price, source: {article: "6(3)"}, over_time: sum, formula: price_over_time}

  mean_actions_offered:
    title: Mean number of non-costly actions offered
    source: {article: "16(7)(a)"}
    over_time: mean
    formula: actions_offered if given(remedial_actions) or given(flows) else 0
  mean_actions_usable:
    title: Mean number of those that the grid model allowed
    source: {article: "16(7)(a)"}
    over_time: mean
    formula: actions_usable if given(remedial_actions) or given(flows) else 0
  stated_no_actions: {title: Justification that the TSO states, source: {article: "16(7)(b)"}, over_time: texts, formula: no_actions_reason}
  why_no_actions:
    title: Why the TSO offered none
    source: {article: "16(7)(b)"}
    optional: true
    formula: '"not owed" if first(mean_actions_offered, 0) > 0 else stated_no_actions'
  stated_withholdings: {title: Systematic withholdings, source: {article: "10(6)"}, over_time: texts, formula: withheld_actions}

  is_without_nrao:
    {<<: &other_run {source: {article: "16(7)(d)"}, in_counterpart: true, optional: true},
     title: Whether the other run has results of its own and no optimisation, formula: not optimise_actions and not has_failed}
  overload_without_nrao:
    <<: *other_run
    title: By how much the cleared net positions exceed the RAM without the optimisation
    unit: MW
    formula: cleared_flow - ram
  fitting_share:
    <<: *other_run
    title: Share of the cleared net positions that fits the domain without the optimisation
    percent: true
    formula: >-
      max(0, min(min(ram / cleared_flow, over=cnec, where=selected and cleared_flow > max(ram, 0), empty=1),
      min(limit_ram / limit_cleared_flow, over=constraint, where=given(limit) and limit_cleared_flow > max(limit_ram, 0), empty=1)))
    examples:
      - {given: {selected: true, ram: 450, cleared_flow: 600, limit: null}, expect: 0.75}
      - {given: {selected: true, ram: 450, cleared_flow: -600, limit: null}, expect: 1}
  np_without_nrao:
    title: Estimate of the net position without the optimisation
    source: {article: "16(7)(d)"}
    readings: [market_without_nrao]
    unit: MW
    optional: true
    formula: fitting_share * cleared_np
  surplus_from_nrao:
    title: Estimate of the surplus that the optimisation gained
    source: {article: "16(7)(d)"}
    readings: [market_without_nrao]
    unit: EUR
    optional: true
    formula: sum(shadow_price * (overload_without_nrao - (cleared_flow - ram)) * duration, over=cnec, where=selected and shadow_price > 0)
    examples:
      - {given: {selected: true, shadow_price: 20, overload_without_nrao: 150, cleared_flow: 600, ram: 600, duration: 0.25}, expect: 750}
      - {name: the same margin gains nothing, given: {selected: true, shadow_price: 20, overload_without_nrao: 50, cleared_flow: 650, ram: 600, duration: 1}, expect: 0}
  range_without_nrao:
    {<<: *other_run, title: Range of the net position without the optimisation, unit: MW, formula: max_net_position - min_net_position}
  mean_range_with:
    {<<: &compared {source: {article: "16(7)(d)"}, over_time: mean}, title: Mean range of the net position, formula: max_net_position - min_net_position}
  mean_range_without: {<<: *compared, title: Mean range without the optimisation, formula: range_without_nrao}
  mean_cleared_np: {<<: *compared, title: Mean cleared net position, formula: cleared_np}
  mean_np_without: {<<: *compared, title: Its estimate without the optimisation, formula: np_without_nrao}
  mean_fitting_share: {<<: *compared, title: Mean share of the cleared net positions that would fit, percent: true, formula: fitting_share}
  gained_surplus: {title: Estimate of the surplus that the optimisation gained, source: {article: "16(7)(d)"}, over_time: sum, formula: surplus_from_nrao}

  stated_ease_of_use: {title: Ease of retrieving the data, source: {article: "28(3)(b)"}, over_time: texts, formula: ease_of_use}
  stated_survey: {title: Results of the survey, source: {article: "28(3)(c)"}, over_time: texts, formula: survey}
  stated_suggestions: {title: Suggestions, source: {article: "28(3)(d)"}, over_time: texts, formula: suggestions}

reports:
  report_year:
    <<: &annual {report: annual, timeframes: [day-ahead]}
    source: {article: "29(4)"}
    title: How much of each year the runs cover
    file: coverage
    by: [year]
    figures: [covered_time_units, covered_hours, period_hours, covered_share, failed_time_units]
    says:
      - {when: is_wholly_covered, text: "The runs cover all {covered_time_units} time units of {year}."}
      - {when: is_partly_covered, warns: true, text: "The runs cover only {covered_hours} of the {period_hours} of {year}, or {covered_share}."}
      - {when: has_no_lengths, warns: true, text: "A study states no time_unit, so how much of {year} the runs cover is not known."}
  report_withheld_actions:
    <<: *annual
    source: {article: "29(4)(a), 10(6)"}
    title: Remedial actions that were systematically withheld
    note: Only the TSO knows what it withheld and why.
    file: withheld_actions
    by: [year, tso]
    figures: [stated_withholdings]
  report_outside_exchanges:
    <<: *annual
    source: {article: "29(4)(b), 13(6)"}
    title: Accuracy of the forecast exchanges outside the region
    file: outside_exchanges
    where: [given(outside_error)]
    by: [year, zone]
    figures: [time_units, mean_error, mean_absolute_error, largest_error]
    chart: {of: mean_absolute_error}
    lacks: no exchange has both a forecast and a realised value.
  report_actions_offered:
    <<: *annual
    source: {article: "29(4)(c), 16(7)(a)"}
    title: Non-costly remedial actions that each TSO offered
    file: actions_offered
    where: [not has_failed]
    by: [year, tso]
    figures: [mean_actions_offered, mean_actions_usable]
    chart: {of: mean_actions_offered}
    lacks: no time unit has results of its own.
  report_no_actions:
    {<<: *annual, source: {article: "16(7)(b)"}, title: Why a TSO offered none, file: actions_offered, figures: [why_no_actions]}
  report_binding_cnecs:
    <<: *annual
    source: {article: "16(7)(c)"}
    title: Each CNEC with a shadow price, before and after the optimisation
    file: binding_cnecs
    where: [not has_failed, selected, shadow_price > 0]
    data: [tso, fref_init, f_nrao, ptdf_init, ptdf]
    figures: [shadow_price]
    none: No CNEC has a shadow price.
  report_nrao_surplus:
    <<: *annual
    source: {article: "16(7)(d)"}
    title: The market without the optimisation
    readings: [market_without_nrao]
    file: without_nrao
    where: [not has_failed, is_without_nrao]
    by: [year]
    figures: [time_units, mean_fitting_share, gained_surplus]
    lacks: no time unit has an other run with `optimise_actions` off.
  report_nrao_positions:
    <<: *annual
    source: {article: "16(7)(d)"}
    title: Net positions with and without the optimisation
    file: positions_without_nrao
    where: [not has_failed, is_without_nrao]
    by: [year, hub]
    figures: [mean_range_with, mean_range_without, mean_cleared_np, mean_np_without]
    lacks: no time unit has an other run with `optimise_actions` off.
  report_limit_methods:
    <<: *annual
    source: {article: "6(3)"}
    title: The kinds of current limit that each TSO has in place
    file: current_limits
    where: [not has_failed, selected]
    by: [year, tso, imax_method]
    figures: [elements, time_units]
    lacks: no time unit has results of its own.
  report_costly_elements:
    <<: *annual
    source: {article: "6(3)"}
    title: Cumulative shadow price of each network element, and its kind of limit
    note: The analysis of costs and benefits is the TSOs' own.
    file: costly_elements
    where: [was_validated, selected, shadow_price > 0]
    by: [year, branch, tso, imax_method]
    figures: [time_units, cumulative_price]
    chart: {of: cumulative_price}
    none: No CNEC has a shadow price.
  report_on_quality:
    {<<: *annual, source: {article: "29(4)(d), 28(3)(a)"}, title: Quality of the published data, includes: data-quality}
  report_data_retrieval:
    <<: *annual
    source: {article: "28(3)(b-d)"}
    title: Ease of use, the satisfaction survey and suggestions
    file: data_retrieval
    by: [year]
    figures: [stated_ease_of_use, stated_survey, stated_suggestions]
  report_annual_performance:
    <<: *annual
    source: {article: "29(4)(e)"}
    title: Effects and performance of the methodology
    file: performance
    by: [year]
    figures: [stated_performance]

  report_monitoring:
    {report: monitoring, timeframes: [day-ahead], source: {article: "29(1), 29(4)"}, title: The annual report, includes: annual}
