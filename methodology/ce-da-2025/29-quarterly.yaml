# Article 29(5), with 20(29) to (31): the quarterly report. Its part on reductions is also a
# report of its own, `validation`.

parameters:
  reduction_trigger:
    title: Share of a quarter's time units with reductions above which a TSO owes an action plan
    source: {article: "20(31)"}
    default: 0.01
    min: 0
    max: 1

readings:
  whose_reduction:
    source: {article: "20(31)"}
    reason: >-
      A reduction counts for the TSO of the CNEC, whether it is a CVA or an IVA and whether or not the CNEC is presolved.
      So does a CNEC that validation adds. A spanned time unit has the reductions of its neighbours. Each time unit weighs
      by its length. Reductions of allocation constraints name no TSO, and are listed apart.
  lost_surplus_estimate:
    source: {article: "20(29)(c)"}
    reason: >-
      The lost surplus is the shadow price times the reduction and its time. More capacity lowers that price, so this is an
      upper estimate. The true loss takes the order books.

inputs:
  violated_limit:
    {<<: &validation_text {table: validation, type: text, optional: true},
     title: Security limit that would have been violated, source: {article: "20(29)(d)"}}
  violation_circumstances:
    {<<: *validation_text, title: When it would have been violated, source: {article: "20(29)(d)"}, column: circumstances}
  proposed_measures: {<<: *validation_text, title: Measures proposed to avoid such reductions, source: {article: "20(29)(h)"}}

