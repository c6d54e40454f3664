# Article 20(4) and (16) to (20): the coordinated validation adjustment.
# 20-circumstances.yaml finds what the grid can take; this file turns that into a CVA.

parameters:
  effectiveness_threshold:
    title: Least relief of an overloaded element for each MW of CVA on another CNEC
    source: {article: "20(16)"}
    note: The text gives no value.
    default: 0.1
    above: 0
    max: 1
  cva_floor:
    title: Share of Fmax under which a computed CVA takes no RAM
    source: {article: "20(17)"}
    note: The text gives no value. The default is the minimum of Article 17(7).
    per: tso
    default: 0.2
    min: 0
    max: 1

readings:
  cva_size:
    source: {article: "20(14), 20(16)"}
    reason: >-
      An element is a cause of reduction if the circumstance overloads it under the alternative's
      remedies. No outcome of the domain may then load it past the point, on the way from the
      alternative to the circumstance, at which it reaches its limit.
  effective_cnecs:
    source: {article: "20(16)"}
    reason: >-
      An overloaded CNEC takes its own CVA. For any other element, or a CNEC that the domain has open, it is one of the CNECs that bind
      wherever the element is loaded most: of those that are effective enough, the one that leaves the
      least overload at its floor, then needs the least CVA, and then comes first.
  beyond_own_cva:
    source: {article: "20(14), 20(16)"}
    reason: >-
      Where the remedies give a CNEC other PTDFs than its row has, its own CVA excludes the circumstance, and other
      outcomes may still overload it under those remedies. No remedies were sought for these outcomes.
    default: guarded
    choices:
      guarded: a CNEC guards against it as for any other element, unless the floor already caps the own CVA
      reported: that overload is left to individual validation, since remedial actions come before a reduction
  given_and_computed_cva:
    source: {article: "20(16-17)"}
    reason: A CVA that the study gives counts like that of one more circumstance, so the larger one holds. It is not capped.
  cva_on_cnecs_only:
    source: {article: "20(3), 20(19)"}
    reason: A CVA reduces neither a limit nor the LTA domain, so these can keep a circumstance possible.

inputs:
  given_cva:
    title: Coordinated validation adjustment that the study gives
    source: {article: "20(4)"}
    table: validation
    column: cva
    unit: MW
    optional: true

procedures:
  guards_of_other_elements:
    source: {article: "20(16)"}
    readings: [effective_cnecs]
    call: guard_elements
    with:
      <<: &outcomes
        selected: listed
        ptdf: ptdf
        ram: ram_bv
        limit_ptdf: limit_ptdf
        limit_ram: limit_ram_bv
        hub_area: hub_area
        held: held_in_circumstances
        extended: extended_lta
        capacity: lta_capacity
        lowest: lowest_circumstance_np
        highest: highest_circumstance_np
        tolerance: validation_tolerance
      reference: np_ref
      bounded: keeps_generator_bounds
      mismatch: mismatch
      remedy: remedy
      setting: alternative_setting
      overloaded: needs_guard
      allowed: secure_element_flow
      cut: own_cva
      floor: lowest_ram_biv
      threshold: effectiveness_threshold
    gives: {guarding_flow: flow, guard_effectiveness: effectiveness, guarded_element: element}
  rejections_by_tsos:
    source: {article: "20(18)"}
    call: read_rejections
    with: {circumstance: circumstance}
    gives: {rejecting_tso: tso, rejection_justification: justification}
  flows_after_cva:
    source: {article: "20(17), 20(20)"}
    call: highest_flows
    with:
      <<: *outcomes
      ram: ram_biv
      reference: np_ref
      bounded: keeps_generator_bounds
      mismatch: mismatch
      remedy: remedy
      setting: alternative_setting
      wanted: is_cause
    gives: {highest_market_flow: flow}
  circumstances_after_cva:
    source: {article: "20(20)"}
    readings: [cva_on_cnecs_only]
    call: locate_circumstances
    with: {<<: *outcomes, ram: ram_biv, positions: circumstance_np}
    gives: {distance_after_cva: distance}

