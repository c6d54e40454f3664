# Article 20(3) and (5) to (15): the circumstances, and how far remedial actions can realise them.
# The text leaves all but the voltage level to the TSOs, so the defaults are this project's.

parameters:
  coordinated_validation:
    title: Whether the CVA is only that which the study gives, or is computed from circumstances too
    source: {article: "20(5)"}
    choices: [given, computed]
    default: given
  circumstance_count:
    title: Most circumstances that are selected in a time unit
    source: {article: "20(8)(a)"}
    default: 10
    min: 0
    max: 1000
  circumstance_loading:
    title: Loading that an element must be able to pass to get a circumstance
    source: {article: "20(8)(b)"}
    default: 1
    min: 0
  largest_net_position:
    title: Largest net position in a circumstance, where the domain sets none lower
    source: {article: "20(8)(b)"}
    per: hub
    unit: MW
    default: 30000
    above: 0
    max: 1000000
  lowest_validated_voltage:
    title: Lowest voltage level of an element that only coordinated validation watches
    source: {article: "20(6)(d)"}
    unit: kV
    default: 220
    min: 0
  scanned_threshold:
    title: Least room that a scanned element has for remedial actions
    source: {article: "20(11)"}
    per: tso
    unit: MW
    default: 50
    min: 0
  least_exchange_sensitivity:
    title: Maximum zone-to-zone PTDF under which an element is only scanned
    source: {article: "20(15)(a)"}
    default: 0.01
    min: 0
    max: 1
  most_remedies:
    title: Most remedial actions in force at once
    source: {article: "20(15)(b)"}
    optional: true
    min: 0
  most_redispatch:
    title: Most redispatch in force at once, in each direction
    source: {article: "20(15)(b)"}
    unit: MW
    optional: true
    min: 0
  switching_trials:
    title: Sets of switchings that may bring no gain before a search ends
    source: {article: "20(8)(a), 20(13)"}
    default: 10
    min: 0
    max: 10000
  validation_tolerance:
    title: Overload or distance that counts as none
    source: {article: "20(15)(a)"}
    unit: MW
    default: 0.01
    min: 0.001

readings:
  selection_of_circumstances:
    source: {article: "20(8)"}
    reason: >-
      Branches are ranked, in each direction, by the highest loading that the domain allows under any
      of their contingencies. Each of the first gets the outcome that causes this loading and is
      nearest to the reference net positions.
  circumstance_range:
    source: {article: "2(90), 20(5), 20(8)(b)"}
    reason: A domain may allow net positions that no dispatch of the grid model can give.
    default: domain
    choices:
      domain: any net position of the domain counts as a possible market outcome
      generators: only those that the generators of the shift key can give within their bounds
  itcp_in_circumstances:
    source: {article: "2(90), 20(9)"}
    reason: A circumstance may hold the third-country zone, and need not.
    default: held
    choices:
      held: it is at zero, as in the final domain
      free: it trades like any other zone, within the domain before validation
  generator_bounds:
    source: {article: "20(10)"}
    reason: The shift may leave the shift key to keep generators within their bounds, and need not.
    default: kept
    choices:
      kept: the key's other generators give what one at its bound cannot, for as long as any has room
      ignored: the shift follows the key alone
  admissible_flow_is_fmax:
    source: {article: "20(6)(d), 20(10)"}
    reason: The operational security limit is Fmax, with no reliability margin. Flows are DC, as in Article 11(6).
  scanned_elements:
    source: {article: "20(6)(d), 20(11), 20(15)(a)"}
    reason: No remedy may take a scanned element past its admissible flow. One that exchanges barely move is scanned too, since no reduction would cure it.
  remedy_objective:
    source: {article: "20(12-15)"}
    reason: >-
      The search starts from the grid model with its initial settings, and tries the switchings of Article 16 first. It seeks the least sum of
      overloads, then the least sum of changes in net positions, then the least redispatch.
      Each contingency has its own curative actions, which all its rows share.

inputs:
  validation_mode:
    title: How coordinated validation treats the element
    source: {article: "20(6)(d), 20(13)"}
    table: cnecs
    column: validation
    choices:
      monitored: it may not be overloaded
      scanned: remedial actions may add only a little to its overload
      ignored: it is left out
    default: monitored
  extra_flow:
    title: Increase of the element's maximum flow in coordinated validation
    source: {article: "20(6)(d), 20(13)"}
    table: cnecs
    unit: MW
    min: 0
    default: 0

