# Article 14: the final CNEC list, the reference flow, and the RAM before validation.

parameters:
  ptdf_threshold:
    title: A CNEC stays only above this maximum zone-to-zone PTDF
    source: {article: "14(1)"}
    default: 0.05
    min: 0
    max: 1
  ptdf_tolerance:
    title: A PTDF this close to a threshold is at it
    source: {article: "14(1)"}
    default: 1e-9
    min: 0
    max: 0.001
  base_case_load_flows:
    title: Load flows tried on the base case, in order
    source: {article: "14(3)(a), (d)"}
    readings: [base_case_divergence]
    choices: [ac, ac_no_q_limits, dc]
    default: [ac, ac_no_q_limits]
  contingency_load_flows:
    title: Load flows tried on each contingency, in order
    source: {article: "14(3)(a) to (c)"}
    choices: [ac, ac_no_q_limits, dc_with_losses, dc]
    default: [ac, ac_no_q_limits, dc_with_losses]
  last_resort_load_flow:
    title: Load flow of every state when the base case diverges
    source: {article: "14(3)(d)"}
    choices: [dc]
    default: dc
  last_resort_mismatch:
    title: Who takes up the missing losses in the last resort
    source: {article: "14(3)(d)"}
    choices: [area_loads, loads, generators, generators_unlimited, slack]
    default: area_loads
  load_flow_solver:
    title: Solver of the AC contingencies
    source: {article: "14(3)"}
    note: The text names no solver. Both solve the same equations.
    default: fast
    choices:
      fast: flowledger, which leaves to pypowsybl what it does not model or cannot solve
      reference: pypowsybl alone
  r_amr:
    title: Minimum share of Fmax offered for trade
    source: {article: "14(5)"}
    symbol: R_{amr}
    per: tso
    default: {yearly: 0.2, monthly: 0.1}
    min: 0
    max: 1
  lowest_r_amr:
    title: Lowest share that a TSO may set
    source: {article: "14(5)"}
    default: {yearly: 0.2, monthly: 0.1}
  highest_r_amr:
    title: Highest share that a TSO may set
    source: {article: "14(5)"}
    default: {yearly: 0.4, monthly: 0.2}

readings:
  at_the_threshold:
    source: {article: "14(1)"}
    reason: A CNEC at exactly the threshold is removed.
  branch_out:
    source: {article: "14(1)"}
    reason: A CNEC whose branch is out keeps its row, and leaves the final list.
  commercial_net_positions:
    source: {article: "14(2)"}
    reason: Reference net positions come from the commercial exchanges inside the region, not from the grid's balances.
  fref_end:
    source: {article: "14(3)"}
    reason: In AC the two ends of a branch carry different flows.
    default: start
    choices:
      start: the power entering the branch where the monitored direction starts
      average: the mean of that and the power leaving at the other end
  unstated_load_flow:
    source: {article: "14(3)"}
    reason: A row of `flows` that names no load flow is AC if it gives a voltage, and DC if it does not.
  mismatch:
    source: {article: "14(3)"}
    reason: The text does not say who balances the load flow. Taps and shunts stay as the model has them.
    default: generators
    choices:
      generators: generators, in proportion to their maximum power and within their limits
      generators_unlimited: generators, in proportion to their maximum power, past their limits too
      loads: loads, in proportion to their size
      slack: the slack node alone
  base_case_divergence:
    source: {article: "14(3)(d)"}
    reason: The base case has diverged when it does so both with and without reactive limits, since Article 5(2) foresees a whole grid model solved without them. Expected net positions are the study's, or else the reference programme's if it covers the whole model and fits it. Areas with none share what is left of the imbalance, load by load.
  equation_9_misprint:
    source: {article: "14(6)", equation: 9}
    reason: The subscript "hv" is a misprint of "bv", before validation.
  r_amr_outside_range:
    source: {article: "14(5)"}
    reason: A share outside the legal range is computed, with a finding, so that one can ask "what if".

tables:
  exchanges:
    title: Commercial exchanges of the reference programme
    source: {article: "14(2)"}
    per: border
    required: true
    outside: true
  allocated:
    title: Capacity allocated in the yearly auction
    source: {article: "12(2)(b)"}
    per: border
    in_folder: borders.csv
    ignores: [clearing_price, congestion_income]
    absent: No capacity is already allocated.
  returns:
    title: Allocated capacity that was returned, where `allocated` does not hold it
    source: {article: "12(2)(b)"}
    per: border