rules:
  is_cause:
    title: Whether the element keeps the circumstance from being realised
    source: {article: "20(14), 20(16)"}
    readings: [cva_size]
    per: [circumstance, cnec]
    formula: is_possible and is_validated and unreduced_flow > admissible_flow + validation_tolerance
    examples:
      - given: {is_possible: true, is_validated: true, unreduced_flow: {a: 1040, b: 1000}, admissible_flow: 1000}
        expect: {a: true, b: false}

  secure_share:
    title: Share of the way from the alternative to the circumstance that the element can take
    source: {article: "20(16)"}
    readings: [cva_size]
    per: [circumstance, cnec]
    formula: >-
      (admissible_flow - alternative_flow) / (unreduced_flow - alternative_flow)
      if is_cause and alternative_flow < admissible_flow else 0
    examples:
      - given: {is_cause: true, admissible_flow: 1000, alternative_flow: {a: 1000, b: 970}, unreduced_flow: 1090}
        expect: {a: 0, b: 0.25}

  circumstance_market_flow:
    title: Flow that the circumstance's net positions cause in the domain
    source: {article: "20(16)"}
    per: [circumstance, cnec]
    unit: MW
    formula: sum(ptdf * circumstance_np, over=hub)
    examples:
      - {given: {ptdf: {A: 0.3, B: -0.1}, circumstance_np: {A: 1000, B: -1000}}, expect: 400}

  alternative_market_flow:
    title: Flow that the alternative's net positions cause in the domain
    source: {article: "20(16)"}
    per: [circumstance, cnec]
    unit: MW
    formula: sum(ptdf * alternative_np, over=hub)
    examples:
      - {given: {ptdf: {A: 0.3, B: -0.1}, alternative_np: {A: 800, B: -800}}, expect: 320}

  secure_market_flow:
    title: Most flow from the market that an overloaded CNEC can take in the domain
    source: {article: "20(4), 20(16)"}
    readings: [cva_size]
    per: [circumstance, cnec]
    unit: MW
    formula: alternative_market_flow + secure_share * max(circumstance_market_flow - alternative_market_flow, 0)
    examples:
      - {given: {alternative_market_flow: 320, circumstance_market_flow: 400, secure_share: 0.25}, expect: 340}

  own_cva:
    title: CVA that the circumstance asks of a CNEC for its own overload
    source: {article: "20(16)"}
    readings: [effective_cnecs]
    per: [circumstance, cnec]
    unit: MW
    formula: max(ram_bv - secure_market_flow, 0) if guards_itself else 0
    examples:
      - {given: {ram_bv: 400, guards_itself: {a: true, b: false}, secure_market_flow: 340}, expect: {a: 60, b: 0}}

  guards_itself:
    title: Whether the cause is a CNEC whose own row tells the circumstance from the alternative
    source: {article: "20(16)"}
    per: [circumstance, cnec]
    formula: is_cause and listed and circumstance_market_flow > alternative_market_flow + validation_tolerance

  needs_guard:
    title: Whether a guard is sought for the cause, which the way to the alternative takes market flow off
    source: {article: "20(16)"}
    per: [circumstance, cnec]
    formula: >-
      is_cause
      and (not guards_itself or (beyond_own_cva == "guarded" and ram_bv - own_cva >= lowest_ram_biv))
      and circumstance_element_flow > alternative_element_flow

  secure_element_flow:
    title: Most flow from the market that an overloaded element can take under the alternative's remedies
    source: {article: "20(4), 20(16)"}
    note: It differs from `secure_market_flow` where the remedies give other PTDFs than the actions of Article 16.
    readings: [cva_size]
    per: [circumstance, cnec]
    unit: MW
    formula: alternative_element_flow + secure_share * max(circumstance_element_flow - alternative_element_flow, 0)
    examples:
      - {given: {alternative_element_flow: 320, circumstance_element_flow: 400, secure_share: 0.25}, expect: 340}

  needed_cva:
    title: CVA that the circumstance asks of the CNEC
    source: {article: "20(16)"}
    readings: [effective_cnecs]
    per: [circumstance, cnec]
    unit: MW
    formula: max(own_cva, ram_bv - guarding_flow) if given(guarding_flow) else own_cva
    examples:
      - name: for its own overload, for another element's, and for none
        given: {ram_bv: 400, own_cva: {a: 60, b: 0, c: 0}, guarding_flow: {a: null, b: 250, c: null}}
        expect: {a: 60, b: 150, c: 0}

  is_rejected:
    title: Whether a TSO rejects the CVA of the circumstance
    source: {article: "20(18)"}
    per: circumstance
    formula: given(rejecting_tso)
    examples:
      - {given: {rejecting_tso: {a: T1, b: null}}, expect: {a: true, b: false}}

  uncapped_cva:
    title: Largest CVA that a circumstance asks, of those that are not rejected
    source: {article: "20(16), 20(18)"}
    per: cnec
    unit: MW
    formula: max(needed_cva, over=circumstance, where=not is_rejected, empty=0)
    examples:
      - {given: {needed_cva: {a: 60, b: 150}, is_rejected: false}, expect: 150}
      - {name: one is rejected, given: {needed_cva: {a: 60, b: 150}, is_rejected: {a: false, b: true}}, expect: 60}

  lowest_ram_biv:
    title: Minimum capacity floor
    source: {article: "20(17)"}
    per: cnec
    unit: MW
    formula: cva_floor * fmax
    examples:
      - {given: {cva_floor: 0.2, fmax: 1000}, expect: 200}

  computed_cva:
    title: Coordinated validation adjustment from the circumstances
    source: {article: "20(16-17)"}
    per: cnec
    unit: MW
    formula: min(uncapped_cva, max(ram_bv - lowest_ram_biv, 0))
    examples:
      - {given: {uncapped_cva: 150, ram_bv: 400, lowest_ram_biv: 200}, expect: 150}
      - {name: the floor caps it, given: {uncapped_cva: 250, ram_bv: 400, lowest_ram_biv: 200}, expect: 200}
      - {name: the RAM is under the floor, given: {uncapped_cva: 250, ram_bv: 180, lowest_ram_biv: 200}, expect: 0}

  asked_cva:
    title: Reduction that the coordinated validation asks for
    source: {article: "20(4)"}
    readings: [given_and_computed_cva]
    per: cnec
    unit: MW
    formula: max(computed_cva, first(given_cva, 0)) if computes_cva else first(given_cva, 0)
    examples:
      - {given: {computes_cva: false, given_cva: 40}, expect: 40}
      - {name: the larger one holds, given: {computes_cva: true, computed_cva: 150, given_cva: 40}, expect: 150}

  cva:
    title: Coordinated validation adjustment
    source: {article: "20(4), 20(28)"}
    symbol: CVA
    per: cnec
    unit: MW
    formula: min(asked_cva, largest_validation) if lta_by_margin else asked_cva
    examples:
      - {given: {asked_cva: 180}, expect: 180}
      - {name: the LTAs must still fit, given: {lta_by_margin: true, asked_cva: 180, largest_validation: 100}, expect: 100}

  ram_biv:
    title: RAM before individual validation
    source: {article: "20(19)", equation: 17}
    symbol: RAM_{biv}
    per: cnec
    unit: MW
    formula: ram_bv - cva
    examples:
      - {given: {ram_bv: 600, cva: 40}, expect: 560}

  overload_after_cva:
    title: Overload of the element in the worst outcome that is left after CVA, under the alternative's remedies
    source: {article: "20(17), 20(20)"}
    per: [circumstance, cnec]
    unit: MW
    formula: >-
      max(highest_market_flow - secure_element_flow, 0)
      + max(alternative_flow - admissible_flow, 0) if is_cause else 0
    examples:
      - name: the floor leaves 30 MW too much
        given: {is_cause: true, highest_market_flow: 200, secure_element_flow: 170, alternative_flow: 1000, admissible_flow: 1000}
        expect: 30

  remaining_violation:
    title: Violation that is left to individual validation
    source: {article: "20(17), 20(20)"}
    per: [circumstance, cnec]
    unit: MW
    formula: overload_after_cva if overload_after_cva > validation_tolerance else 0
    examples:
      - {given: {overload_after_cva: {a: 30, b: 0.005}}, expect: {a: 30, b: 0}}

  stays_possible:
    title: Whether the market can still reach the circumstance after CVA
    source: {article: "20(20)"}
    readings: [cva_on_cnecs_only]
    per: circumstance
    formula: given(distance_after_cva) and distance_after_cva <= validation_tolerance

  is_reported:
    title: Whether the element is overloaded at any step of the circumstance's analysis
    source: {article: "20(20)"}
    per: [circumstance, cnec]
    formula: >-
      is_validated
      and max(shifted_flow, remedied_flow, alternative_flow, unreduced_flow) > admissible_flow + validation_tolerance

  asks_cva:
    title: Whether the circumstance asks a CVA of the CNEC
    source: {article: "20(16)"}
    per: [circumstance, cnec]
    formula: needed_cva > 0

