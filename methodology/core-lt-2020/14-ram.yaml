# Articles 7(3), 13(2-3) and 14: the final CNEC list, the flow without exchanges, and the RAM.

parameters:
  ptdf_threshold:
    title: A CNEC stays only above this maximum zone-to-zone PTDF
    source: {article: "7(3)"}
    default: 0.05
    min: 0
    max: 1
  ptdf_tolerance:
    title: A PTDF this close to a threshold is at it
    source: {article: "7(3)"}
    default: 1e-9
    min: 0
    max: 0.001
  reference_load_flows:
    title: Load flow behind the reference flow
    source: {article: "13(2)"}
    choices: [ac, ac_no_q_limits, dc]
    default: [dc]
  load_flow_solver:
    title: Solver of the AC contingencies
    source: {article: "13(2)"}
    note: The text names no solver. Both solve the same equations.
    default: fast
    choices:
      fast: flowledger, which leaves to pypowsybl what it does not model or cannot solve
      reference: pypowsybl alone
  sensitivity_threshold:
    title: Zone-to-zone PTDFs at or under this are set to zero; 0 turns it off
    source: {article: "13(3)"}
    default: 0
    min: 0
    max: 1
  min_ram_factor:
    title: Minimum share of Fmax offered for trade, common to all TSOs
    source: {article: "14(2)"}
    readings: [one_common_factor]
    symbol: R_{amr}
    default: 0.2
    min: 0
    max: 1

readings:
  at_the_threshold:
    source: {article: "7(3)"}
    reason: A CNEC at exactly the threshold is removed.
  branch_out:
    source: {article: "7(3)"}
    reason: A CNEC whose branch is out keeps its row, and leaves the final list.
  unstated_load_flow:
    source: {article: "13(2)"}
    reason: A row of `flows` that names no load flow is AC if it gives a voltage, and DC if it does not.
  mismatch:
    source: {article: "13(2)"}
    reason: The text does not say who balances the load flow.
    default: generators
    choices:
      generators: generators, in proportion to their maximum power and within their limits
      generators_unlimited: generators, in proportion to their maximum power, past their limits too
      loads: loads, in proportion to their size
      slack: the slack node alone
  sensitivity_test:
    source: {article: "13(3)"}
    reason: As written, the test would also zero every negative PTDF.
    default: magnitude
    choices:
      magnitude: a PTDF is zeroed when its magnitude is at or under the threshold
      signed: it is zeroed when its signed value is, as written
  both_directions:
    source: {article: "14(1)", equation: 7}
    reason: Each monitored direction has its own row, with flows and PTDFs in that direction, so Equation 7 is Equation 6 on the opposite row.
  allocations_not_deducted:
    source: {article: "12(2)(b), 14(1)"}
    reason: Allocated capacity is an input, and no equation deducts it.
  one_common_factor:
    source: {article: "10(9), 14(2)"}
    reason: The factor is one value for all TSOs and both time frames. The per-TSO `r_amr` of later versions does not change it.

tables:
  exchanges:
    title: Commercial exchanges of the reference programme
    source: {article: "13(2)"}
    per: border
    required: true
    outside: true
  allocated:
    title: Capacity allocated in the yearly auction
    source: {article: "12(2)(b)"}
    per: border
    in_folder: borders.csv
    ignores: [returned, clearing_price, congestion_income]
    absent: No capacity is already allocated.

inputs:
  given_fref:
    title: Reference flow, from the user's own load flow
    source: {article: "13(2)"}
    table: flows
    column: fref
    unit: MW
    signed: true
  given_load_flow:
    title: Load flow that the user's values came from
    source: {article: "13(2)"}
    table: flows
    column: load_flow
    choices: [ac, ac_no_q_limits, dc_with_losses, dc]
    optional: true
  given_u_avg:
    title: Average voltage, which here only shows that a row is from an AC load flow
    source: {article: "13(2)"}
    table: flows
    column: u_avg
    unit: kV
    optional: true
  reference_exchange:
    title: Commercial exchange in the reference programme
    source: {article: "13(2)"}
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