procedures:
  room_of_shift_keys:
    source: {article: "20(8)(b), 20(10)"}
    call: shift_room
    with: {reference: np_ref, bounded: keeps_generator_bounds, mismatch: mismatch}
    gives: {shift_room_down: down, shift_room_up: up}
  circumstance_selection:
    source: {article: "20(3), 20(8-9)"}
    readings: [selection_of_circumstances]
    call: select_circumstances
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
      watched: is_monitored
      f0: f0
      limit: maximum_flow
      reference: np_ref
      count: circumstance_count
      loading: circumstance_loading
    gives: {circumstance: circumstance, is_given_circumstance: is_given, circumstance_np: positions}
  circumstances_before_cva:
    source: {article: "2(90), 20(3)"}
    call: locate_circumstances
    with: {<<: *outcomes, positions: circumstance_np}
    gives: {distance_from_domain: distance}
  shift_to_circumstances:
    source: {article: "20(10)"}
    readings: [generator_bounds]
    call: shift_grid
    with: &shifting {positions: circumstance_np, reference: np_ref, bounded: keeps_generator_bounds, mismatch: mismatch}
    gives: {shifted_flow: flow, diverted_shift: diverted, shift_beyond_bounds: beyond}
  remedy_optimisation:
    source: {article: "20(12-15)"}
    readings: [remedy_objective]
    call: search_remedies
    with:
      <<: *outcomes
      positions: circumstance_np
      reference: np_ref
      bounded: keeps_generator_bounds
      mismatch: mismatch
      limit: admissible_flow
      watched: is_validated
      firm: is_scanned
      reducible: is_possible
      most_actions: most_remedies
      most_redispatch: most_redispatch
      suggested: action
      trials: switching_trials
    gives:
      remedy: remedy
      remedy_action: action
      remedy_kind: kind
      remedy_instant: when
      remedy_contingency: contingency
      remedy_element: element
      remedy_tso: tso
      remedy_setting: setting
      alternative_setting: alternative_setting
      alternative_np: alternative
      remedy_objective_value: objective
  flows_with_remedies:
    title: Flows of the circumstance under its remedies, computed anew
    source: {article: "20(10), 20(12)"}
    call: shift_grid
    with: {<<: *shifting, remedy: remedy, setting: remedy_setting}
    gives:
      remedied_flow: flow
      redispatch_potential_down: down
      redispatch_potential_up: up
      remedy_count: count
      redispatch_amount: redispatch
      redispatch_imbalance: imbalance
      remedy_breach: breach
  flows_of_alternatives:
    title: Flows of the alternative under its remedies, computed anew
    source: {article: "20(12)"}
    call: shift_grid
    with: {<<: *shifting, positions: alternative_np, remedy: remedy, setting: alternative_setting}
    gives:
      alternative_flow: flow
      alternative_element_flow: market_flow
      alternative_remedy_count: count
      alternative_redispatch: redispatch
      alternative_breach: breach
  flows_without_reduction:
    title: Flows of the circumstance under the alternative's remedies
    source: {article: "20(16)"}
    call: shift_grid
    with: {<<: *shifting, remedy: remedy, setting: alternative_setting}
    gives: {unreduced_flow: flow, circumstance_element_flow: market_flow}

