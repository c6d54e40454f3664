# Article 8(3) to (7): the reliability margin from history.
# Step one is a calculation on the updated grid models, with what was realised. It writes
# flow_deviations.csv. Step two, `flowledger history frm_estimate`, pools those files.

parameters:
  frm_estimate_kind:
    title: Estimate of the FRM that this study's updated grid models serve
    source: {article: "8(6)"}
    default: upper
    choices:
      upper: they have only the remedial actions of the capacity calculation
      lower: they also have the realised generation pattern
  frm_percentile:
    title: Share of the forecast errors that the FRM covers
    source: {article: "8(5)"}
    default: 0.9
    min: 0
    max: 1
  frm_months:
    title: Observation period of the FRM, in months
    source: {article: "8(8), 8(12)"}
    default: 12
    min: 1

readings:
  updated_models:
    source: {article: "8(3)", equation: 2}
    reason: The study's grid models, or its `flows`, are the updated ones. Fref and the PTDFs are those after the remedial actions that the run applies or chooses.
  observed_rows:
    source: {article: "8(4)"}
    reason: A CNEC is observed in a time unit that needed no fallback, while its branch is in service and the study has its realised flow. Every time unit weighs the same.
  frm_deviation:
    source: {article: "8(4)"}
    reason: The text does not say whether the sign of a difference counts.
    default: signed
    choices:
      signed: it is the realised flow less the expected one in the monitored direction, since only more flow overloads
      absolute: it is the size of that difference
  percentile_method:
    source: {article: "8(5)"}
    reason: The text does not say where a percentile lies between two observed values.
    default: linear
    choices:
      linear: it is interpolated, as by PERCENTILE.INC in a spreadsheet
      inverted_cdf: it is the least observed value that has the whole share at or below it
  cne_is_oriented:
    source: {article: "8(5)(b)"}
    reason: A CNE is a branch in one monitored direction. Its distribution holds the rows of all its CNECs in that direction.
  frm_not_negative:
    source: {article: "8(5)"}
    reason: A percentile under zero would add capacity, which a margin does not. The FRM is then zero.
  frm_level:
    source: {article: "8(5), 8(9)"}
    reason: A later proposal is to choose. Both are computed, and this one goes into frm_values.csv.
    default: cnec
    choices:
      cnec: each CNEC has its own percentile
      cne: all CNECs of a CNE share one
  frm_from_range:
    source: {article: "8(8)"}
    reason: A later proposal is to choose within the range. Both ends are computed, and this one goes into frm_values.csv.
    default: upper
    choices:
      upper: the upper estimate, which is the safe one
      lower: the lower estimate

tables:
  realised_flows:
    title: Flows in real time, as estimated after the CNEC's contingency
    source: {article: "8(4)"}
    per: cnec
    both_directions: true
  realised_net_positions:
    title: Net positions in the realised commercial situation
    source: {article: "8(3)"}
    per: hub
  past_deviations:
    title: Each CNEC's latest row among the pooled deviations
    source: {article: "8(4)"}
    per: cnec
    ignores: [latest]
  frm_values:
    title: FRMs that were estimated from history
    source: {article: "8(5), 8(12)"}
    per: cnec
    outside: true

inputs:
  f_real:
    title: Realised flow
    source: {article: "8(4)"}
    symbol: F_{real}
    table: realised_flows
    column: mw
    unit: MW
    signed: true
    optional: true
    required: true
  np_real:
    title: Realised net position
    source: {article: "8(3)", equation: 2}
    symbol: NP_{real}
    table: realised_net_positions
    column: mw
    unit: MW
  past_deviation: {title: Deviation in a pooled row, source: {article: "8(4)"}, table: past_deviations, column: deviation, unit: MW}
  past_estimate_kind: {title: Estimate that a pooled row serves, source: {article: "8(6)"}, table: past_deviations, column: estimate, choices: [upper, lower]}
  estimated_frm:
    title: FRM that was estimated from history
    source: {article: "8(5)"}
    table: frm_values
    column: frm
    unit: MW
    min: 0
    optional: true
    required: true

