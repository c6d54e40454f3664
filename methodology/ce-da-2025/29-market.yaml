# What the reports of Article 29 share: the market's results and the TSOs' statements, which come
# after the calculation, and the plainest figures over time.

parameters:
  share_tolerance:
    title: A share this close to a threshold is at it
    source: {article: "20(31), 7(4)(b), 28(4)"}
    note: The text has no such value. It only absorbs rounding.
    default: 1e-12
    min: 0
    max: 1e-6

readings:
  market_results_in_time:
    source: {article: "27(2)(e)"}
    reason: Where the market's time units are shorter than the calculation's, a time unit has the mean of their shadow prices and net positions.

tables:
  shadow_prices: {title: Shadow prices of the CNECs, source: {article: "27(2)(e)"}, per: cnec, after_run: true}
  limit_prices: {title: Shadow prices of allocation constraints and links, source: {article: "27(2)(e)"}, per: constraint, after_run: true}
  cleared_positions: {title: Net positions that the market coupling cleared, source: {article: "27(2)(g)"}, per: hub, after_run: true}
  statements: {title: What the calculator and all TSOs state in their reports, source: {article: "29"}, per: scenario, after_run: true}
  tso_statements: {title: What each TSO states, source: {article: "29"}, per: tso, after_run: true}

inputs:
  shadow_price:
    {<<: &price {source: {article: "27(2)(e)"}, readings: [market_results_in_time], column: price, unit: EUR/MWh, min: 0, default: 0, required: true, optional: true},
     title: Shadow price, table: shadow_prices}
  limit_shadow_price: {<<: *price, title: Shadow price of the limit, table: limit_prices}
  given_cleared_np:
    {title: Cleared net position, source: {article: "27(2)(g)"}, readings: [market_results_in_time],
     table: cleared_positions, column: mw, unit: MW}

  general_measures:
    {<<: &statement {table: statements, type: text, optional: true}, title: General measures to avoid reductions, source: {article: "20(30)(b)"}}
  validation_changes: {<<: *statement, title: Impact and justification of changes to the coordinated validation, source: {article: "20(30)(c)"}}
  hub_threshold_reason: {<<: *statement, title: Justification of the threshold on hub PTDFs, source: {article: "12(4)"}}
  performance: {<<: *statement, title: Effects and performance of the methodology, source: {article: "30(3)"}}
  ease_of_use: {<<: *statement, title: Ease of retrieving the data, source: {article: "28(3)(b)"}}
  survey: {<<: *statement, title: Results of the satisfaction survey, source: {article: "28(3)(c)"}}
  suggestions: {<<: *statement, title: Suggestions for better data, source: {article: "28(3)(d)"}}

  action_plan:
    {<<: &tso_statement {table: tso_statements, type: text, optional: true}, title: Report and action plan on reductions, source: {article: "20(31)"}}
  quality_plan: {<<: *tso_statement, title: Reasons and action plan for missed data quality, source: {article: "28(4)"}}
  withheld_actions: {<<: *tso_statement, title: Remedial actions that were systematically withheld, source: {article: "10(6)"}}
  no_actions_reason: {<<: *tso_statement, title: Why no non-costly action is offered, source: {article: "16(7)(b)"}}

rules:
  cleared_np:
    title: Cleared net position
    source: {article: "27(2)(g)"}
    unit: MW
    formula: 0 if is_held else given_cleared_np
  cleared_flow:
    title: Flow from the cleared net positions
    source: {article: "27(2)(g)"}
    unit: MW
    formula: sum(ptdf * cleared_np, over=hub)
    examples:
      - {given: {ptdf: {A: 0.5, B: -0.1}, cleared_np: {A: 1000, B: -1000}}, expect: 600}
  limit_cleared_flow:
    title: Use of the limit by the cleared net positions
    source: {article: "27(2)(g)"}
    unit: MW
    formula: sum(limit_ptdf * cleared_np, over=hub)

  time_units: {title: Time units, source: {article: "29"}, over_time: time_units, formula: true}
  hours: {title: Time, source: {article: "29"}, over_time: hours, formula: true}
  failed_time_units: {title: Time units with a fallback, source: {article: "22"}, over_time: time_units, formula: has_failed}
  covered_share:
    title: Share of the period that the runs cover
    source: {article: "29"}
    percent: true
    optional: true
    formula: covered_hours / period_hours
    examples:
      - {given: {covered_hours: 1104, period_hours: 2208}, expect: 0.5}
  is_partly_covered:
    title: Whether some of the period has no run
    source: {article: "29"}
    optional: true
    formula: covered_share < 1 - share_tolerance
  has_no_lengths: {title: Whether some time unit has no stated length, source: {article: "29"}, formula: not given(covered_hours)}
  is_wholly_covered: {title: Whether all of the period has runs, source: {article: "29"}, optional: true, formula: not is_partly_covered}
  stated_performance: {title: Effects and performance, source: {article: "30(3)"}, over_time: texts, formula: performance}