procedures:
  reference_load_flow:
    title: DC load flow of each contingency state
    source: {article: "13(2)"}
    call: load_flow
    with:
      base: reference_load_flows
      contingency: reference_load_flows
      mismatch: mismatch
      solver: load_flow_solver
      actions: remedial_action_kinds
    gives: {grid_load_flow: method, grid_solver: solver, p_1: p_1, p_2: p_2}

rules:
  selected:
    title: Whether the CNEC is on the final list
    source: {article: "7(3)"}
    readings: [at_the_threshold, branch_out]
    per: cnec
    formula: in_service and max_z2z_ptdf > ptdf_threshold + ptdf_tolerance
    examples:
      - {name: at the threshold, given: {in_service: true, max_z2z_ptdf: 0.05, ptdf_threshold: 0.05}, expect: false}
      - {name: just above it, given: {in_service: true, max_z2z_ptdf: 0.05001, ptdf_threshold: 0.05}, expect: true}
      - {name: the branch is out, given: {in_service: false, max_z2z_ptdf: 0.3}, expect: false}

  in_service:
    title: Whether the monitored branch is in service
    source: {article: "7(3)"}
    per: cnec
    formula: given(flows) or grid_in_service

  removal_reason:
    title: Why the CNEC is not on the final list
    source: {article: "7(3)"}
    per: cnec
    optional: true
    formula: >-
      "" if selected
      else "the monitored branch is out of service" if not in_service
      else "the maximum zone-to-zone PTDF is not above the threshold"
      if max_z2z_ptdf <= ptdf_threshold + ptdf_tolerance
      else "an amended rule removes it"

  ptdf_z2z:
    title: Zone-to-zone PTDF after the sensitivity threshold
    source: {article: "13(3)"}
    symbol: PTDF_f
    per: [border, cnec]
    formula: >-
      full_ptdf_z2z if sensitivity_threshold == 0
      else 0 if (abs(full_ptdf_z2z) if sensitivity_test == "magnitude" else full_ptdf_z2z)
      <= sensitivity_threshold + ptdf_tolerance
      else full_ptdf_z2z
    examples:
      - name: turned off
        given: {full_ptdf_z2z: {a: 0.001, b: -0.2}, sensitivity_threshold: 0}
        expect: {a: 0.001, b: -0.2}
      - given: {full_ptdf_z2z: {a: 0.03, b: -0.02, c: -0.2, d: 0.031}, sensitivity_threshold: 0.03, sensitivity_test: magnitude}
        expect: {a: 0, b: 0, c: -0.2, d: 0.031}
      - given: {full_ptdf_z2z: {c: -0.2, d: 0.031}, sensitivity_threshold: 0.03, sensitivity_test: signed}
        expect: {c: 0, d: 0.031}

  fref:
    title: Reference flow in the monitored direction
    source: {article: "13(2)"}
    symbol: F_{ref}
    per: cnec
    unit: MW
    formula: given_fref if given(flows) else p_1 if direction == "direct" else p_2
    examples:
      - {given: {direction: opposite, p_1: 500, p_2: -500}, expect: -500}

  load_flow:
    title: Load flow behind the reference flow
    source: {article: "13(2)"}
    readings: [unstated_load_flow]
    per: cnec
    choices: [ac, ac_no_q_limits, dc_with_losses, dc]
    formula: first(given_load_flow, "ac" if given(given_u_avg) else "dc") if given(flows) else grid_load_flow

  solver:
    title: Solver of that load flow
    source: {article: "13(2)"}
    per: cnec
    optional: true
    formula: '"" if given(flows) else grid_solver'

  f0:
    title: Flow without commercial exchanges inside the region
    source: {article: "13(2)", equation: 5}
    symbol: F_{0,Core}
    per: cnec
    unit: MW
    formula: fref - sum(ptdf_z2z * reference_exchange, over=border)
    examples:
      - {given: {fref: 500, ptdf_z2z: {A>B: 0.4, C>A: -0.1}, reference_exchange: {A>B: 1000, C>A: 200}}, expect: 120}

  f_aac:
    title: Flow from already allocated capacity
    source: {article: "14(1)"}
    readings: [allocations_not_deducted]
    symbol: F_{AAC}
    per: cnec
    unit: MW
    formula: 0

  ram_before_minimum:
    title: RAM before the minimum is applied
    source: {article: "14(1)", equation: "6 and 7"}
    readings: [both_directions]
    per: cnec
    unit: MW
    formula: fmax - frm - f0
    examples:
      - {name: with the flow, given: {fmax: 1000, frm: 100, f0: 750}, expect: 150}
      - {name: against it, given: {fmax: 1000, frm: 100, f0: -750}, expect: 1650}

  amr:
    title: Adjustment for minimum RAM
    source: {article: "14(4)(c)", equation: 10}
    symbol: AMR
    per: cnec
    unit: MW
    formula: max(min_ram_factor * fmax - ram_before_minimum, 0)
    examples:
      - {name: 150 MW left is lifted to 200, given: {min_ram_factor: 0.2, fmax: 1000, ram_before_minimum: 150}, expect: 50}
      - {name: enough is left, given: {min_ram_factor: 0.2, fmax: 1000, ram_before_minimum: 600}, expect: 0}

  ram_bv:
    title: RAM before validation
    source: {article: "14(4)(d)", equation: 11}
    symbol: RAM_{bv}
    per: cnec
    unit: MW
    formula: fmax - frm - f0 + amr
    examples:
      - {given: {fmax: 1000, frm: 100, f0: 750, amr: 50}, expect: 200}