rules:
  was_validated:
    title: Whether the time unit's rows went through validation
    source: {article: "20(29)"}
    formula: not has_failed or stood_in_by == "spanning"
  applied_reduction:
    title: What validation took off the RAM
    source: {article: "20(29)(c)"}
    unit: MW
    formula: max(ram_bv - ram_bn, 0) if cva + iva > 0 else 0
    examples:
      - {given: {ram_bv: 700, cva: 50, iva: 100, ram_bn: 550}, expect: 150}
      - {name: not all that is asked is applied, given: {ram_bv: 700, cva: 0, iva: 900, ram_bn: 200}, expect: 500}
  applied_cva:
    title: CVA as applied; it comes before the IVA
    source: {article: "20(29)"}
    unit: MW
    formula: min(cva, applied_reduction)
    examples:
      - {given: {cva: 60, applied_reduction: 200}, expect: 60}
  applied_iva:
    title: IVA as applied
    source: {article: "20(29)"}
    unit: MW
    formula: applied_reduction - applied_cva if iva > 0 else 0
  was_added: {title: Whether validation added the CNEC, source: {article: "20(29)(e)"}, formula: role == "exceptional"}
  is_reduced:
    title: Whether validation reduced the RAM, or added the CNEC
    source: {article: "20(29)"}
    formula: was_validated and (applied_reduction > 0 or was_added)
  reducing_tso:
    title: TSO that invokes the reduction
    source: {article: "20(29)(g)"}
    optional: true
    formula: validating_tso if iva > 0 or was_added else "coordinated"
  reduction_reason:
    title: Reason for the reduction
    source: {article: "20(29)(d)"}
    optional: true
    choices: [input_error, voltage, security, contingency]
    formula: first(validation_reason, "security")
  reduction_justification:
    title: Justification of the reduction
    source: {article: "20(29)(d-e)"}
    optional: true
    formula: validation_justification if given(validating_tso) else "computed in coordinated validation"
  lost_surplus_cva:
    title: Surplus lost by the CVA
    source: {article: "20(29)(c)"}
    readings: [lost_surplus_estimate]
    unit: EUR
    optional: true
    formula: shadow_price * applied_cva * duration
    examples:
      - {given: {shadow_price: 40, applied_cva: 100, duration: 0.25}, expect: 1000}
  lost_surplus_iva:
    title: Surplus lost by the IVA
    source: {article: "20(29)(c)"}
    readings: [lost_surplus_estimate]
    unit: EUR
    optional: true
    formula: shadow_price * applied_iva * duration
    examples:
      - {given: {shadow_price: 12.5, applied_iva: 80, duration: 1}, expect: 1000}
  cva_energy: {title: CVA over the time unit, source: {article: "20(30)(a)"}, unit: MWh, optional: true, formula: applied_cva * duration}
  iva_energy: {title: IVA over the time unit, source: {article: "20(30)(a)"}, unit: MWh, optional: true, formula: applied_iva * duration}

  cva_count: {<<: &summed {source: {article: "20(30)(a)"}, over_time: sum}, title: Number of CVAs, formula: applied_cva > 0}
  iva_count: {<<: *summed, title: Number of IVAs, formula: applied_iva > 0}
  cva_volume: {<<: *summed, title: Volume of the CVAs, formula: cva_energy}
  iva_volume: {<<: *summed, title: Volume of the IVAs, formula: iva_energy}
  cva_loss: {<<: *summed, title: Surplus lost by CVAs, formula: lost_surplus_cva}
  iva_loss: {<<: *summed, title: Surplus lost by IVAs, formula: lost_surplus_iva}
  largest_reduction: {title: Largest reduction, source: {article: "20(30)(a)"}, over_time: max, formula: applied_reduction}
  reduced_time_units: {title: Time units with a reduction, source: {article: "20(31)"}, over_time: time_units, formula: is_reduced}
  reduced_hours: {title: Time with a reduction, source: {article: "20(31)"}, over_time: hours, formula: is_reduced}
  reduced_share:
    title: Share of the covered time with a reduction
    source: {article: "20(31)"}
    readings: [whose_reduction]
    percent: true
    optional: true
    formula: first(reduced_hours / covered_hours, reduced_time_units / covered_time_units)
    examples:
      - {name: time units of no stated length count alike, given: {reduced_hours: null, covered_hours: null, reduced_time_units: 1, covered_time_units: 4}, expect: 0.25}
      - {name: 89 of 8832 quarter-hours, given: {reduced_hours: 22.25, covered_hours: 2208}, expect: 0.010077, tolerance: 1e-6}
  exceeds_trigger:
    title: Whether that share is above the trigger
    source: {article: "20(31)"}
    optional: true
    formula: reduced_share > reduction_trigger + share_tolerance
    examples:
      - {name: exactly 1% is not more, given: {reduced_hours: 22, covered_hours: 2200}, expect: false}
      - {name: one more quarter-hour is, given: {reduced_hours: 22.25, covered_hours: 2200}, expect: true}
  owes_action_plan:
    title: Whether the TSO owes an action plan, whatever the rest of the quarter brings
    source: {article: "20(31)"}
    optional: true
    formula: reduced_hours / period_hours > reduction_trigger + share_tolerance
    examples:
      - {name: 88 of 8832 quarter-hours, given: {reduced_hours: 22, period_hours: 2208}, expect: false}
      - {name: 89 of them, given: {reduced_hours: 22.25, period_hours: 2208}, expect: true}
  may_owe_action_plan:
    title: Whether the share is above the trigger so far, and the rest of the quarter decides
    source: {article: "20(31)"}
    optional: true
    formula: exceeds_trigger and not first(owes_action_plan, false)
  stated_action_plan: {title: Action plan that the TSO states, source: {article: "20(31)"}, over_time: texts, formula: action_plan}
  annexed_action_plan:
    title: The TSO's report and action plan
    source: {article: "20(31)"}
    optional: true
    formula: stated_action_plan if owes_action_plan else "not owed so far" if is_partly_covered else "not owed"
  stated_general_measures: {title: General measures, source: {article: "20(30)(b)"}, over_time: texts, formula: general_measures}
  stated_validation_changes: {title: Impact and justification, source: {article: "20(30)(c)"}, over_time: texts, formula: validation_changes}

  ignored_link_flow:
    title: Largest flow of a link that the threshold hides from the CNEC
    source: {article: "12(4)"}
    per: cnec
    unit: MW
    formula: >-
      0 if hub_ptdf_threshold == 0
      else max(abs(ptdf_nrao[from_hub] - ptdf_nrao[to_hub]) * available_mptc, over=link, where=link_is_negligible, empty=0)
    examples:
      - given: {hub_ptdf_threshold: 0.01, ptdf_nrao: {H1: 0.004, H2: -0.002}, from_hub: {L: H1}, to_hub: {L: H2}, available_mptc: {L: 1000}, link_is_negligible: {L: true}}
        expect: 6
  rows_under_hub_threshold:
    {title: Rows whose hub PTDFs are set to zero, source: {article: "12(4)"}, over_time: mean, percent: true, formula: ignored_link_flow > 0}
  largest_ignored_flow:
    {title: Largest flow that a link at its capacity then causes unseen, source: {article: "12(4)"}, over_time: max, formula: ignored_link_flow}
  stated_threshold_reason: {title: Justification, source: {article: "12(4)"}, over_time: texts, formula: hub_threshold_reason}

