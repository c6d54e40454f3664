# Article 16: the optimisation of non-costly remedial actions. Its constraints are in
# 16-constraints.yaml, and the actions and their initial settings in 10-actions.yaml.

parameters:
  optimise_actions:
    title: Whether remedial actions are optimised
    source: {article: "16(2), 16(7)(d)"}
    note: Turned off, it gives the domain without the optimisation. Initial settings still apply.
    type: flag
    default: true
  least_ptdf_sum:
    title: The least that a RAM is divided by
    source: {article: "16(3)(c)", equation: 9}
    note: The text has no such value. A branch that an action opens has PTDFs of zero.
    default: 0.01
    above: 0
  nrao_searches:
    title: Searches whose best result is taken
    source: {article: "16(3)(b)"}
    choices:
      highs: flowledger's own, with HiGHS on its DC model
      openrao: OpenRAO's search tree
    default: [highs, openrao]
  nrao_most_states:
    title: Every set of topological actions is tried if that takes no more states of the grid
    source: {article: "16(3)(b)"}
    note: The text has no such value. Beyond it, actions are added and dropped one at a time.
    default: 256
    min: 0

readings:
  nrao_margin:
    source: {article: "16(3)(a)"}
    reason: The text maximises the relative RAM. The absolute one is what other processes maximise, and serves to compare with them.
    default: relative
    choices:
      relative: the smallest relative RAM is maximised
      absolute: the smallest RAM is maximised
  curative_goal:
    source: {article: "16(3)(b), 16(3)(d)(v)"}
    reason: Curative actions may be optimised for each contingency on its own, yet each must have an impact on the one objective.
    default: overall
    choices:
      overall: a curative action is used only where it raises the smallest margin of all
      each_contingency: it is also used where it raises the smallest margin after its contingency
  limiting_cnecs:
    source: {article: "16(3)(a)"}
    reason: Every CNEC on the final list of Article 15 may be the limiting one.
  neighbour_pairs:
    source: {article: "16(3)(c)", equation: 9}
    reason: Each border counts once, and not that of a third-country TSO. An HVDC link is a border of its own, with the PTDF of Equation 7.
  order_of_actions:
    source: {article: "16(4)(b)"}
    reason: >-
      What an action does depends on the others. Each is credited with the change of flow when they are
      applied in turn: initial, preventive, then curative; at each instant topological actions before
      taps and set points; and then by name.

inputs:
  given_f_nrao:
    title: Flow that remedial actions take off the CNEC, from the user's own optimisation
    source: {article: "16(3)(c)"}
    table: flows
    column: f_nrao
    unit: MW
    signed: true
    default: 0

procedures:
  nrao_search:
    title: Search for the actions that give the highest smallest margin
    source: {article: "16(3)"}
    readings: [limiting_cnecs, power_stays_connected]
    call: optimise_actions
    with:
      <<: &goal
        mismatch: mismatch
        ram: ram_before_nrao
        counts: listed
        margin: nrao_margin
        routes: neighbour_ptdf
        least_sum: least_ptdf_sum
        monitored: is_mnec
        least_ram: least_mnec_ram
        loop_limited: loop_flow_is_limited
        loop_room: loop_flow_room
        most_curative: curative_cap
        curative_goal: curative_goal
        min_impact: nrao_min_impact
        tolerance: nrao_tolerance
      enabled: optimise_actions
      searches: nrao_searches
      most_states: nrao_most_states
    gives: {action: action, action_setting: setting, search_objective: objective, search_is_exhaustive: exhaustive}
  nrao_flows:
    title: DC flows and PTDFs with the chosen actions
    source: {article: "16(3)(c), 16(4)"}
    readings: [order_of_actions, set_points]
    call: apply_actions
    with: {<<: *goal, action: action, setting: action_setting}
    gives:
      action_effect: relief
      action_ptdf_change: ptdf_change
      action_commercial_change: exchange_change
      actions_keep_power: intact
      action_name: name
      action_tso: tso
      action_type: kind
      action_instant: instant
      action_contingency: contingency
      action_location: location
      action_steps: steps
      setting_before: before
      lowest_setting: lowest
      highest_setting: highest
      least_change: least_change
      most_change: most_change
      group_spread: group_spread
      action_impact: impact
      action_is_needed: is_needed

