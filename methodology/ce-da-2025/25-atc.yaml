# Article 25(18) to (22): the intraday ATCs.

parameters:
  intraday_allocation:
    title: What the intraday market takes on the border; third-country borders always have ATCs
    source: {article: "25(18), 25(23)"}
    per: border
    choices: [atc, flow_based]
    default: atc
  atc_ptdf_threshold:
    title: Positive zone-to-zone PTDFs under this count as zero for the ATCs
    source: {article: "25(20)"}
    per: tso
    default: 0
    min: 0
    max: 1

readings:
  all_borders_share:
    source: {article: "25(21)(d)"}
    reason: Every border has its share in the steps, flow-based ones too. Limits on a set or on a global net position are rows of the steps, as allocation constraints.
  hybrid_borders_intraday:
    source: {article: "25(10)(a), 25(18), 25(21)(d)"}
    reason: Unlike Article 24, these steps name no border under advanced hybrid coupling, yet the article counts on intraday trade there.
    default: included
    choices:
      included: such a border is treated like one of the region
      left_out: it has no share, no ATC and no flow-based trade, and no margin is kept for it

inputs:
  cnec_atc_ptdf_threshold:
    title: The threshold on PTDFs for this CNEC
    source: {article: "25(20)"}
    table: intraday_margins
    column: ptdf_threshold
    min: 0
    max: 1
    optional: true

procedures:
  intraday_presolve:
    title: The rows that the intraday ATCs are drawn from
    source: {article: "25(21)"}
    call: presolve
    with:
      selected: selected
      ptdf: ptdf
      ram: ram_id_start
      limit_ptdf: limit_ptdf
      limit_ram: limit_ram_id_start
      hub_area: hub_area
      tolerance: redundancy_tolerance
    gives: {id_presolved: presolved, id_limit_presolved: limit_presolved}
  intraday_iteration:
    title: Each step shares what is left of each row equally among the borders that load it
    source: {article: "25(21)(d)", equation: 39}
    readings: [presolved_rows, all_borders_share, strictly_positive, unbounded_borders]
    call: extract_capacities
    with:
      selected: selected
      presolved: id_presolved
      ptdf: id_positive_ptdf
      ram: ram_id_start
      limit_presolved: id_limit_presolved
      limit_ptdf: limit_positive_ptdf
      limit_ram: limit_ram_id_start
      set_ptdf: loose_set_ptdf
      set_ram: set_ram_id
      zone_ptdf: global_ptdf
      zone_ram: global_ram_id
      grows: shares_intraday
      start: id_atc_start
      cap: atc_validated
      route_shares: route_shares
      least_ptdf: ptdf_tolerance
      precision: iteration_precision
      tolerance: redundancy_tolerance
    gives: {id_atc_iterated: capacity, id_atc_bound: bound, id_row_used: used, id_limit_used: limit_used}
  intraday_ramping:
    title: The total ATC of each set's third-country borders, within its ramp
    source: {article: "25(22)"}
    readings: [ramps_only_lower]
    call: limit_ramps
    with: {capacity: id_atc_adjusted, members: in_itcp_ramp, step: itcp_ramp, duration: duration}
    gives: {id_atc_ramped: capacity, id_atc_before: previous, id_atc_largest_change: largest_change}

