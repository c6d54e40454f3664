# Article 20(4) to (7): the annual report, the quarterly one on validation, and a month with no capacity.

parameters:
  least_capacity:
    title: A border whose largest exchange is below this is offered no capacity
    source: {article: "20(7)"}
    readings: [no_capacity_by_border]
    unit: MW
    default: 1
    min: 0

readings:
  no_capacity_by_border:
    source: {article: "20(7)"}
    reason: A flow-based domain has no capacity for each border. A border counts as having none where its MaxBex is less than one whole MW, or the domain is empty.

tables:
  statements:
    title: What the TSOs and the calculator state in their reports
    source: {article: "20(4), 20(6)(b)"}
    per: scenario
  outside_exchanges:
    title: Each zone's net export to zones outside the region
    source: {article: "20(4)(e)"}
    per: zone
  requested_outages:
    title: Further outages that TSOs asked to include
    source: {article: "20(4)(b)"}
    per: scenario
    ignores: [outage, element, tso]
  predicted_capacities:
    title: Monthly capacity that the yearly calculation predicted
    source: {article: "20(7)"}
    per: border

inputs:
  data_quality:
    {title: Assessment of the published data, source: {article: "20(4)(c)"},
     table: statements, type: text, optional: true}
  performance:
    {title: Effects and performance of the methodology, source: {article: "20(4)(d)"},
     table: statements, type: text, optional: true}
  general_measures:
    {title: General measures to avoid reductions, source: {article: "20(6)(b)"},
     table: statements, type: text, optional: true}
  outside_forecast:
    {title: Net export out of the region in the grid model, source: {article: "20(4)(e)"},
     table: outside_exchanges, column: forecast, unit: MW, optional: true}
  outside_realised:
    {title: Net export out of the region that came about, source: {article: "20(4)(e)"},
     table: outside_exchanges, column: realised, unit: MW, optional: true}
  violated_limit:
    {title: Security limit that would have been violated, source: {article: "20(5)(c)"},
     table: validation, type: text, optional: true}
  circumstances:
    {title: When it would have been violated, source: {article: "20(5)(c)"},
     table: validation, type: text, optional: true}
  proposed_measures:
    {title: Measures proposed to avoid the reduction, source: {article: "20(5)(d)"},
     table: validation, type: text, optional: true}
  predicted_capacity:
    {title: Predicted monthly capacity, source: {article: "20(7)"},
     table: predicted_capacities, column: mw, unit: MW, min: 0, optional: true}
  shortfall_justification:
    {title: Why less is offered, source: {article: "20(7)"},
     table: predicted_capacities, column: justification, type: text, optional: true}

rules:
  outside_error:
    title: Size of the forecast's error
    source: {article: "20(4)(e)"}
    per: zone
    unit: MW
    optional: true
    formula: abs(outside_forecast - outside_realised)
    examples:
      - {given: {outside_forecast: 300, outside_realised: 450}, expect: 150}

  minimum_ram_applied:
    title: Whether the minimum lifts the RAM
    source: {article: "20(4)(d)"}
    per: cnec
    formula: amr > 0
    examples:
      - {given: {amr: 50}, expect: true}
      - {given: {amr: 0}, expect: false}

reports:
  monitor_remedial_actions:
    {report: monitoring, source: {article: "20(4)(a)"}, title: Remedial actions, data: [remedial_actions]}
  monitor_outages:
    {report: monitoring, source: {article: "20(4)(b)"}, title: Further outages and the TSOs that asked for them,
     data: [requested_outages]}
  monitor_data_quality:
    report: monitoring
    source: {article: "20(4)(c)"}
    title: Quality of the published data
    file: data_quality
    data: [data_quality]
    includes: publication
    shows: [completeness]
  monitor_performance:
    report: monitoring
    source: {article: "20(4)(d)"}
    title: Effects and performance of the methodology
    file: performance
    data: [performance]
    shows: [ram_share, findings]
  monitor_minimum_by_tso:
    report: monitoring
    source: {article: "20(4)(d)"}
    title: How often the minimum RAM applies on the final list, by TSO
    file: minimum_ram_by_tso
    where: [selected]
    by: [tso]
    data: [minimum_ram_applied]
  monitor_outside_exchanges:
    report: monitoring
    source: {article: "20(4)(e)"}
    title: Accuracy of the forecast exchanges with zones outside the region
    file: outside_exchanges
    data: [outside_forecast, outside_realised, outside_error]
  monitor_base_case:
    {report: monitoring, source: {article: "10(10)"}, title: Quality of the base case, includes: base-case}
  monitor_no_capacity:
    report: monitoring
    source: {article: "20(7)"}
    title: Borders with no capacity in a monthly calculation
    readings: [no_capacity_by_border]
    file: no_capacity
    where: [timeframe == "monthly", not given(fallback_reason), not given(maxbex) or maxbex < least_capacity]
    data: [least_capacity, predicted_capacity, shortfall_justification]
    shows: [maxbex]
    none: No monthly calculation leaves a border without capacity.
  monitor_no_fallback_capacity:
    report: monitoring
    source: {article: "20(7)"}
    title: Borders with no capacity in a monthly fallback
    file: no_fallback_capacity
    where: [timeframe == "monthly", given(fallback_reason), validated_ntc < least_capacity]
    data: [validated_ntc, predicted_capacity, shortfall_justification]
    none: No monthly fallback leaves a border without capacity.

  report_reductions:
    report: validation
    source: {article: "20(5)"}
    title: Every reduction, with its place, amount, reasons and the measures proposed
    file: reductions
    where: [validation_adjustment > 0]
    data:
      [ram, validation_adjustment, validating_tso, validation_stage, validation_reason, validation_justification,
       violated_limit, circumstances, proposed_measures, branch, contingency]
    shows: [presolved, derivation]
    none: No TSO reduces a RAM.
  report_limit_reductions:
    report: validation
    source: {article: "17(3)(b), 20(5)"}
    title: Reductions of external constraints
    file: limit_reductions
    where: [limit_validation_adjustment > 0]
    data: [limit_validating_tso, limit_validation_adjustment, limit_ram, limit_reason, limit_justification]
    none: No TSO lowers an external constraint.
  report_ntc_reductions:
    report: validation
    source: {article: "16(3), 20(5)"}
    title: Reductions of fallback NTCs
    file: ntc_reductions
    where: [given(fallback_reason), ntc_validation_adjustment > 0]
    data: [ntc_validating_tso, ntc_validation_adjustment, validated_ntc, ntc_reason, ntc_justification]
    none: No TSO reduces a fallback NTC.
  report_reductions_by_tso:
    report: validation
    source: {article: "20(6)(a)"}
    title: Number, causes and volume of the reductions, by quarter of delivery and by TSO
    file: reductions_by_tso
    where: [validation_adjustment > 0]
    by: [quarter, validating_tso, validation_reason]
    data: [validation_adjustment]
    none: No TSO reduces a RAM.
  report_lost_surplus:
    report: validation
    source: {article: "20(6)(a)"}
    title: Estimated loss of economic surplus, by calculation and TSO
    note: It is the bid value that the auction would gain if one CNEC's reductions were lifted and all others stayed. Lifting several at once can gain more or less than their sum.
    file: lost_surplus
    where: [validation_adjustment > 0]
    by: [period, validating_tso]
    shows: [lost_surplus]
    none: No TSO reduces a RAM.
  report_general_measures:
    {report: validation, source: {article: "20(6)(b)"}, title: General measures to avoid reductions,
     file: general_measures, data: [general_measures]}