rules:
  computes_cva:
    title: Whether the CVA is computed from circumstances
    source: {article: "20(5)"}
    formula: coordinated_validation == "computed" and not given(stood_in_by)

  keeps_generator_bounds:
    title: Whether the shift keeps generators within their bounds
    source: {article: "20(10)"}
    formula: generator_bounds == "kept"

  held_in_circumstances:
    title: Whether the hub's net position is zero in every circumstance
    source: {article: "2(90), 20(9)"}
    per: hub
    formula: is_held and itcp_in_circumstances == "held"

  follows_generators:
    title: Whether the generators of the hub's key bound its net position in a circumstance
    source: {article: "20(8)(b)"}
    per: hub
    formula: circumstance_range == "generators" and has_grid_model and not held_in_circumstances

  lowest_circumstance_np:
    title: Lowest net position in a circumstance
    source: {article: "20(8)(b)"}
    per: hub
    unit: MW
    formula: >-
      max(np_ref + shift_room_down, -largest_net_position) if follows_generators and given(shift_room_down)
      else -largest_net_position
    examples:
      - {given: {follows_generators: {A: true, B: false}, np_ref: 500, shift_room_down: -2000}, expect: {A: -1500, B: -30000}}

  highest_circumstance_np:
    title: Highest net position in a circumstance
    source: {article: "20(8)(b)"}
    per: hub
    unit: MW
    formula: >-
      min(np_ref + shift_room_up, largest_net_position) if follows_generators and given(shift_room_up)
      else largest_net_position
    examples:
      - {given: {follows_generators: {A: true, B: false}, np_ref: 500, shift_room_up: 2000}, expect: {A: 2500, B: 30000}}

  is_possible:
    title: Whether the circumstance lies in the domain before validation
    source: {article: "2(90), 20(3)"}
    per: circumstance
    formula: given(distance_from_domain) and distance_from_domain <= validation_tolerance
    examples:
      - {given: {distance_from_domain: {a: 0, b: 25}}, expect: {a: true, b: false}}

  is_validated:
    title: Whether coordinated validation watches the element
    source: {article: "20(6)(d)"}
    per: cnec
    note: A branch that is out of service carries nothing, until a remedy closes it.
    formula: validation_mode != "ignored"

  is_scanned:
    title: Whether the element is only scanned
    source: {article: "20(6)(d), 20(15)(a)"}
    readings: [scanned_elements]
    per: cnec
    formula: >-
      is_validated and (validation_mode == "scanned" or max_z2z_ptdf < least_exchange_sensitivity - ptdf_tolerance)
    examples:
      - {given: {is_validated: true, validation_mode: monitored, max_z2z_ptdf: 0.01}, expect: false}
      - {name: exchanges barely move it, given: {is_validated: true, validation_mode: monitored, max_z2z_ptdf: 0.009}, expect: true}

  is_monitored:
    title: Whether the element may not be overloaded
    source: {article: "20(6)(d)"}
    per: cnec
    formula: is_validated and not is_scanned

  maximum_flow:
    title: Maximum flow of the element in coordinated validation
    source: {article: "20(6)(d)"}
    readings: [admissible_flow_is_fmax]
    per: cnec
    unit: MW
    formula: fmax + extra_flow
    examples:
      - {given: {fmax: 1000, extra_flow: 80}, expect: 1080}

  admissible_flow:
    title: Maximum admissible flow in the circumstance
    source: {article: "20(11)"}
    per: [circumstance, cnec]
    unit: MW
    formula: max(maximum_flow, shifted_flow + scanned_threshold) if is_scanned else maximum_flow
    examples:
      - given: {is_scanned: true, maximum_flow: 1000, shifted_flow: {a: 900, b: 980, c: 1100}, scanned_threshold: 50}
        expect: {a: 1000, b: 1030, c: 1150}

  violation:
    title: Overload that the remedies leave in the circumstance
    source: {article: "20(12)"}
    per: [circumstance, cnec]
    unit: MW
    formula: remedied_flow - admissible_flow if is_validated and remedied_flow > admissible_flow + validation_tolerance else 0
    examples:
      - {given: {is_validated: true, remedied_flow: {a: 1040, b: 990}, admissible_flow: 1000}, expect: {a: 40, b: 0}}

  circumstance_violation:
    title: Extent of the violation
    source: {article: "20(12)"}
    per: circumstance
    unit: MW
    formula: sum(violation, over=cnec)

  is_realised:
    title: Whether the circumstance can be realised entirely
    source: {article: "20(12)"}
    per: circumstance
    formula: circumstance_violation == 0

  alternative_distance:
    title: Sum over the hubs of how far the alternative is from the circumstance
    source: {article: "20(12)"}
    per: circumstance
    unit: MW
    formula: sum(abs(alternative_np - circumstance_np), over=hub)
    examples:
      - {given: {circumstance_np: {A: 1000, B: -1000}, alternative_np: {A: 800, B: -800}}, expect: 400}

  is_applied:
    title: Whether the circumstance or its alternative uses the remedy
    source: {article: "20(20)"}
    per: [remedy, circumstance]
    formula: given(remedy_setting) or given(alternative_setting)