reports:
  report_quarter:
    report: validation
    source: {article: "29(5)"}
    title: How much of each quarter the runs cover
    file: coverage
    by: [quarter]
    figures: [covered_time_units, covered_hours, period_hours, covered_share, failed_time_units]
    says:
      - {when: is_wholly_covered, text: "The runs cover all {covered_time_units} time units of {quarter}."}
      - {when: is_partly_covered, warns: true, text: "The runs cover only {covered_hours} of the {period_hours} of {quarter}, or {covered_share}."}
      - {when: has_no_lengths, warns: true, text: "A study states no time_unit, so how much of {quarter} the runs cover is not known."}
  report_region_reductions:
    <<: &reductions {report: validation, timeframes: [day-ahead]}
    source: {article: "20(30)(a)"}
    title: Reductions in the region
    file: reductions_in_region
    where: [selected]
    by: [quarter]
    figures: [reduced_time_units, reduced_share]
    lacks: no time unit has flow-based parameters.
    says:
      - text: "Time units of {quarter} in which validation reduced capacity: {reduced_time_units}, or {reduced_share} of the covered time."
  report_trigger:
    <<: *reductions
    source: {article: "20(31)"}
    title: How often capacity was reduced for each TSO, and who owes an action plan
    readings: [whose_reduction]
    file: reduction_trigger
    where: [selected]
    by: [quarter, tso]
    figures: [reduced_time_units, reduced_hours, reduced_share, exceeds_trigger, owes_action_plan]
    chart: {of: reduced_share, against: reduction_trigger}
    lacks: no time unit has flow-based parameters.
    says:
      - {when: owes_action_plan, warns: true, text: "{tso} owes an action plan for {quarter}: capacity was reduced for it in {reduced_share} of the covered time."}
      - {when: may_owe_action_plan, text: "{tso} is above the trigger so far, at {reduced_share}. The rest of {quarter} decides."}
  report_action_plans:
    {<<: *reductions, source: {article: "20(31)"}, title: Their action plans, file: reduction_trigger, figures: [annexed_action_plan]}
  report_reduction_statistics:
    <<: *reductions
    source: {article: "20(30)(a)"}
    title: Number, cause and volume of the reductions, by TSO
    note: A number counts each CNEC, direction and time unit.
    file: reductions_by_tso
    where: [selected, is_reduced]
    by: [quarter, tso, reduction_reason]
    data: [validating_tso, validation_reason, validation_justification]
    figures: [cva_count, iva_count, cva_volume, iva_volume, largest_reduction]
    none: No RAM is reduced.
  report_reduction_losses:
    <<: *reductions
    source: {article: "20(30)(a)"}
    title: Their estimated loss of economic surplus
    readings: [lost_surplus_estimate]
    file: reductions_by_tso
    figures: [cva_loss, iva_loss]
  report_reductions:
    <<: *reductions
    source: {article: "20(29)(a-b)"}
    title: Each reduced CNEC of the presolved domain, with its flow components
    file: reductions
    where: [selected, is_reduced, in_domain or was_added]
    data: [tso, imax, u, fmax, frm, fref_init, f_nrao, fref, f0, f0_all, f_uaf, amr, lta_margin, cva, iva, f_ltn, ram]
    none: No reduced CNEC is in a presolved domain.
  report_reduction_volumes:
    <<: *reductions
    source: {article: "20(29)(c)"}
    title: Volume, shadow price and lost surplus
    file: reductions
    figures: [applied_cva, applied_iva, shadow_price, lost_surplus_cva, lost_surplus_iva]
  report_reduction_reasons:
    <<: *reductions
    source: {article: "20(29)(d-e), (g)"}
    title: Reasons, added CNECs and the invoking TSO
    file: reductions
    data: [violated_limit, violation_circumstances]
    figures: [was_added, reducing_tso, reduction_reason, reduction_justification]
  report_proposed_measures:
    {<<: *reductions, source: {article: "20(29)(h)"}, title: Proposed measures, file: reductions, data: [proposed_measures]}
  report_computed_reductions:
    <<: *reductions
    source: {article: "20(29)(d), 20(16)"}
    title: The element and the circumstance behind each computed CVA
    file: computed_cva
    result: circumstance_cva
    none: No CVA is computed.
  report_initial_actions:
    <<: *reductions
    source: {article: "20(29)(f)"}
    title: Initial settings of remedial actions, in time units with a reduction
    note: What a grid file already holds cannot be told from the rest of the model.
    file: initial_actions
    result: actions
    where: ['any(is_reduced, over=cnec, where=selected)', action_instant == "initial"]
    none: No such time unit has an initial setting.
  report_limit_reductions:
    <<: *reductions
    source: {article: "20(29), 20(24)"}
    title: Reductions of allocation constraints
    file: limit_reductions
    where: [not has_failed, given(limit), limit_iva > 0]
    data: [limit, limit_iva, limit_ram, limit_validation_reason, limit_validation_justification]
    figures: [limit_shadow_price]
    none: No allocation constraint is reduced.
  report_general_measures:
    <<: *reductions
    source: {article: "20(30)(b)"}
    title: General measures to avoid reductions
    file: general_measures
    by: [quarter]
    figures: [stated_general_measures]
  report_validation_settings:
    <<: *reductions
    source: {article: "20(30)(c), 20(7-8)"}
    title: Parameters of the coordinated validation, and when each set held
    file: validation_settings
    where: [not has_failed, computes_cva]
    by: [quarter, circumstance_count, circumstance_loading, circumstance_range, effectiveness_threshold, least_exchange_sensitivity, lowest_validated_voltage]
    figures: [time_units, stated_validation_changes]
    shows: [span]
    none: No CVA is computed; those that there are come from the study.

  report_on_reductions:
    {report: quarterly, source: {article: "29(5)(a)"}, title: Reductions of cross-zonal capacity, includes: validation}
  report_quarterly_performance:
    report: quarterly
    source: {article: "29(5)(b)"}
    title: Effects and performance of the methodology, during its implementation
    file: performance
    by: [quarter]
    figures: [stated_performance]
  report_cleared_flows:
    <<: &quarterly {report: quarterly, timeframes: [day-ahead]}
    source: {article: "29(5)(c), 27(2)(g)"}
    title: Flows from the cleared net positions on each CNEC of the final parameters
    note: The net positions are those of the market coupling, without long-term nominations.
    file: cleared_flows
    where: [given(cleared_positions), in_domain]
    data: [ram]
    figures: [cleared_flow]
    lacks: it takes `--table cleared_positions=FILE`.
  report_cleared_limits:
    <<: *quarterly
    source: {article: "29(5)(c), 27(2)(g)"}
    title: The same on each allocation constraint and link
    file: cleared_limits
    where: [given(limit), limit_in_domain]
    data: [limit_ram]
    figures: [limit_cleared_flow]
    none: No limit is in a presolved domain.
  report_hub_threshold:
    <<: *quarterly
    source: {article: "29(5)(d), 12(4)"}
    title: The threshold on hub PTDFs, when each value held, and its impact
    file: hub_threshold
    where: [not has_failed, selected]
    by: [quarter, hub_ptdf_threshold]
    figures: [time_units, rows_under_hub_threshold, largest_ignored_flow, stated_threshold_reason]
    shows: [span]
    lacks: no time unit has results of its own.