rules:
  on_atc:
    title: Whether the border gets an intraday ATC
    source: {article: "25(18)"}
    per: border
    formula: is_itcp_border or (shares_intraday and intraday_allocation == "atc")

  has_intraday_atcs:
    title: Whether any border does
    source: {article: "25(18)"}
    formula: any(on_atc, over=border)

  shares_intraday:
    title: Whether the border has a share in the steps
    source: {article: "25(21)(d)(ii)"}
    readings: [hybrid_borders_intraday]
    per: border
    formula: not is_ahc_border or hybrid_borders_intraday == "included"
    examples:
      - {given: {is_ahc_border: true}, expect: true}
      - {given: {is_ahc_border: {A>B: false, A>E: true}, hybrid_borders_intraday: left_out}, expect: {A>B: true, A>E: false}}

  id_atc_start:
    title: ATC before the first step
    source: {article: "25(21)(a)", equation: 37}
    symbol: ATC_{k=0}
    per: border
    unit: MW
    formula: 0
    examples:
      - {expect: 0}

  ram_id_start:
    title: RAM before the first step
    source: {article: "25(21)(b-c)", equation: 38}
    symbol: RAM_{ATC}(0)
    per: cnec
    unit: MW
    formula: max(0, ram_id)
    examples:
      - {given: {ram_id: -40}, expect: 0}
      - {given: {ram_id: 225}, expect: 225}

  limit_ram_id_start:
    title: Margin of the limit before the first step
    source: {article: "25(21)(b-c)", equation: 38}
    per: constraint
    unit: MW
    optional: true
    formula: max(0, limit_ram_id)
    examples:
      - {given: {limit_ram_id: -40}, expect: 0}
      - {given: {limit_ram_id: 150}, expect: 150}

  id_positive_ptdf:
    title: Positive zone-to-zone PTDF for the intraday ATCs
    source: {article: "25(20), 25(21)(e)", equation: 40}
    readings: [at_the_threshold]
    per: [border, cnec]
    formula: 0 if positive_ptdf < first(cnec_atc_ptdf_threshold, atc_ptdf_threshold) - ptdf_tolerance else positive_ptdf
    examples:
      - {given: {z2z_ptdf: {A>B: 0.004, A>C: 0.005, B>A: -0.2}, atc_ptdf_threshold: 0.005}, expect: {A>B: 0, A>C: 0.005, B>A: 0}}

  scheduled:
    title: Exchange on the border from nominations and trade
    source: {article: "25(7)"}
    per: border
    unit: MW
    formula: ltn + ex_nom + first(given_aac, 0) + (first(given_aac_sidc, 0) if intraday_default else 0)

  set_ram_id:
    title: What is left of a limit on a set that is no row of the domain
    source: {article: "25(10)(c), 25(11)"}
    per: constraint
    unit: MW
    optional: true
    formula: loose_set_limit - sum(scheduled - scheduled[opposite_border] + unknown_ex_nom, over=border, where=in_limited_set)
    examples:
      - given: {loose_set_limit: 900, scheduled: {A>C: 700, C>A: 100}, opposite_border: {A>C: C>A, C>A: A>C}, in_limited_set: {A>C: true, C>A: false}}
        expect: 300

  global_ptdf:
    title: Positive zone-to-zone PTDF of a limit on the global net position
    source: {article: "25(10)(b)"}
    per: [border, constraint]
    formula: 1 if faces else 0

  global_ram_id:
    title: What is left of a limit on the global net position
    source: {article: "25(10)(b)"}
    readings: [global_as_regional]
    per: constraint
    unit: MW
    optional: true
    formula: >-
      global_limit_left - sum(net_position_ptdf * (np_traded if intraday_default else np_ltn + np_aac), over=hub)
      - sum(scheduled - scheduled[opposite_border] + unknown_ex_nom, over=border, where=faces and is_itcp_border)
      if given(global_limit) else global_limit
    examples:
      - given:
          global_limit: 2000
          global_limit_left: 1600
          net_position_ptdf: {A: 0, C: -1}
          np_ltn: {A: 100, C: -100}
          np_aac: {A: 700, C: -700}
          scheduled: {T>C: 300, C>T: 50}
          opposite_border: {T>C: C>T, C>T: T>C}
          faces: {T>C: true, C>T: false}
          is_itcp_border: true
        expect: 550

  id_margin_left:
    title: RAM left after the last step
    source: {article: "25(21)(d)(i)", equation: 39}
    symbol: RAM_{ATC}
    per: cnec
    unit: MW
    formula: ram_id_start - sum(id_positive_ptdf * id_atc_iterated, over=border, where=given(id_atc_iterated))
    examples:
      - {given: {ram_id_start: 225, id_positive_ptdf: {A>B: 0.4, A>C: 0.1}, id_atc_iterated: {A>B: 300, A>C: 850}}, expect: 20}

  id_limit_margin_left:
    title: Margin of the limit left after the last step
    source: {article: "25(21)(d)(i)", equation: 39}
    per: constraint
    unit: MW
    optional: true
    formula: limit_ram_id_start - sum(limit_positive_ptdf * id_atc_iterated, over=border, where=given(id_atc_iterated))
    examples:
      - {given: {limit_ram_id_start: 150, limit_positive_ptdf: {A>C: 1, B>C: 1, C>A: 0}, id_atc_iterated: {A>C: 100, B>C: 30, C>A: 900}}, expect: 20}

  id_set_margin_left:
    title: Margin of the set left after the last step
    source: {article: "25(21)(d)(i)", equation: 39}
    per: constraint
    unit: MW
    optional: true
    formula: max(0, set_ram_id) - sum(id_atc_iterated, over=border, where=in_limited_set)
    examples:
      - {given: {set_ram_id: 150, in_limited_set: {A>C: true, B>C: false, C>A: false}, id_atc_iterated: {A>C: 100, B>C: 30, C>A: 900}}, expect: 50}

  id_global_margin_left:
    title: Margin of the global constraint left after the last step
    source: {article: "25(21)(d)(i)", equation: 39}
    per: constraint
    unit: MW
    optional: true
    formula: max(0, global_ram_id) - sum(id_atc_iterated, over=border, where=faces)
    examples:
      - {given: {global_ram_id: 150, faces: {A>C: true, B>C: true, C>A: false}, id_atc_iterated: {A>C: 100, B>C: 30, C>A: 900}}, expect: 20}

  limits_id_atcs:
    title: Whether the CNEC has no margin before the steps, or is a limiting constraint after them
    source: {article: "25(20)(b), 25(21)(d)(viii)"}
    per: cnec
    formula: selected and (ram_id_start <= zero_margin or (id_row_used and id_margin_left <= zero_margin))

  limit_limits_id_atcs:
    title: Whether a limit on the zone or the link has no margin after the steps
    source: {article: "25(20)(b), 25(21)(d)(viii)"}
    per: constraint
    formula: >-
      first(id_limit_margin_left <= zero_margin, false) or first(id_set_margin_left <= zero_margin, false)
      or first(id_global_margin_left <= zero_margin, false)

  id_atc_rounded:
    title: ATC of the last step, rounded down
    source: {article: "25(21)(d)(vii)"}
    per: border
    unit: MW
    optional: true
    formula: floor(id_atc_iterated + whole_mw_tolerance)
    examples:
      - {given: {id_atc_iterated: 849.99}, expect: 849}

  atc_id:
    title: Intraday ATC
    source: {article: "25(20)(a)"}
    symbol: ATC_{ID}
    per: border
    unit: MW
    optional: true
    formula: 0 if not on_atc else id_atc_ramped if is_itcp_border and given(ramping_constraints) else id_atc_adjusted

  id_atc_change:
    title: Change of the total ATC of the third-country borders since the study's previous time unit
    source: {article: "25(22)"}
    per: constraint
    unit: MW
    optional: true
    formula: sum(id_atc_ramped - id_atc_before, over=border, where=in_itcp_ramp)