checks:
  validation_tables_are_used:
    source: {article: "20(5)"}
    severity: warning
    where: given(circumstances) or given(rejections) or given(action_limits)
    holds: coordinated_validation == "computed"
    message: "`circumstances`, `rejections` and `action_limits` count only with `coordinated_validation: computed`."
  counts_are_whole:
    source: {article: "20(8), 20(15)(b)"}
    severity: refusal
    where: computes_cva
    holds: floor(circumstance_count) == circumstance_count and floor(first(most_remedies, 0)) == first(most_remedies, 0)
    message: "`circumstance_count` or `most_remedies` is not a whole number."
    remedy: Give whole numbers.
  has_a_circumstance:
    source: {article: "20(8)"}
    where: computes_cva
    holds: any(is_possible, over=circumstance)
    message: No circumstance lies in the domain, so nothing is validated.
  circumstance_is_possible:
    source: {article: "2(90)"}
    severity: warning
    where: computes_cva
    holds: is_possible
    message: "`{circumstance}` is outside the domain before validation, or the range of net positions. It is analysed, and leads to no CVA."
  circumstance_is_bounded:
    source: {article: "20(8)(b)"}
    severity: warning
    where: computes_cva and not is_given_circumstance
    holds: abs(circumstance_np) < largest_net_position - validation_tolerance
    message: In `{circumstance}` only `largest_net_position` stops {hub}, at {circumstance_np}.
  shift_within_bounds:
    source: {article: "20(10)"}
    readings: [generator_bounds]
    severity: warning
    where: computes_cva
    holds: abs(shift_beyond_bounds) <= validation_tolerance
    message: >-
      In `{circumstance}` the generators of {hub} are shifted past their bounds by {shift_beyond_bounds}.
      `circumstance_range: generators` selects no such circumstance.
  validated_voltage_level:
    source: {article: "20(6)(d)"}
    severity: warning
    where: computes_cva and role == "validation" and is_validated
    holds: u_ref >= lowest_validated_voltage
    message: The element has {u_ref}, and the list is for those of at least {lowest_validated_voltage}. It is watched all the same.
  remedy_search_is_confirmed:
    source: {article: "20(12)"}
    where: computes_cva
    holds: >-
      abs(remedy_objective_value + sum(alternative_distance, over=circumstance)
      + sum(sum(max(remedied_flow - admissible_flow, 0), over=cnec, where=is_validated), over=circumstance))
      <= validation_tolerance
    message: The flows that are computed anew do not give the {remedy_objective_value} that the search claims.
  remedies_are_on_offer:
    source: {article: "20(6)(c), 20(15)(b)"}
    where: computes_cva
    holds: max(remedy_breach, alternative_breach) <= 0.001
    message: The remedies of `{circumstance}` pass a range or a limit, clash, or cut off power.
  redispatch_within_potential:
    source: {article: "20(10)"}
    where: computes_cva and remedy_kind == "redispatch" and given(remedy_setting)
    holds: redispatch_potential_down <= remedy_setting * MW <= redispatch_potential_up
    tolerance: 0.001
    message: In `{circumstance}`, {remedy} moves by {remedy_setting} MW, outside {redispatch_potential_down} to {redispatch_potential_up}.
  redispatch_is_balanced:
    source: {article: "20(12)"}
    where: computes_cva
    holds: redispatch_imbalance <= validation_tolerance
    message: The redispatch of `{circumstance}` misses zero by {redispatch_imbalance}.
  remedies_within_count:
    source: {article: "20(15)(b)"}
    where: computes_cva and given(most_remedies)
    holds: max(remedy_count, alternative_remedy_count) <= most_remedies
    message: "`{circumstance}` has more than {most_remedies} remedies in force at once."
  redispatch_within_amount:
    source: {article: "20(15)(b)"}
    where: computes_cva and given(most_redispatch)
    holds: max(redispatch_amount, alternative_redispatch) <= most_redispatch + validation_tolerance
    message: "`{circumstance}` has more than {most_redispatch} of redispatch in force at once."
  scanned_elements_keep_limits:
    source: {article: "20(11)"}
    where: computes_cva and is_scanned
    holds: max(remedied_flow, alternative_flow) <= admissible_flow + validation_tolerance
    message: In `{circumstance}` the remedies take the scanned element past {admissible_flow}.
  alternative_is_secure:
    source: {article: "20(12)"}
    severity: warning
    where: computes_cva and is_possible and is_validated
    holds: alternative_flow <= admissible_flow + validation_tolerance
    message: No secure alternative to `{circumstance}` was found in the domain. The best has {alternative_flow} here, over {admissible_flow}.