procedures:
  frm_history:
    source: {article: "8(8), 8(12)"}
    call: history_span
    with: {months: frm_months}
    gives: {frm_time_units: time_units, frm_days: days, frm_window_days: window_days}
  upper_by_cnec:
    source: {article: "8(5)(a), 8(6)(a)"}
    call: pool_by_cnec
    with: {values: past_error, where: serves_upper, rank: frm_percentile, method: percentile_method}
    gives: {upper_cnec_percentile: percentile, upper_observations: count}
    examples:
      - {given: {values: [-40, 10, 0, 25, 100, 60], rank: 0.9, method: linear}, expect: {percentile: 80}}
  upper_by_cne:
    source: {article: "8(5)(b), 8(6)(a)"}
    readings: [cne_is_oriented]
    call: pool_by_cnec
    with: {values: past_error, where: serves_upper, group: branch, rank: frm_percentile, method: percentile_method}
    gives: {upper_cne_percentile: percentile}
  lower_by_cnec:
    source: {article: "8(5)(a), 8(6)(b)"}
    call: pool_by_cnec
    with: {values: past_error, where: serves_lower, rank: frm_percentile, method: percentile_method}
    gives: {lower_cnec_percentile: percentile, lower_observations: count}
  lower_by_cne:
    source: {article: "8(5)(b), 8(6)(b)"}
    readings: [cne_is_oriented]
    call: pool_by_cnec
    with: {values: past_error, where: serves_lower, group: branch, rank: frm_percentile, method: percentile_method}
    gives: {lower_cne_percentile: percentile}

rules:
  compares_flows:
    title: Whether expected flows are compared with realised ones
    source: {article: "8(3-4)"}
    readings: [observed_rows]
    formula: timeframe == "day-ahead" and given(realised_flows) and not given(stood_in_by)

  is_observed:
    title: Whether the CNEC has a deviation in this time unit
    source: {article: "8(4)"}
    readings: [observed_rows]
    per: cnec
    formula: in_service and given(f_real)

  f_exp:
    title: Expected flow in the realised commercial situation
    source: {article: "8(3)", equation: 2}
    readings: [updated_models]
    symbol: F_{exp}
    per: cnec
    unit: MW
    formula: fref + sum(ptdf * (np_real - np_ref), over=hub)
    examples:
      - {given: {fref: 500, ptdf: {A: 0.3, B: -0.1}, np_real: {A: 1200, B: -1200}, np_ref: {A: 1000, B: -1000}}, expect: 580}

  flow_deviation:
    title: Realised flow less the expected one
    source: {article: "8(4)"}
    per: cnec
    unit: MW
    optional: true
    formula: f_real - f_exp
    examples:
      - {given: {f_real: 555, f_exp: 580}, expect: -25}

  past_error:
    title: Forecast error in a pooled row
    source: {article: "8(4)"}
    per: cnec
    unit: MW
    formula: past_deviation if frm_deviation == "signed" else abs(past_deviation)
    examples:
      - {given: {past_deviation: -25}, expect: -25}
      - {given: {past_deviation: -25, frm_deviation: absolute}, expect: 25}

  serves_upper: {title: Whether the row is for the upper estimate, source: {article: "8(6)(a)"}, per: cnec, formula: past_estimate_kind == "upper"}
  serves_lower: {title: Whether the row is for the lower estimate, source: {article: "8(6)(b)"}, per: cnec, formula: past_estimate_kind == "lower"}

  upper_cnec_frm: &estimate
    title: Upper estimate of the FRM, from the CNEC's own errors
    source: {article: "8(5-6)"}
    readings: [frm_not_negative]
    per: cnec
    unit: MW
    optional: true
    formula: max(upper_cnec_percentile, 0)
    examples:
      - {given: {upper_cnec_percentile: 85}, expect: 85}
      - {given: {upper_cnec_percentile: -5}, expect: 0}
  upper_cne_frm:
    <<: *estimate
    title: Upper estimate of the FRM, from the errors of the whole CNE
    formula: max(upper_cne_percentile, 0)
    examples: [{given: {upper_cne_percentile: 90}, expect: 90}]
  lower_cnec_frm:
    <<: *estimate
    title: Lower estimate of the FRM, from the CNEC's own errors
    formula: max(lower_cnec_percentile, 0)
    examples: [{given: {lower_cnec_percentile: 40}, expect: 40}]
  lower_cne_frm:
    <<: *estimate
    title: Lower estimate of the FRM, from the errors of the whole CNE
    formula: max(lower_cne_percentile, 0)
    examples: [{given: {lower_cne_percentile: 45}, expect: 45}]

  chosen_frm:
    title: Estimate of the FRM that is to be used
    source: {article: "8(5), 8(8-9)"}
    per: cnec
    unit: MW
    optional: true
    formula: >-
      (upper_cnec_frm if frm_level == "cnec" else upper_cne_frm) if frm_from_range == "upper"
      else (lower_cnec_frm if frm_level == "cnec" else lower_cne_frm)
    examples:
      - {given: {upper_cnec_frm: 85}, expect: 85}
      - {given: {frm_level: cne, frm_from_range: lower, lower_cne_frm: 45}, expect: 45}

  has_chosen_frm: {title: Whether the history gives that estimate, source: {article: "8(5)"}, per: cnec, formula: given(chosen_frm)}

  given_frm:
    title: FRM that the study gives
    source: {article: "8(7), 8(12)"}
    note: A TSO's own value in `cnecs` takes the place of the estimate.
    per: cnec
    unit: MW
    optional: true
    formula: first(listed_frm, estimated_frm) if given(frm_values) else listed_frm
    examples:
      - {given: {frm_values: true, estimated_frm: 85}, expect: 85}
      - {name: the TSO reduces it, given: {frm_values: true, listed_frm: 70, estimated_frm: 85}, expect: 70}

