# Article 27: what is published for each time unit, and which names are withheld.

parameters:
  market_time_unit:
    title: Length of the market's time unit
    source: {article: "21(6)"}
    note: The text has no value. The day-ahead coupling trades quarter-hours.
    unit: h
    default: 0.25
    above: 0

inputs:
  withheld:
    {title: Whether the TSO withholds the CNEC's names, source: {article: "27(3)"},
     table: cnecs, type: flag, optional: true}
  contingency_name:
    {title: Name of the contingency, source: {article: "27(2)(d)(iv)"}, table: cnecs, type: text, optional: true}
  contingency_eic:
    {title: Energy identification code of the contingency, source: {article: "27(2)(d)(v)"},
     table: cnecs, type: text, optional: true}

rules:
  has_flow_based_rows:
    title: Whether the time unit has a flow-based domain
    source: {article: "22"}
    formula: not has_failed or stood_in_by in ["spanning", "default"]
    examples:
      - {given: {has_failed: true, stood_in_by: lta}, expect: false}
      - {given: {has_failed: true, stood_in_by: spanning}, expect: true}
  fallback_applied:
    title: Fallback that the time unit had
    source: {article: "27(2)(d)(ix)"}
    formula: '"no fallback" if not has_failed else "no parameters" if stood_in_by == "none" else stood_in_by'
    examples:
      - {given: {has_failed: false}, expect: no fallback}
      - {given: {has_failed: true, stood_in_by: none}, expect: no parameters}
  is_pre_final:
    title: Whether the row is presolved before long-term nominations
    source: {article: "21(2)"}
    formula: presolved_before_nominations if given(nominations) else in_domain
  limit_is_pre_final:
    title: Whether the limit is presolved before long-term nominations
    source: {article: "21(2)"}
    formula: limit_presolved_before_nominations if given(nominations) else limit_in_domain
  market_time_units:
    title: Market time units that the runs cover
    source: {article: "21(6)"}
    formula: covered_hours / market_time_unit
    examples:
      - {name: the day on which summer time starts, given: {covered_hours: 23}, expect: 92}
      - {name: the day on which it ends, given: {covered_hours: 25}, expect: 100}