inputs:
  given_fref:
    title: Reference flow, from the user's own load flow
    source: {article: "14(3)"}
    table: flows
    column: fref
    unit: MW
    signed: true
  given_load_flow:
    title: Load flow that the user's values came from
    source: {article: "14(3)"}
    table: flows
    column: load_flow
    choices: [ac, ac_no_q_limits, dc_with_losses, dc]
    optional: true
  reference_exchange:
    title: Commercial exchange in the reference programme
    source: {article: "14(2)"}
    table: exchanges
    column: mw
    unit: MW
    default: 0
    required: true
  allocated_capacity:
    title: Capacity allocated in the yearly auction
    source: {article: "12(2)(b)"}
    table: allocated
    column: mw
    also: [allocated_mw]
    unit: MW
    min: 0
    default: 0
    required: true
  returned_capacity:
    title: Capacity returned before the monthly auction
    source: {article: "12(2)(b)"}
    table: allocated
    column: returned
    unit: MW
    min: 0
    optional: true
  listed_returns:
    title: Capacity returned before the monthly auction, from its own table
    source: {article: "12(2)(b)"}
    table: returns
    column: mw
    unit: MW
    min: 0
    default: 0
    required: true

procedures:
  reference_load_flow:
    title: AC load flow with its three fallbacks, chosen for each contingency
    source: {article: "14(3)"}
    readings: [base_case_divergence]
    call: load_flow
    with:
      base: base_case_load_flows
      contingency: contingency_load_flows
      mismatch: mismatch
      solver: load_flow_solver
      last_resort: last_resort_load_flow
      last_resort_mismatch: last_resort_mismatch
      actions: remedial_action_kinds
    gives:
      grid_load_flow: method
      grid_solver: solver
      p_1: p_1
      p_2: p_2
      q_1: q_1
      q_2: q_2
      u_1: u_1
      u_2: u_2
      base_load_flow: base_method
      base_p_1: base_p_1
      base_p_2: base_p_2
      base_q_1: base_q_1
      base_q_2: base_q_2
      base_u_1: base_u_1
      base_u_2: base_u_2

rules:
  selected:
    title: Whether the CNEC is on the final list
    source: {article: "14(1)"}
    readings: [at_the_threshold, branch_out]
    per: cnec
    formula: in_service and max_z2z_ptdf > ptdf_threshold + ptdf_tolerance
    examples:
      - {name: at the threshold, given: {in_service: true, max_z2z_ptdf: 0.05, ptdf_threshold: 0.05}, expect: false}
      - {name: just above it, given: {in_service: true, max_z2z_ptdf: 0.05001, ptdf_threshold: 0.05}, expect: true}
      - {name: the branch is out, given: {in_service: false, max_z2z_ptdf: 0.3}, expect: false}

  in_service:
    title: Whether the monitored branch is in service
    source: {article: "14(1)"}
    per: cnec
    formula: given(flows) or grid_in_service

  removal_reason:
    title: Why the CNEC is not on the final list
    source: {article: "14(1)"}
    per: cnec
    optional: true
    formula: >-
      "" if selected
      else "the monitored branch is out of service" if not in_service
      else "the maximum zone-to-zone PTDF is not above the threshold"
      if max_z2z_ptdf <= ptdf_threshold + ptdf_tolerance
      else "an amended rule removes it"

  f0:
    title: Flow without commercial exchanges inside the region
    source: {article: "14(2)", equation: 6}
    symbol: F_{0,Core}
    per: cnec
    unit: MW
    formula: fref - sum(ptdf * np_ref, over=hub)
    examples:
      - {given: {fref: 500, ptdf: {A: 0.3, B: -0.1}, np_ref: {A: 1000, B: -1000}}, expect: 100}

  np_ref:
    title: Reference net position
    source: {article: "14(2)"}
    readings: [commercial_net_positions, virtual_hubs]
    symbol: NP_{ref,Core}
    per: hub
    unit: MW
    formula: >-
      sum(reference_exchange, over=border, where=exporter == hub or (is_hvdc and receiving_hub == hub))
      - sum(reference_exchange, over=border, where=importer == hub or (is_hvdc and sending_hub == hub))
    examples:
      - given:
          reference_exchange: {A>B: 600, C>A: 100}
          exporter: {A>B: A, C>A: C}
          importer: {A>B: B, C>A: A}
          is_hvdc: {A>B: true, C>A: false}
          sending_hub: {A>B: VA}
          receiving_hub: {A>B: VB}
        expect: {A: 500, B: -600, C: 100, VA: -600, VB: 600}

  fref:
    title: Reference flow in the monitored direction
    source: {article: "14(3)"}
    symbol: F_{ref}
    per: cnec
    unit: MW
    formula: >-
      given_fref if given(flows)
      else (p_1 if direction == "direct" else p_2) if fref_end == "start"
      else (p_1 - p_2 if direction == "direct" else p_2 - p_1) / 2
    examples:
      - {given: {direction: direct, p_1: 503, p_2: -499, fref_end: start}, expect: 503}
      - {given: {direction: opposite, p_1: 503, p_2: -499, fref_end: start}, expect: -499}
      - {given: {direction: opposite, p_1: 503, p_2: -499, fref_end: average}, expect: -501}

  load_flow:
    title: Load flow behind the reference flow
    source: {article: "14(3)"}
    readings: [unstated_load_flow]
    per: cnec
    choices: [ac, ac_no_q_limits, dc_with_losses, dc]
    formula: >-
      first(given_load_flow, "ac" if given(given_u_avg) else "dc") if given(flows)
      else grid_load_flow

  solver:
    title: Solver of that load flow
    source: {article: "14(3)"}
    per: cnec
    optional: true
    formula: '"" if given(flows) else grid_solver'

  aac:
    title: Already allocated capacity, less returns
    source: {article: "14(4)(b)"}
    symbol: AAC
    per: border
    unit: MW
    formula: allocated_capacity - (listed_returns if given(returns) else first(returned_capacity, 0))
    examples:
      - {given: {allocated_capacity: 170, returned_capacity: 17}, expect: 153}

  f_aac:
    title: Flow from already allocated capacity
    source: {article: "14(4)", equation: 7}
    symbol: F_{AAC}
    per: cnec
    unit: MW
    formula: 0 if timeframe == "yearly" else sum(max(ptdf_z2z, 0) * aac, over=border)
    examples:
      - name: a relieving allocation does not count
        given: {timeframe: monthly, ptdf_z2z: {A>B: 0.4, B>A: -0.4}, aac: {A>B: 100, B>A: 250}}
        expect: 40
      - {given: {timeframe: yearly, ptdf_z2z: 0.4, aac: 100}, expect: 0}

  amr:
    title: Adjustment for minimum RAM
    source: {article: "14(4)", equation: 8}
    symbol: AMR
    per: cnec
    unit: MW
    formula: max(r_amr * fmax - (fmax - frm - f0 - f_aac), 0)
    examples:
      - {name: 150 MW left is lifted to 200, given: {r_amr: 0.2, fmax: 1000, frm: 100, f0: 750, f_aac: 0}, expect: 50}
      - {name: allocations count, given: {r_amr: 0.1, fmax: 1000, frm: 100, f0: 750, f_aac: 80}, expect: 30}
      - {name: enough is left, given: {r_amr: 0.2, fmax: 1000, frm: 100, f0: 300, f_aac: 0}, expect: 0}

  ram_bv:
    title: RAM before validation
    source: {article: "14(6)", equation: 9}
    readings: [equation_9_misprint]
    symbol: RAM_{bv}
    per: cnec
    unit: MW
    formula: fmax - frm - f0 + amr - f_aac
    examples:
      - {given: {fmax: 1000, frm: 100, f0: 750, amr: 30, f_aac: 80}, expect: 100}