checks:
  cva_within_floor:
    source: {article: "20(17)"}
    severity: info
    where: computes_cva and listed
    holds: uncapped_cva <= computed_cva
    tolerance: 1e-6
    message: The circumstances ask a CVA of {uncapped_cva}. The floor of {lowest_ram_biv} caps it at {computed_cva}.
  given_cva_keeps_floor:
    source: {article: "20(17)"}
    readings: [given_and_computed_cva]
    severity: warning
    where: computes_cva and listed and first(given_cva, 0) > 0
    holds: ram_biv >= lowest_ram_biv
    tolerance: 1e-6
    message: The given CVA of {given_cva} takes the RAM to {ram_biv}, under the floor of {lowest_ram_biv}.
  no_circumstance_rejected:
    source: {article: "20(18)"}
    severity: info
    where: computes_cva
    holds: not is_rejected
    message: "{rejecting_tso} rejects the CVA of `{circumstance}`: {rejection_justification}"
  no_violation_remains:
    source: {article: "20(17), 20(20)"}
    severity: warning
    where: computes_cva
    holds: remaining_violation == 0
    message: After CVA the market can still overload it by {remaining_violation}, as `{circumstance}` shows. That is left to individual validation.
  circumstance_is_excluded:
    source: {article: "20(16), 20(20)"}
    readings: [cva_on_cnecs_only]
    severity: warning
    where: computes_cva and not is_realised and not is_rejected
    holds: not stays_possible
    message: >-
      `{circumstance}` cannot be realised and is still possible after CVA. The floor or the LTA domain
      keeps it, or no CNEC is effective enough.