checks:
  allocation_is_the_same_both_ways:
    source: {article: "25(18)"}
    severity: refusal
    during: intraday
    holds: on_atc == on_atc[opposite_border]
    message: "`intraday_allocation` differs between {border} and {opposite_border}."
    remedy: Give both orientations the same.
  set_needs_allocations:
    source: {article: "25(10)(c)"}
    severity: refusal
    during: intraday
    where: given(loose_set_limit) and has_intraday_atcs
    holds: has_allocations or not any(shares_set, over=border)
    message: Net positions do not show how much of the set of {constraint} is in use.
    remedy: Give the market results by border, in `allocated`.
  id_atcs_fit_cnec:
    source: {article: "25(21)"}
    during: intraday
    where: has_intraday_atcs and selected
    holds: id_margin_left >= 0
    tolerance: 0.001
    message: All ATCs at once leave {id_margin_left} of the RAM of {ram_id_start}.
  id_atcs_fit_limit:
    source: {article: "25(21)"}
    during: intraday
    where: has_intraday_atcs
    holds: >-
      first(id_limit_margin_left >= 0, true) and first(id_set_margin_left >= 0, true) and first(id_global_margin_left >= 0, true)
    tolerance: 0.001
    message: All ATCs at once exceed what is left of {constraint}.
  offered_atcs_fit_cnec:
    source: {article: "25(20)", annex: 5}
    severity: warning
    during: intraday
    where: selected
    holds: f_atc <= ram_id_start
    tolerance: 0.001
    message: With the threshold on PTDFs and the adjustments, all ATCs at once load the CNEC with {f_atc}, and its RAM is {ram_id}.
  offered_atcs_fit_limit:
    source: {annex: 5}
    severity: warning
    during: intraday
    where: given(limit_id)
    holds: limit_f_atc <= limit_ram_id_start
    tolerance: 0.001
    message: With the adjustments, all ATCs at once use {limit_f_atc} of {constraint}, which has {limit_ram_id}.
  id_atc_is_bounded:
    source: {article: "25(21)(d)(iv)"}
    readings: [unbounded_borders]
    severity: warning
    during: intraday
    holds: given(atc_id)
    message: No row bounds the ATC of {border}, which is left blank.
  id_atcs_keep_ramp:
    source: {article: "25(22)"}
    during: intraday
    where: given(ramping_constraints) and has_itcp and given(id_atc_largest_change) and given(id_atc_change)
    holds: abs(id_atc_change) <= id_atc_largest_change
    tolerance: 1e-6
    message: The total ATC of the third-country borders of {constraint} changes by {id_atc_change}, and may by {id_atc_largest_change}.