checks:
  exchange_is_given_once:
    source: {article: "14(2)"}
    severity: refusal
    where: reference_exchange < 0
    holds: reference_exchange != -reference_exchange[opposite_border]
    message: "{border} has {reference_exchange} and {opposite_border} its negative, so that exchange would count twice."
    remedy: Keep one of the two rows.
  programme_has_exchanges:
    source: {article: "14(2)"}
    severity: warning
    holds: any(reference_exchange != 0, over=border)
    message: "`exchanges` has no exchange in this scenario, so F0 is the reference flow."
  monitored_branch_in_service:
    source: {article: "14(1)"}
    severity: warning
    holds: in_service
    message: The monitored branch {branch} is out of service, so the CNEC leaves the final list.
  default_load_flow_converges:
    source: {article: "14(3)"}
    severity: warning
    where: not given(flows)
    holds: load_flow == "ac"
    message: The reference flow comes from the fallback load flow {load_flow}.
  returns_given_once:
    source: {article: "12(2)(b)"}
    severity: refusal
    during: [calculation, fallback]
    where: given(returns)
    holds: first(returned_capacity, 0) == 0
    message: Returns on {border} stand both in `allocated` and in `returns`.
    remedy: Keep them in one of the two tables.
  returns_within_allocation:
    source: {article: "14(4)(b)"}
    severity: refusal
    during: [calculation, fallback]
    holds: aac >= 0
    message: More is returned on {border} than the {allocated_capacity} allocated.
    remedy: Correct the allocated or the returned capacity.
  nothing_allocated_before_the_year:
    source: {article: "14(4)(a)"}
    severity: warning
    where: timeframe == "yearly"
    holds: all(aac == 0, over=border)
    message: The study has allocated capacity, which a yearly calculation does not deduct.
  r_amr_in_legal_range:
    source: {article: "14(5)"}
    readings: [r_amr_outside_range]
    holds: lowest_r_amr <= r_amr <= highest_r_amr
    tolerance: 1e-9
    message: r_amr of {tso} is {r_amr}, outside the legal range of {lowest_r_amr} to {highest_r_amr}.
  minimum_ram_kept:
    source: {article: "14(4-5)"}
    where: selected
    holds: ram + validation_adjustment >= r_amr * fmax
    tolerance: 1e-6
    message: Before validation the RAM is {ram_to_validate}, under the minimum of {r_amr} times the Fmax of {fmax}.