checks:
  exchange_is_given_once:
    source: {article: "13(2)"}
    severity: refusal
    where: reference_exchange < 0
    holds: reference_exchange != -reference_exchange[opposite_border]
    message: "{border} has {reference_exchange} and {opposite_border} its negative, so that exchange would count twice."
    remedy: Keep one of the two rows.
  programme_has_exchanges:
    source: {article: "13(2)"}
    severity: warning
    holds: any(reference_exchange != 0, over=border)
    message: "`exchanges` has no exchange in this scenario, so F0 is the reference flow."
  signed_test_needs_oriented_exchanges:
    source: {article: "13(3)"}
    severity: refusal
    where: sensitivity_threshold > 0 and sensitivity_test == "signed"
    holds: reference_exchange >= 0
    message: The exchange of {reference_exchange} is negative, and the signed test treats the two orientations differently.
    remedy: Write it as a positive exchange the other way.
  domain_has_full_ptdfs:
    source: {article: "13(3)"}
    severity: info
    holds: sensitivity_threshold == 0
    message: The sensitivity threshold acts on `ptdf_z2z` and F0. The domain and MaxBex use the zone-to-slack PTDFs, which it leaves whole.
  monitored_branch_in_service:
    source: {article: "7(3)"}
    severity: warning
    holds: in_service
    message: The monitored branch {branch} is out of service, so the CNEC leaves the final list.
  reference_flows_are_dc:
    source: {article: "13(2)"}
    severity: warning
    holds: all(load_flow == "dc", over=cnec)
    message: Some reference flows are not from a lossless DC load flow. They are used as they are.
  allocations_left_in:
    source: {article: "12(2)(b)"}
    readings: [allocations_not_deducted]
    severity: warning
    holds: all(allocated_capacity == 0, over=border)
    message: The study has allocated capacity, which this version does not deduct.
  minimum_ram_kept:
    source: {article: "14(3-4)", equation: 8}
    where: selected
    holds: ram + validation_adjustment >= min_ram_factor * fmax
    tolerance: 1e-6
    message: Before validation the RAM is under the minimum of {min_ram_factor} times the Fmax of {fmax}.