results:
  coordinated_validation_results:
    title: The circumstances, the remedies applied, and the violations that remain
    source: {article: "20(20)"}
    part_of: calculation
    files:
      circumstances:
        per: circumstance
        when: computes_cva
        columns:
          - given: is_given_circumstance
          - possible: is_possible
          - realised: is_realised
          - violation: circumstance_violation
          - actions: remedy_count
          - redispatch: redispatch_amount
          - alternative_distance
          - rejected_by: rejecting_tso
          - justification: rejection_justification
          - possible_after_cva: stays_possible
      circumstance_positions:
        per: [hub, circumstance]
        when: computes_cva
        columns:
          - mw: circumstance_np
          - alternative_mw: alternative_np
          - diverted: diverted_shift
          - beyond_bounds: shift_beyond_bounds
      circumstance_actions:
        per: [remedy, circumstance]
        when: computes_cva
        where: is_applied
        columns:
          - action: remedy_action
          - kind: remedy_kind
          - when: remedy_instant
          - contingency: remedy_contingency
          - element: remedy_element
          - tso: remedy_tso
          - setting: remedy_setting
          - alternative_setting
          - potential_down: redispatch_potential_down
          - potential_up: redispatch_potential_up
      circumstance_violations:
        per: [circumstance, cnec]
        when: computes_cva
        where: is_reported
        columns:
          - tso
          - scanned: is_scanned
          - admissible_flow
          - shifted_flow
          - remedied_flow
          - violation
          - alternative_flow
          - cause: is_cause
          - remaining_violation
      circumstance_cva:
        per: [circumstance, cnec]
        when: computes_cva
        where: asks_cva
        columns:
          - tso
          - ram_bv
          - needed_cva
          - guarded_element
          - effectiveness: guard_effectiveness
          - rejected: is_rejected
          - cva