checks:
  realised_flows_have_positions:
    source: {article: "8(3)"}
    severity: refusal
    holds: given(realised_net_positions) or not given(realised_flows)
    message: The study has `realised_flows`, and no table `realised_net_positions`.
    remedy: Add it, with `hub` and `mw` for every zone and virtual hub.
  realised_positions_balance:
    source: {article: "8(3)"}
    severity: warning
    where: compares_flows
    holds: all(abs(sum(np_real, over=hub, where=hub_area == hub_area[zone])) <= 1, over=zone)
    message: The realised net positions of a synchronous area do not sum to zero, so the expected flows depend on the slack.
  tso_only_reduces_frm:
    source: {article: "8(7)"}
    where: given(frm_values) and given(listed_frm) and given(estimated_frm)
    holds: listed_frm <= estimated_frm
    tolerance: 1e-6
    message: The TSO's FRM of {listed_frm} is used, and is more than the estimate of {estimated_frm}, which it may only reduce.
  frm_history_is_whole:
    source: {article: "8(8), 8(12)"}
    severity: warning
    during: frm_estimate
    holds: frm_days >= frm_window_days
    message: The runs cover {frm_days} of the {frm_window_days} days of the observation period.
  frm_estimate_exists:
    source: {article: "8(6)"}
    severity: refusal
    during: frm_estimate
    holds: any(has_chosen_frm, over=cnec)
    message: No run serves the {frm_from_range} estimate.
    remedy: Give runs whose `frm_estimate_kind` is that, or set `frm_from_range` to the other.
  both_frm_estimates:
    source: {article: "8(6)"}
    severity: warning
    during: frm_estimate
    holds: all(upper_observations == lower_observations, over=cnec)
    message: The upper and the lower estimate do not rest on the same number of observations. Each takes its own set of runs, by `frm_estimate_kind`.
  frm_estimates_in_order:
    source: {article: "8(6)"}
    severity: warning
    during: frm_estimate
    where: given(upper_cnec_frm) and given(lower_cnec_frm)
    holds: lower_cnec_frm <= upper_cnec_frm
    tolerance: 1e-6
    message: The lower estimate of {lower_cnec_frm} is above the upper one of {upper_cnec_frm}.

results:
  deviations:
    title: Expected and realised flows
    source: {article: "8(3-4)"}
    part_of: calculation
    files:
      flow_deviations:
        per: cnec
        when: compares_flows
        where: is_observed
        columns: [branch, tso, {estimate: frm_estimate_kind}, f_exp, f_real, {deviation: flow_deviation}]
  frm_estimate:
    title: Reliability margins from the deviations of earlier runs
    source: {article: "8(5-6)"}
    note: Each run needs the tables `realised_flows` and `realised_net_positions`.
    pool: {file: flow_deviations, table: past_deviations, months: frm_months, apart: past_estimate_kind}
    cnecs:
      - branch
      - tso
      - upper_observations
      - lower_observations
      - upper_cnec_frm
      - upper_cne_frm
      - lower_cnec_frm
      - lower_cne_frm
      - frm: chosen_frm
    files:
      frm_values: {per: cnec, timeless: true, where: has_chosen_frm, columns: [{frm: chosen_frm}]}