reports:
  publish_coverage:
    report: publication
    source: {article: "21(6), 27(2)"}
    title: The time units of each day
    file: days
    by: [day]
    figures: [covered_time_units, market_time_units, covered_hours, period_hours, failed_time_units]
    says:
      - text: "Time units on {day}: {covered_time_units}, of which {failed_time_units} with a fallback."
      - text: "Market time units on {day}: {market_time_units}."
      - {when: is_partly_covered, warns: true, text: "The runs cover only {covered_hours} of the {period_hours} of {day}."}
      - {when: has_no_lengths, warns: true, text: "A study states no time_unit, so how much of {day} the runs cover is not known."}

  publish_pre_final:
    <<: &daily {report: publication, timeframes: [day-ahead]}
    source: {article: "27(2)(a)"}
    title: Presolved flow-based parameters before long-term nominations
    file: pre_final_cnecs
    where: [is_pre_final]
    data: [ram_bn_ce, ptdf]
    repeat: market_time_unit
    none: No CNEC is in a presolved domain.
  publish_pre_final_limits:
    <<: *daily
    source: {article: "27(2)(a)"}
    title: Presolved allocation constraints and links before long-term nominations
    file: pre_final_limits
    where: [given(limit), limit_is_pre_final]
    data: [limit_ram_bn_ce, limit_ptdf]
    repeat: market_time_unit
    none: No limit is in a presolved domain.
  publish_nominations:
    <<: *daily
    source: {article: "27(2)(b)"}
    title: Long-term nominations
    note: A border with no row has none.
    file: nominations
    where: [given(nominations), not has_failed or stood_in_by != "none", ltn > 0]
    data: [ltn]
    none: The study has no nomination.
  publish_final:
    <<: *daily
    source: {article: "27(2)(c), 21(6)"}
    title: Final flow-based parameters
    note: The rows of a longer time unit stand once for each market time unit within it.
    file: final_cnecs
    where: [in_domain]
    data: [ram, ptdf]
    repeat: market_time_unit
    none: No CNEC is in a presolved domain.
  publish_final_limits:
    <<: *daily
    source: {article: "27(2)(c), 21(6)"}
    title: Final allocation constraints and limits of links
    file: final_limits
    where: [given(limit), limit_in_domain]
    data: [limit_ram, limit_ptdf]
    repeat: market_time_unit
    none: No limit is in a presolved domain.
  publish_lta_domain:
    <<: *daily
    source: {article: "21(6)"}
    title: LTA domain after long-term nominations
    file: lta_domain
    result: lta_domain
    repeat: market_time_unit
    none: The study has no LTAs that extend the domain.
  publish_net_positions:
    report: publication
    source: {article: "27(2)(d)(i), 25(25)(i)"}
    title: Lowest and highest net position of each zone and hub
    file: net_positions
    where: [has_flow_based_rows]
    figures: [min_net_position, max_net_position]
    none: No time unit has a flow-based domain.
  publish_extended_net_positions:
    <<: *daily
    source: {article: "27(2)(d)(i)"}
    title: The same with the LTA domain
    note: A blank is a side that nothing bounds.
    file: extended_net_positions
    result: extended_net_positions
    none: The domain is not extended.
  publish_maxbex:
    report: publication
    source: {article: "27(2)(d)(ii), 25(25)(ii)"}
    title: Maximum bilateral exchanges between all pairs
    file: maxbex
    per: [zone, hub]
    keys: {from: zone, to: hub}
    where: [has_flow_based_rows, given(max_exchange)]
    figures: [max_exchange]
    none: No time unit has a flow-based domain.
  publish_extended_maxbex:
    <<: *daily
    source: {article: "27(2)(d)(ii)"}
    title: The same with the LTA domain
    file: extended_maxbex
    result: extended_maxbex
    none: The domain is not extended.
  publish_fallback_atcs:
    <<: *daily
    source: {article: "27(2)(d)(iii)"}
    title: ATCs for the fallback of the market coupling
    file: atc
    result: atc
    repeat: market_time_unit
    lacks: No time unit has ATCs.
  publish_names:
    <<: *daily
    source: {article: "27(2)(d)(iv)"}
    title: Names of the CNECs and their TSOs
    note: The rows are those of the final list, before presolving. A spanned one is named `CNEC@SCENARIO`, after the time unit that it is from.
    file: cnecs
    where: [selected]
    data: [cnec_name, branch, contingency, tso]
  publish_eics:
    {<<: *daily, source: {article: "27(2)(d)(v)"}, title: EICs of the elements, file: cnecs, data: [cnec_eic]}
  publish_imax_methods:
    {<<: *daily, source: {article: "27(2)(d)(vi)"}, title: Method of each Imax, file: cnecs, data: [imax_method]}
  publish_breakdown:
    <<: *daily
    source: {article: "27(2)(d)(vii)"}
    title: Breakdown of each RAM
    file: cnecs
    data: [imax, u, fmax, frm, fref_init, f_nrao, fref, f0, f0_all, f_uaf, amr, lta_margin, cva, iva, f_itcp, f_ltn, ram, ptdf]
    shows: [waterfall, ram_share]
  publish_redundancy:
    <<: *daily
    source: {article: "27(2)(d)(x)"}
    title: Which CNECs are redundant
    note: A row is redundant where `presolved` is false.
    file: cnecs
    shows: [presolved]
  publish_cnec_prices:
    {<<: *daily, source: {article: "27(2)(e)"}, title: Shadow prices of the CNECs, file: cnecs, figures: [shadow_price]}
  publish_contingencies:
    report: publication
    source: {article: "27(2)(d)(iv-v), 25(25)(iii-iv)"}
    title: Names and EICs of the contingencies
    file: contingencies
    where: [not has_failed, selected, given(contingency)]
    by: [cnec, contingency, contingency_name, contingency_eic]
    figures: [time_units]
    none: No CNEC of the final list has a contingency.
  publish_limits:
    <<: *daily
    source: {article: "27(2)(d)(iv), (viii)"}
    title: Allocation constraints and links, with the breakdown of their margins
    note: A constraint is named after the zone whose TSO defines it.
    file: limits
    where: [given(limit)]
    data: [constraint_kind, limit, limit_iva, limit_f_itcp, limit_f_ltn, limit_ram]
    shows: [limit_presolved]
    none: There is no allocation constraint and no link.
  publish_limit_prices:
    {<<: *daily, source: {article: "27(2)(e)"}, title: Their shadow prices, file: limits, figures: [limit_shadow_price]}
  publish_market_constraints:
    <<: *daily
    source: {article: "27(2)(d)(iv), 7(2)(b-c)"}
    title: Allocation constraints that the market applies beside the domain
    file: allocation_constraints
    result: allocation_constraints
    repeat: market_time_unit
    none: There is none.
  publish_ramps:
    <<: *daily
    source: {article: "27(2)(d)(iv), 7(2)(d)"}
    title: Ramping constraints
    file: ramping
    result: ramping
    none: There is none.
  publish_fallbacks:
    report: publication
    source: {article: "27(2)(d)(ix), 25(25)(vii)"}
    title: Whether spanning or default parameters were applied
    file: time_units
    data: [duration]
    figures: [fallback_applied]
  publish_reductions:
    <<: *daily
    source: {article: "27(2)(d)(xi)"}
    title: Reductions in validation, and CNECs that it added
    file: validation
    where: [selected, is_reduced]
    data: [cva, iva, violated_limit, violation_circumstances]
    figures: [applied_reduction, was_added, reducing_tso, reduction_reason, reduction_justification]
    none: No RAM is reduced.
  publish_computed_reductions:
    <<: *daily
    source: {article: "27(2)(d)(xi), 20(16)"}
    title: The element and the circumstance behind each computed CVA
    file: computed_cva
    result: circumstance_cva
    none: No CVA is computed.
  publish_circumstances:
    <<: *daily
    source: {article: "27(2)(d)(xi)"}
    title: Net positions of the circumstances
    file: circumstances
    per: [hub, circumstance]
    where: [not has_failed, computes_cva]
    figures: [circumstance_np]
    none: No CVA is computed.
  publish_limit_reductions:
    <<: *daily
    source: {article: "27(2)(d)(xi)"}
    title: Reductions of allocation constraints
    file: limit_validation
    where: [not has_failed, given(limit), limit_iva > 0]
    data: [limit, limit_iva, limit_validation_reason, limit_validation_justification]
    none: No allocation constraint is reduced.
  publish_actions:
    <<: *daily
    source: {article: "27(2)(d)(xii)"}
    title: Remedial actions that result from the optimisation
    file: actions
    where: [not has_failed, uses_actions, action_instant != "initial"]
    per: action
    figures: [action_tso, action_type, action_location, action_instant]
    none: No action is chosen on a grid model.
  publish_curative_actions:
    <<: *daily
    source: {article: "27(2)(d)(xii)"}
    title: The CNECs that each curative action is associated with
    file: curative_actions
    per: [action, cnec]
    where: [not has_failed, uses_actions, action_instant == "curative", selected, given(contingency), contingency == action_contingency]
    figures: [action_effect]
    none: No curative action is chosen.
  publish_forecasts:
    <<: *daily
    source: {article: "27(2)(d)(xiii)"}
    title: Load, production and net position of each zone and TSO in the grid model, and its HVDC exchanges
    note: A net position here is the whole one. A row of the kind `terminal` is one end of a DC link.
    file: grid_areas
    result: grid_areas
    lacks: the forecasts are read from grid models, and no time unit has one.
  publish_reference_positions:
    <<: *daily
    source: {article: "27(2)(d)(xiii)"}
    title: Reference net positions from exchanges inside the region
    file: reference_positions
    where: [not has_failed]
    data: [np_ref]
    lacks: no time unit has results of its own.
  publish_sharing_keys:
    <<: *daily
    source: {article: "27(2)(d)(xiv)"}
    title: Sharing keys, and the CNECs that are presolved in the separated domain or limit an NTC
    file: sharing_keys
    result: sharing_keys
    none: No NTC of a third-country border is computed.
  publish_market_directions:
    <<: *daily
    source: {article: "27(2)(d)(xiv)"}
    title: Forecast market direction of the third-country borders
    file: market_directions
    where: [not has_failed, computes_ntcs, is_itcp_border]
    figures: [is_likely]
    none: No NTC of a third-country border is computed.
  publish_ntc_limits:
    <<: *daily
    source: {article: "27(2)(d)(xiv)"}
    title: Allocation constraints that limit those NTCs
    file: ntc_limiting_constraints
    result: ntc_limiting_constraints
    none: None does.
  publish_ntcs:
    <<: *daily
    source: {article: "27(2)(d)(xiv)"}
    title: NTCs of the third-country borders
    file: itcp_ntc
    result: itcp_ntc
    none: There is no third-country TSO.
  publish_hybrid_borders:
    <<: *daily
    source: {article: "27(2)(i), 13(7)"}
    title: Borders under advanced hybrid coupling
    file: hybrid_borders
    where: [has_flow_based_rows, is_ahc_border]
    by: [border]
    figures: [time_units]
    none: There is none.
  publish_withheld:
    report: publication
    source: {article: "27(3), 29(2)"}
    title: Which names are withheld
    note: An identifier stands for them, and the regulators get the key.
    file: withheld
    where: [withheld]
    data: [withheld, cnec, cnec_name, cnec_eic, branch, contingency, contingency_name, contingency_eic]
    shows: [withheld]
    none: No name is withheld.
  publish_handbook:
    {report: publication, source: {article: "27(1)"}, title: What each column means, file: handbook, shows: [handbook]}