rules:
  f_nrao:
    title: Flow that remedial actions take off the CNEC
    source: {article: "16(3)(c)", equation: 8}
    readings: [order_of_actions]
    symbol: F_{nrao}
    per: cnec
    unit: MW
    formula: sum(action_effect, over=action) if uses_actions else given_f_nrao if given(flows) else 0
    examples:
      - {given: {uses_actions: true, action_effect: {open: 55, tap: -15}}, expect: 40}
      - {given: {uses_actions: false, flows: true, given_f_nrao: 40}, expect: 40}

  ptdf_nrao:
    title: Zone-to-slack PTDF after remedial actions
    source: {article: "16(4)(a)"}
    symbol: PTDF_{nrao}
    per: [hub, cnec]
    formula: ptdf_init + action_ptdf_change if uses_actions else ptdf_init
    examples:
      - {given: {uses_actions: true, ptdf_init: {A: 0.3, B: -0.1}, action_ptdf_change: {A: -0.05, B: 0}}, expect: {A: 0.25, B: -0.1}}

  fref:
    title: Reference flow after remedial actions
    source: {article: "16(4)(b)"}
    symbol: F_{ref}
    per: cnec
    unit: MW
    formula: fref_init - f_nrao
    examples:
      - {given: {fref_init: 500, f_nrao: 40}, expect: 460}

  ram_nrao:
    title: RAM at the reference point, after remedial actions
    source: {article: "16(3)(c)", equation: 8}
    symbol: RAM_{nrao}
    per: cnec
    unit: MW
    formula: fmax - frm - fref_init + f_nrao
    examples:
      - {given: {fmax: 1000, frm: 100, fref_init: 950, f_nrao: 80}, expect: 30}

  neighbour_ptdf:
    title: Weight of the hub in the zone-to-zone PTDF of a pair of neighbours
    source: {article: "16(3)(c)", equation: 9}
    note: A border is listed in both orientations, so each has half the weight.
    readings: [neighbour_pairs]
    per: [hub, border]
    formula: >-
      0 if is_itcp_border
      else 0.5 if hub == exporter or (is_hvdc and hub == receiving_hub)
      else -0.5 if hub == importer or (is_hvdc and hub == sending_hub) else 0
    examples:
      - given: {is_itcp_border: false, is_hvdc: true, exporter: A, importer: B, sending_hub: VA, receiving_hub: VB}
        expect: {A: 0.5, VA: -0.5, VB: 0.5, B: -0.5, C: 0}

  ptdf_sum:
    title: Sum of the sizes of the zone-to-zone PTDFs between neighbours
    source: {article: "16(3)(c)", equation: 9}
    per: cnec
    formula: max(sum(abs(sum(neighbour_ptdf * ptdf_nrao, over=hub)), over=border), least_ptdf_sum)
    examples:
      - given:
          ptdf_nrao: {A: 0.3, B: -0.1}
          neighbour_ptdf: {A: {A>B: 0.5, B>A: -0.5}, B: {A>B: -0.5, B>A: 0.5}}
        expect: 0.4

  ram_rel:
    title: Relative RAM
    source: {article: "16(3)(c)", equation: 9}
    symbol: RAM_{rel}
    per: cnec
    unit: MW
    formula: ram_nrao / ptdf_sum if ram_nrao >= 0 else ram_nrao
    examples:
      - {given: {ram_nrao: 100, ptdf_sum: 0.4}, expect: 250}
      - {name: an overload is not scaled, given: {ram_nrao: -100, ptdf_sum: 0.4}, expect: -100}

  nrao_objective:
    title: Smallest margin of the CNECs after remedial actions
    source: {article: "16(3)(a)"}
    readings: [limiting_cnecs]
    unit: MW
    formula: min(ram_rel if nrao_margin == "relative" else ram_nrao, over=cnec, where=listed, empty=0)
    examples:
      - {given: {listed: true, ram_rel: 250, ram_nrao: 100}, expect: 250}
      - {given: {listed: true, ram_rel: 250, ram_nrao: 100, nrao_margin: absolute}, expect: 100}

  ptdf_sum_before_nrao:
    title: That sum after the initial settings alone
    source: {article: "16(3)(c)", equation: 9}
    per: cnec
    formula: >-
      max(sum(abs(sum(neighbour_ptdf * (ptdf_init + initial_ptdf_change), over=hub)), over=border), least_ptdf_sum)
    examples:
      - given:
          ptdf_init: {A: 0.3, B: -0.1}
          initial_ptdf_change: {A: -0.05, B: 0}
          neighbour_ptdf: {A: {A>B: 0.5, B>A: -0.5}, B: {A>B: -0.5, B>A: 0.5}}
        expect: 0.35

  objective_before_nrao:
    title: Smallest margin of the CNECs after the initial settings alone
    source: {article: "16(3)(a)"}
    unit: MW
    formula: >-
      min(ram_before_nrao / ptdf_sum_before_nrao if nrao_margin == "relative" and ram_before_nrao >= 0 else ram_before_nrao,
      over=cnec, where=listed, empty=0)
    examples:
      - {given: {listed: true, ram_before_nrao: 100, ptdf_sum_before_nrao: 0.4}, expect: 250}
      - {name: an overload is not scaled, given: {listed: true, ram_before_nrao: -100, ptdf_sum_before_nrao: 0.4}, expect: -100}

checks:
  nrao_is_no_worse:
    source: {article: "16(1), 16(3)(a)"}
    where: uses_actions
    holds: nrao_objective >= objective_before_nrao - nrao_tolerance
    message: The chosen actions take the smallest margin from {objective_before_nrao} down to {nrao_objective}.
  search_agrees_with_rules:
    source: {article: "16(3)(a)"}
    where: uses_actions and given(search_objective)
    holds: abs(nrao_objective - search_objective) <= nrao_tolerance
    message: The search reached {search_objective}, and the rules give {nrao_objective} for its actions.

results:
  nrao:
    title: The actions that are applied, and what they do
    source: {article: "16(4-5), 16(7)(a), 16(7)(c)"}
    part_of: calculation
    files:
      actions:
        per: action
        when: uses_actions
        columns:
          - name: action_name
          - tso: action_tso
          - type: action_type
          - location: action_location
          - when: action_instant
          - contingency: action_contingency
          - switching: action_steps
          - setting: action_setting
          - setting_before
          - impact: action_impact
          - needed: action_is_needed
      nrao:
        per: scenario
        when: uses_actions
        columns:
          - margin: nrao_margin
          - objective_before: objective_before_nrao
          - objective: nrao_objective
          - exhaustive: search_is_exhaustive
      nrao_cnecs:
        per: cnec
        when: uses_actions
        columns: [fref_init, f_nrao, ram_before_nrao, ram_nrao, ptdf_sum, ram_rel, f0_all_before_nrao, {f0_all: f0_all_in_grid}, ptdf_init]
      actions_offered:
        per: tso
        when: uses_actions
        columns: [{offered: actions_offered}, {usable: actions_usable}]
