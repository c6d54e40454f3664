# What the engine offers to every version: the study's structure, and the procedures.
# Nothing here is law, and no amendment changes it. A fact or table with `yields` gives its name up
# to a rule set that defines the same. Every later one needs that, or stored rule sets could not load.

facts:
  scenario: {title: Scenario, type: text}
  realised_grid: {title: The later grid model that the scenario's is a forecast of, type: text, optional: true, yields: true}
  scenario_count: {title: Number of scenarios}
  duration: {title: Length of a time unit, unit: h, optional: true, yields: true}
  timeframe: {title: Time frame, type: text, choices_from: timeframes}
  season: {title: Season of the scenario, type: text}

  zone: {title: Bidding zone, per: zone, names: zone}
  hub: {title: Bidding zone or virtual hub, per: hub, names: hub}
  link: {title: HVDC link, per: link, names: link}
  tso: {title: TSO, per: tso, names: tso}

  cnec: {title: CNEC, per: cnec, type: text}
  direction: {title: Monitored direction, per: cnec, choices: [direct, opposite]}
  branch: {title: Monitored branch, per: cnec, type: text}
  contingency: {title: Contingency, per: cnec, type: text, optional: true}
  cnec_owner: {title: TSO of the CNEC, per: cnec, names: tso}

  border: {title: "Border, in one orientation and over one route", per: border, names: border}
  exporter: {title: Exporting zone, per: border, names: zone}
  importer: {title: Importing zone, per: border, names: zone}
  opposite_border: {title: The same route in the other orientation, per: border, names: border, yields: true}
  is_hvdc: {title: Whether the route is an HVDC link, per: border, type: flag}
  border_link: {title: HVDC link of the route, per: border, names: link, optional: true}
  sending_hub: {title: Virtual hub at the exporter's end, per: border, names: hub, optional: true}
  receiving_hub: {title: Virtual hub at the importer's end, per: border, names: hub, optional: true}

  constraint: {title: Possible limit on a zone or a link, per: constraint, names: constraint}
  constraint_kind: {title: Kind of limit, per: constraint, choices: [external, hvdc]}
  constraint_zone: {title: Zone that is limited, per: constraint, names: zone, optional: true}
  constraint_direction:
    {title: Direction that is limited, per: constraint, choices: [export, import], optional: true}
  constraint_border: {title: HVDC route that is limited, per: constraint, names: border, optional: true}

  failure_cause: {title: Why the scenario's calculation failed, type: text, optional: true, yields: true}
  stood_in_by: {title: What stands in for a scenario that failed, type: text, optional: true, yields: true}
  time_without_results: {title: Time between the results before and after a scenario that failed, unit: h, optional: true, yields: true}

  # Only reports know these. The last three are about a calendar period, and have no time unit.
  in_domain: {<<: &later {after_run: true, yields: true}, title: Whether the row is in the presolved domain, per: cnec, type: flag}
  limit_in_domain: {<<: *later, title: Whether the limit is in the presolved domain, per: constraint, type: flag}
  min_net_position: {<<: *later, title: Lowest net position in the domain, per: hub, unit: MW}
  max_net_position: {<<: *later, title: Highest net position in the domain, per: hub, unit: MW}
  max_exchange: {<<: *later, title: Maximum bilateral exchange, per: [zone, hub], unit: MW, optional: true}
  row_errors: {<<: *later, title: Findings of severity `error` about the row, per: cnec}
  scenario_errors: {<<: *later, title: Findings of severity `error` about the scenario or the whole run}
  covered_time_units: {<<: *later, of_period: true, title: Time units that the runs have in the period}
  covered_hours: {<<: *later, of_period: true, title: Time that the runs cover of the period, unit: h}
  period_hours: {<<: *later, of_period: true, title: Length of the period, unit: h}

  basis_timeframe: {title: Time frame of the run that a fallback starts from, choices_from: timeframes, type: text}
  basis_months_before: {title: Months from the start of that run's period to the start of this one}

# `reads` lists the columns that the engine reads itself. A version's inputs may read more.
tables:
  borders:
    title: Borders of the region
    per: border
    required: true
  hvdc:
    title: HVDC links inside the region
    per: link
    reads: [from, to, from_hub, to_hub, from_node, to_node]
    absent: The region has no HVDC link.
  cnecs:
    title: Critical network elements and contingencies
    per: cnec
    reads: [branch, contingency, tso, instant]
    required: true
  contingencies:
    title: Elements lost in each contingency
    reads: [contingency, element]
  gsk:
    title: Generation shift keys
    reads: [zone, node, factor, tso, block]
  gsk_weights:
    title: Weights of the TSOs in a zone's shift key
    reads: [zone, tso, weight]
  nodes:
    title: Zone of each node, where the grid's countries are not the zones
    reads: [node, zone, tso]
  expected_net_positions:
    title: Net position that each modelled area should have
    reads: [zone, mw]
  outages:
    title: Planned outages and their switching
    reads: [outage, element, start, end, action, tso, relevant]
    absent: No outage is planned.
  remedial_actions:
    title: Remedial actions
    reads: [action, kind, element, when, contingency, value, min, max, group, tso, to_node, min_change, max_change]
    absent: No remedial action is declared.
  circumstances:
    yields: true
    title: Market outcomes that the study wants validated
    reads: [circumstance, hub, mw]
  rejections:
    yields: true
    title: Circumstances whose adjustments a TSO rejects
    reads: [circumstance, tso, justification]
  action_limits:
    yields: true
    title: Limits on the remedial actions in force at once in validation
    reads: [tso, kind, when, actions, max_actions, max_redispatch]
  history_runs:
    yields: true
    title: The earlier runs that an estimate draws on, day by day
    reads: [day, digest, name, methodology, slack, time_units, left_out]
  history_rows:
    yields: true
    title: The rows that an estimate takes from each earlier run

# Of the `tables` that a procedure reads, those that only some versions declare count only there.
# With `rests_on`, `explain` follows an output into the options of its own member, and into those of
# the CNEC or the limits that a listed output names, or a listed option flags.
procedures:
  sensitivities:
    title: DC sensitivities of each branch, in its contingency state, to each hub's shift key
    needs_grid: true
    tables: [contingencies, gsk, gsk_weights, harmonised_gsk, external_hubs, outages, remedial_actions]
    with:
      actions: &actions
        title: the kinds of remedial action to apply as they stand
        optional: true
        type: list
        choices: [open, close, pst, tap]
    gives:
      ptdf: {title: Zone-to-slack PTDF in the monitored direction, per: [hub, cnec]}
      in_service: {title: Whether the branch is closed and energised, per: cnec, type: flag}
      splits_area: {title: Whether the contingency splits a synchronous area, per: cnec, type: flag}
      cnec_area: {title: "Synchronous area of the branch, named after its slack", per: cnec, type: text}
      hub_area: {title: "Synchronous area of the hub, named after its slack", per: hub, type: text}
      node_1: {title: Node at side 1, per: cnec, type: text}
      node_2: {title: Node at side 2, per: cnec, type: text}
      nominal_1: {title: Nominal voltage at side 1, per: cnec, unit: kV}
      nominal_2: {title: Nominal voltage at side 2, per: cnec, unit: kV}
      is_transformer: {title: Whether the branch joins two voltage levels, per: cnec, type: flag}
      reversed_in_file: {title: Whether the grid file names side 2 first, per: cnec, type: flag}

  load_flow:
    title: Load flow of the base case and of each contingency, by the first method that converges
    needs_grid: true
    tables: [contingencies, nodes, expected_net_positions, outages, remedial_actions]
    with:
      actions: *actions
      base: &methods
        title: the methods to try on the base case, in order
        type: list
        choices: [ac, ac_no_q_limits, dc_with_losses, dc]
      contingency: {<<: *methods, title: "the methods to try on each contingency, in order"}
      mismatch: &mismatch
        title: who takes up the imbalance
        choices: [generators, generators_unlimited, loads, slack, area_loads]
      last_resort:
        title: the method for every state when the base case does not converge
        choices: [dc]
        optional: true
      last_resort_mismatch: {<<: *mismatch, optional: true}
      solver:
        title: whether AC contingencies take the fast path; left out, pypowsybl solves them all
        choices: [fast, reference]
        optional: true
    gives:
      method: {title: Load flow that converged, per: cnec, choices: [ac, ac_no_q_limits, dc_with_losses, dc]}
      solver: {title: Solver of the load flow, per: cnec, choices: [flowledger, pypowsybl]}
      p_1: {title: Active power entering at side 1, per: cnec, unit: MW}
      p_2: {title: Active power entering at side 2, per: cnec, unit: MW}
      q_1: {title: Reactive power entering at side 1, per: cnec, unit: Mvar}
      q_2: {title: Reactive power entering at side 2, per: cnec, unit: Mvar}
      u_1: {title: Voltage at side 1, per: cnec, unit: kV}
      u_2: {title: Voltage at side 2, per: cnec, unit: kV}
      base_method: {title: Load flow of the base case, per: cnec, choices: [ac, ac_no_q_limits, dc_with_losses, dc]}
      base_p_1: {title: Active power entering at side 1 in the base case, per: cnec, unit: MW}
      base_p_2: {title: Active power entering at side 2 in the base case, per: cnec, unit: MW}
      base_q_1: {title: Reactive power entering at side 1 in the base case, per: cnec, unit: Mvar}
      base_q_2: {title: Reactive power entering at side 2 in the base case, per: cnec, unit: Mvar}
      base_u_1: {title: Voltage at side 1 in the base case, per: cnec, unit: kV}
      base_u_2: {title: Voltage at side 2 in the base case, per: cnec, unit: kV}

  net_positions:
    title: Net positions of a grid model's zones and DC terminals, and its borders
    needs_grid: true
    tables: [contingencies, gsk, gsk_weights, harmonised_gsk, external_hubs, hvdc, nodes, outages, remedial_actions]
    with:
      actions: *actions
      mismatch: {title: who takes up the imbalance, choices: [generators, generators_unlimited, loads, slack]}
    gives:
      net_position: {title: "Net position in the grid model, after the mismatch is shared out", per: hub, unit: MW}
      outside_exchange: {title: Part of it that is exported out of the region, per: hub, unit: MW}
      exchange_flow:
        title: Sum of PTDF times net position, over all zones and DC terminals of the grid model
        per: cnec
        unit: MW
      cross_zonal: {title: "Whether the branch is a tie line, or in series with one", per: cnec, type: flag}
      tie_line: {title: That tie line, per: cnec, type: text, optional: true}
      border: {title: "Its border, in the monitored direction", per: cnec, names: border, optional: true}
      stands_for_tie_line:
        {title: Whether it is the one row that counts for a tie line in service and its direction, per: cnec, type: flag}
      tie_lines: {title: Number of AC tie lines in service, per: border}
      model_area: {title: "Zone, control area or DC terminal of the grid model", per: model_area, names: model_area}
      area_kind: {title: Kind of area, per: model_area, choices: [zone, control_area, terminal]}
      area_net_position: {title: Net position in the grid model, per: model_area, unit: MW}
      production: {title: Production in the grid model, per: model_area, unit: MW, optional: true}
      vertical_load: {title: Vertical load in the grid model, per: model_area, unit: MW, optional: true}

  initial_settings:
    title: What the initial settings of remedial actions do on the DC model
    needs_grid: true
    tables: &action_tables [contingencies, gsk, gsk_weights, hvdc, nodes, outages, remedial_actions]
    with:
      mismatch: &dc_balance {title: who takes up the imbalance, choices: [generators, generators_unlimited, loads, slack]}
    gives:
      relief: {title: Flow that the initial settings take off the row, per: cnec, unit: MW}
      ptdf_change: {title: What the initial settings add to the PTDF, per: [hub, cnec]}
      exchange_change: {title: What the initial settings add to the flow of all exchanges, per: cnec, unit: MW}
      offered: {title: Number of non-costly actions that the TSO offers, per: tso}
      usable: {title: Number of them that fit the grid model and reach a row, per: tso}

  # `verify` keeps the stored outputs of a `search`, unless it finds an `objective` that is better
  # by more than the option `margin`.
  optimise_actions:
    title: The taps, set points and switchings that give the highest smallest margin
    needs_grid: true
    search: {objective: objective, margin: min_impact}
    tables: *action_tables
    with:
      <<: &goal
        mismatch: *dc_balance
        ram: {title: the RAM after the initial settings, per: cnec, unit: MW}
        counts: {title: whether the row counts in the objective, per: cnec, type: flag}
        margin: {title: the margin to maximise, choices: [relative, absolute]}
        routes: {title: the weight of each hub in the PTDFs whose sizes divide a relative margin, per: [hub, border]}
        least_sum: {title: the least that a relative margin is divided by}
        monitored: {title: whether the row must keep a least RAM, per: cnec, type: flag}
        least_ram: {title: that RAM, per: cnec, unit: MW}
        loop_limited: {title: whether the row's loop flow is limited, per: cnec, type: flag}
        loop_room: {title: by how much it may rise, per: cnec, unit: MW}
        most_curative: {title: the most curative actions after the row's contingency; blank for no limit, per: cnec}
        curative_goal: {title: whose smallest margin curative actions serve, choices: [overall, each_contingency]}
        min_impact: {title: what each action must add to the objective, unit: MW}
        tolerance: {title: by how much a constraint may be missed, unit: MW}
      enabled: {title: whether to search at all, type: flag}
      searches: {title: the searches to run, type: list, choices: [highs, openrao]}
      most_states: {title: every set of switchings is tried if that takes no more states of the grid}
    gives:
      action: {title: Remedial action that is applied, per: action, names: action}
      setting: {title: "Its tap, or its set point in MW", per: action}
      objective: {title: Smallest margin that the search reached, unit: MW}
      exhaustive: {title: Whether every set of switchings was tried, type: flag}

  apply_actions:
    title: What given remedial actions do on the DC model
    needs_grid: true
    tables: *action_tables
    with:
      <<: *goal
      action: {title: the actions, per: action, names: action}
      setting: {title: their settings, per: action}
    gives:
      relief: {title: "Flow that the action takes off the row, after the actions before it", per: [action, cnec], unit: MW}
      ptdf_change: {title: What the actions add to the PTDF, per: [hub, cnec]}
      exchange_change: {title: What the actions add to the flow of all exchanges, per: cnec, unit: MW}
      intact: {title: Whether the actions leave every injection connected as it was, type: flag}
      name: {title: Name of the action, per: action, type: text}
      tso: {title: TSO of the action, per: action, type: text}
      kind: {title: Type of the action, per: action, choices: [topology, pst, hvdc, redispatch]}
      instant: {title: When the action is applied, per: action, choices: [initial, preventive, curative]}
      contingency: {title: Contingency that the action follows, per: action, type: text}
      location: {title: Elements that the action sets, per: action, type: text}
      steps: {title: What a topological action does to each of them, per: action, type: text}
      before: {title: Setting at the instant before, per: action}
      lowest: {title: Lowest setting that is available, per: action}
      highest: {title: Highest setting that is available, per: action}
      least_change: {title: Lowest change from the instant before, per: action}
      most_change: {title: Highest change from the instant before, per: action}
      group_spread: {title: Difference between the highest and the lowest setting in its group, per: action}
      impact: {title: What the objective loses without the action, per: action, unit: MW}
      is_needed: {title: Whether a constraint fails without the action, per: action, type: flag}

  infer_areas:
    title: Synchronous areas of a study with no grid, from its AC borders and its PTDFs
    with:
      ptdf: {title: the zone-to-slack PTDFs, per: [hub, cnec]}
    gives:
      cnec_area: {title: "Synchronous area of the branch, named after its first zone", per: cnec, type: text}
      hub_area: {title: "Synchronous area of the hub, named after its first zone", per: hub, type: text}

  programme_totals:
    title: Each zone's exports less its imports in the reference programme, to the outside too
    tables: [exchanges]
    gives:
      net_position: {title: "Net position of the zone, and blank for a link's hub", per: hub, unit: MW, optional: true}

  link_outages:
    title: HVDC links that a planned outage covers at the scenario's time
    tables: [outages]
    gives:
      in_outage: {title: Whether the link is in a planned outage, per: link, type: flag}

  presolve:
    title: The selected CNECs and the limits that are not redundant; none in an empty domain
    with:
      selected: &row_selected {title: whether the CNEC is a row, per: cnec, type: flag}
      ptdf: {title: the zone-to-slack PTDFs, per: [hub, cnec]}
      ram: &row_margin {title: the margin, per: cnec, unit: MW}
      limit_ptdf: {title: the PTDFs of the limits, per: [hub, constraint], optional: true}
      limit_ram: {<<: &limit_margin {title: "the margin of the limit, blank where there is none", per: constraint, unit: MW}, optional: true}
      hub_area: {title: the synchronous area of each hub, per: hub, type: text}
      held: {title: the hubs whose net positions are zero, per: hub, type: flag, optional: true}
      tolerance: &row_tolerance {title: how far a redundant row may be exceeded, unit: MW}
    gives:
      presolved: {title: Whether the CNEC is not redundant, per: cnec, type: flag}
      limit_presolved: {title: Whether the limit is not redundant, per: constraint, type: flag}

  ranges_of_rows:
    title: The lowest and highest net positions that some rows leave; blank in an empty domain
    after_run: true
    with:
      selected: *row_selected
      ptdf: {title: the zone-to-slack PTDFs, per: [hub, cnec]}
      ram: *row_margin
      limit_ptdf: {title: the PTDFs of the limits, per: [hub, constraint]}
      limit_ram: *limit_margin
      hub_area: {title: the synchronous area of each hub, per: hub, type: text}
      held: {title: the hubs whose net positions are zero, per: hub, type: flag}
      tolerance: *row_tolerance
    gives:
      lowest: {title: Lowest net position with those rows, per: hub, unit: MW, optional: true}
      highest: {title: Highest net position with those rows, per: hub, unit: MW, optional: true}

  extract_capacities:
    title: Capacities that grow step by step, as each row's margin is shared equally among the borders that load it
    with:
      <<: &sharing_options
        selected: *row_selected
        ptdf: {title: the positive zone-to-zone PTDFs, per: [border, cnec]}
        ram: *row_margin
        limit_ptdf: {title: those of the limits, per: [border, constraint]}
        limit_ram: *limit_margin
        set_ptdf: {title: those of the sets of interconnectors, per: [border, constraint], optional: true}
        set_ram: {title: "the margin of the set, blank where there is none", per: constraint, unit: MW, optional: true}
        grows: {title: "the borders that have a share; the others keep their start", per: border, type: flag}
        start: {title: the capacities before the first step, per: border, unit: MW}
        cap: {title: "the most that a border may get, blank where there is no such value", per: border, unit: MW, optional: true}
        route_shares: {title: "whether the routes of one border split a share, or each have one", choices: [split, own]}
        least_ptdf: {title: the largest PTDF that counts as zero}
        precision: {title: the growth of the sum under which the steps end, unit: MW}
        tolerance: *row_tolerance
      presolved: {title: "the CNECs to work on; another joins them only if it would be exceeded", per: cnec, type: flag}
      limit_presolved: {title: the limits to work on, per: constraint, type: flag}
      zone_ptdf: {title: the positive zone-to-zone PTDFs of further limits on zones, per: [border, constraint], optional: true}
      zone_ram: {title: "their margins, blank where there is none", per: constraint, unit: MW, optional: true}
    gives:
      capacity: &last_step {title: "Capacity after the last step, blank if nothing bounds it", per: border, unit: MW, rests_on: [bound]}
      bound: &bound {title: Row that keeps the capacity from growing, per: border, type: text}
      used: {title: Whether the steps worked on the CNEC, per: cnec, type: flag}
      limit_used: {title: Whether the steps worked on the limit, per: constraint, type: flag}

  separate_capacities:
    title: Capacities that grow step by step within a key's share of each margin, where a key that is used up may rise
    with:
      <<: *sharing_options
      key: {title: the share of the CNEC's margin that there is to give, per: cnec}
      highest_key: {title: how far that key may rise, per: cnec}
      limit_key: {title: the share of the limit's margin, per: constraint}
      set_key: {title: the share of the set's margin, per: constraint, optional: true}
      zero_margin: {title: the margin that counts as used up, unit: MW}
      key_tolerance: {title: how far the mean use of the presolved CNECs may be from their mean key}
    gives:
      capacity: *last_step
      bound: *bound
      key: {title: Key after the last step, per: cnec}
      presolved: {title: Whether the CNEC is not redundant for the borders that grow, per: cnec, type: flag}

  limit_ramps:
    title: Whole-MW capacities, lowered in proportion until the total of each set changes slowly enough
    series: true
    with:
      capacity: {title: "the capacities, in whole MW", per: border, unit: MW}
      members: {title: the borders of each set, per: [border, constraint], type: flag}
      step: {title: "the largest change from the time unit before, blank where there is none", per: constraint, unit: MW}
      duration: {title: the length of a time unit, unit: h}
    gives:
      capacity: {title: Capacity within the ramping constraints, per: border, unit: MW, rests_on: [members]}
      previous: {title: That capacity in the study's previous time unit, per: border, unit: MW}
      largest_change: {title: Change allowed since that time unit, per: constraint, unit: MW}

  trading_areas:
    title: The groups of hubs that the coupled borders join without an HVDC link
    with:
      coupled: {title: the borders that carry trade, per: border, type: flag}
    gives:
      hub_area: {title: "Group of the hub, named after its first zone", per: hub, type: text}

  extended_domain:
    title: The convex hull of the flow-based domain and a domain of exchanges; blank on an open side
    with:
      selected: *row_selected
      ptdf: {title: the zone-to-slack PTDFs, per: [hub, cnec]}
      ram: *row_margin
      limit_ptdf: {title: the PTDFs of the limits, per: [hub, constraint]}
      limit_ram: *limit_margin
      hub_area: {title: the synchronous area of each hub, per: hub, type: text}
      held: {title: the hubs whose net positions are zero, per: hub, type: flag, optional: true}
      tolerance: *row_tolerance
      maxbex_links: {title: the HVDC links that MaxBex may use, choices: [free, own]}
      capacity: {title: the largest exchange over each border, per: border, unit: MW}
    gives:
      lowest: {title: Lowest net position in the extended domain, per: hub, unit: MW}
      highest: {title: Highest net position in the extended domain, per: hub, unit: MW}
      maxbex: {title: "MaxBex in the extended domain, from the zone to the hub", per: [zone, hub], unit: MW}
      traded: {title: Whether the hub is another zone that the zone can trade with, per: [zone, hub], type: flag}

  exchange_domain:
    title: The net positions that exchanges within the borders' capacities allow
    with:
      tolerance: *row_tolerance
      maxbex_links: {title: the HVDC links that MaxBex may use, choices: [free, own]}
      capacity: {title: the largest exchange over each border, per: border, unit: MW}
    gives:
      lowest: {title: Lowest net position, per: hub, unit: MW}
      highest: {title: Highest net position, per: hub, unit: MW}
      maxbex: {title: "MaxBex, from the zone to the hub", per: [zone, hub], unit: MW}
      traded: {title: Whether the hub is another zone that the zone can trade with, per: [zone, hub], type: flag}

  select_circumstances:
    title: The study's own circumstances, and the market outcomes that load the most loaded branches most
    tables: [circumstances]
    with:
      <<: &outcomes
        selected: *row_selected
        ptdf: {title: the zone-to-slack PTDFs, per: [hub, cnec]}
        ram: *row_margin
        limit_ptdf: {title: the PTDFs of the limits, per: [hub, constraint]}
        limit_ram: *limit_margin
        hub_area: {title: the synchronous area of each hub, per: hub, type: text}
        held: {title: the hubs whose net positions are zero, per: hub, type: flag}
        extended: {title: whether the outcomes are the convex hull with a domain of exchanges, type: flag}
        capacity: {title: the largest exchange over each border in that domain, per: border, unit: MW}
        lowest: {title: the lowest net position, per: hub, unit: MW}
        highest: {title: the highest net position, per: hub, unit: MW}
        tolerance: {title: the power that counts as none, unit: MW}
      watched: {title: the elements to load, per: cnec, type: flag}
      f0: {title: their flow at net positions of zero, per: cnec, unit: MW}
      limit: {title: their maximum flow, per: cnec, unit: MW}
      reference: &reference_positions {title: the net positions of the grid model, per: hub, unit: MW}
      count: {title: the most outcomes to select}
      loading: {title: the loading that all but the first must pass}
    gives:
      circumstance: {title: Circumstance, per: circumstance, names: circumstance}
      is_given: {title: Whether the study gives the circumstance, per: circumstance, type: flag}
      positions: {title: Net position in the circumstance, per: [hub, circumstance], unit: MW}

  locate_circumstances:
    title: How far each circumstance is from the nearest market outcome
    with:
      <<: *outcomes
      positions: &positions {title: the net positions, per: [hub, circumstance], unit: MW}
    gives:
      distance: {title: "Sum over the hubs of that distance, blank if there is no outcome", per: circumstance, unit: MW}

  shift_grid:
    title: DC flows of the grid shifted to each circumstance, under the given remedies
    needs_grid: true
    tables: [contingencies, gsk, gsk_weights, hvdc, outages, remedial_actions, action_limits]
    with:
      positions: *positions
      reference: *reference_positions
      bounded: &bounded {title: whether generators keep their bounds, type: flag}
      mismatch: &balancing {title: who takes up the imbalance, choices: [generators, generators_unlimited, loads, slack]}
      remedy: {title: the remedies, per: remedy, type: text, optional: true}
      setting: {title: "their settings, blank where they are not used", per: [remedy, circumstance], optional: true}
    gives:
      flow: {title: Flow in the shifted grid, per: [circumstance, cnec], unit: MW}
      market_flow: {title: "Flow that the net positions cause, by the PTDFs under these remedies", per: [circumstance, cnec], unit: MW}
      diverted: {title: Part of the shift that other generators give for those at a bound, per: [hub, circumstance], unit: MW}
      beyond: {title: Part of the shift that no generator of the key has room for, per: [hub, circumstance], unit: MW}
      down: {title: How far down the unit or link can go in the shifted grid, per: [remedy, circumstance], unit: MW}
      up: {title: How far up it can go, per: [remedy, circumstance], unit: MW}
      count: {title: Most remedies in force at once, per: circumstance}
      redispatch: {title: Most redispatch in force at once, per: circumstance, unit: MW}
      imbalance: {title: Largest imbalance of the redispatch, per: circumstance, unit: MW}
      breach: {title: "Most by which the remedies pass a range or a limit of the study, or 1 if they clash or cut off power", per: circumstance}

  highest_flows:
    title: The largest flow that any market outcome puts on an element, under given remedies
    needs_grid: true
    tables: &remedy_tables [contingencies, gsk, gsk_weights, outages, remedial_actions]
    with:
      <<: *outcomes
      reference: *reference_positions
      bounded: *bounded
      mismatch: *balancing
      remedy: &remedies {title: the remedies, per: remedy, type: text}
      setting: &remedy_settings {title: "their settings, blank where they are not used", per: [remedy, circumstance]}
      wanted: {title: the elements, per: [circumstance, cnec], type: flag}
    gives:
      flow: {title: "Largest flow from the market, blank for other elements", per: [circumstance, cnec], unit: MW}

  guard_elements:
    title: For each element that is overloaded under given remedies, the row whose least reduction relieves it in the whole domain
    needs_grid: true
    tables: *remedy_tables
    with:
      <<: *outcomes
      reference: *reference_positions
      bounded: *bounded
      mismatch: *balancing
      remedy: *remedies
      setting: *remedy_settings
      overloaded: {title: the elements to relieve, per: [circumstance, cnec], type: flag}
      allowed: {title: the flow from the market that each can take, per: [circumstance, cnec], unit: MW}
      cut: {title: the reduction that a row has already, per: [circumstance, cnec], unit: MW}
      floor: {title: the margin under which a row is not reduced, per: cnec, unit: MW}
      threshold: {title: the least relief for each MW of reduction}
    gives:
      flow: {title: "Highest flow from the market on this row at which the element is safe", per: [circumstance, cnec], unit: MW}
      effectiveness: {title: Relief of that element for each MW of reduction, per: [circumstance, cnec]}
      element: {title: Element that this row guards, per: [circumstance, cnec], type: text}

  shift_room:
    title: How far each shift key can move its hub before all its generators are at their bounds
    needs_grid: true
    tables: [gsk, gsk_weights, outages, remedial_actions]
    with: {reference: *reference_positions, bounded: *bounded, mismatch: *balancing}
    gives:
      down: {title: "Largest shift downwards, as a negative power; blank if there is none", per: hub, unit: MW}
      up: {title: "Largest shift upwards, blank if there is none", per: hub, unit: MW}

  search_remedies:
    title: The remedies that leave the least overload, and the nearest market outcome that leaves none
    needs_grid: true
    search: {objective: objective, margin: tolerance}
    tables: [contingencies, gsk, gsk_weights, hvdc, outages, remedial_actions, action_limits]
    with:
      <<: *outcomes
      positions: *positions
      reference: *reference_positions
      bounded: *bounded
      mismatch: *balancing
      watched: {title: the elements that count, per: cnec, type: flag}
      limit: {title: their maximum flow, per: [circumstance, cnec], unit: MW}
      firm: {title: the elements that no remedy may take past it, per: cnec, type: flag}
      reducible: {title: the circumstances that may have an alternative, per: circumstance, type: flag}
      most_actions: {title: the most remedies in force at once, optional: true}
      most_redispatch: {title: the most redispatch in force at once, unit: MW, optional: true}
      suggested: {title: the actions whose switchings are tried first, per: action, type: text}
      trials: {title: the sets of switchings without gain after which a search ends}
    gives:
      remedy: {title: Remedy, per: remedy, names: remedy}
      action: {title: Remedial action, per: remedy, type: text}
      kind: {title: Kind of remedy, per: remedy, choices: [switching, pst, hvdc, redispatch]}
      when: {title: Instant of the remedy, per: remedy, choices: [preventive, curative]}
      contingency: {title: Contingency that the remedy follows, per: remedy, type: text}
      element: {title: Element that the remedy acts on, per: remedy, type: text}
      tso: {title: TSO of the remedy, per: remedy, type: text}
      setting: {title: "Tap, change in MW of a unit or a link, or 1 for a switching; blank if not used", per: [remedy, circumstance]}
      alternative_setting: {title: That setting in the alternative circumstance, per: [remedy, circumstance]}
      objective: {title: "Overloads and distances to the alternatives that the search reached, as a negative sum", unit: MW}
      alternative: {title: Net position in the alternative circumstance, per: [hub, circumstance], unit: MW}

  read_rejections:
    title: Who rejects each circumstance, and why
    tables: [rejections]
    with:
      circumstance: {title: the circumstances, per: circumstance, type: text}
    gives:
      tso: {title: TSOs that reject the circumstance, per: circumstance, type: text}
      justification: {title: Their justification, per: circumstance, type: text}

  zone_balances:
    title: Generation less load of each zone, in the scenario's grid and in the realised one
    needs_grid: true
    tables: [nodes]
    with:
      zones: &judged_zones {title: the zones to look at, per: zone, type: flag}
    gives:
      forecast: {title: Generation less load in the forecast, per: zone, unit: MW}
      realised: {title: Generation less load in the realised grid, per: zone, unit: MW}
      unmatched: {title: Size of the injections at buses that only one of the two has, per: zone, unit: MW}

  nodal_errors:
    title: The sum over a zone's buses of how far the shifted forecast is from the realised injection
    needs_grid: true
    tables: [nodes, gsk, gsk_weights]
    with:
      zones: *judged_zones
      shift: {title: the change of each zone's net position, per: zone, unit: MW}
    gives:
      applied: {title: Nodal forecasting error of the applied shift key, per: zone, unit: MW}
      harmonised: {title: Nodal forecasting error of a key in proportion to the size of each unit's power, per: zone, unit: MW}

  tso_nodal_errors:
    title: That sum over a TSO's buses, when they alone are shifted to their realised sum; blank if they are not known
    needs_grid: true
    tables: [nodes, gsk, gsk_weights]
    with:
      zones: *judged_zones
    gives:
      applied: {title: Nodal forecasting error of the TSO's own shift key, per: tso, unit: MW, optional: true}
      harmonised: {title: Nodal forecasting error of a key in proportion to the size of each unit's power, per: tso, unit: MW, optional: true}

  history_span:
    title: How much history an estimate draws on
    tables: [history_runs]
    with:
      months: {title: the months before the study's period that count}
    gives:
      time_units: {title: Time units that count}
      days: {title: Days with a time unit that counts}
      window_days: {title: Days in those months}
      slacks: {title: Different choices of slack nodes among the runs}
      unnamed_slack: {title: Days of runs that do not name their slack}

  # An option that is per row names a rule that is evaluated on every pooled row.
  pool_by_cnec:
    title: Statistics over all of a CNEC's pooled rows, of which the trace shows the latest
    tables: [history_rows]
    with:
      values: {title: "a row's value, blank to leave it out", per: cnec, unit: MW}
      vectors: {title: a row's value for each hub, per: [hub, cnec], optional: true}
      where: {title: whether a row counts, per: cnec, type: flag, optional: true}
      group: {title: what rows in one direction have in common if they count together, per: cnec, type: text, optional: true}
      rank: {title: the percentile's rank, optional: true}
      method: {title: how a percentile falls between two values, choices: [linear, inverted_cdf], optional: true}
    gives:
      count: {title: Pooled rows, per: cnec}
      time_units: {title: Time units that have such a row, per: cnec}
      total: {title: Sum over the pooled rows, per: cnec, unit: MW}
      percentile: {title: "Percentile over all pooled rows, of which the latest follows", per: cnec, unit: MW, rests_on: []}
      mean_vector: {title: "Mean over all pooled rows, of which the latest follows", per: [hub, cnec], rests_on: []}

  pool_by_zone:
    title: Statistics over all of a zone's pooled rows, of which the trace shows the latest
    tables: [history_rows]
    with:
      values: {title: "a row's value, blank to leave it out", per: zone, unit: MW}
      where: {title: whether a row counts, per: zone, type: flag, optional: true}
    gives:
      count: {title: Pooled rows, per: zone}
      total: {title: Sum over the pooled rows, per: zone, unit: MW}

  # Called by `flowledger timestamps`, before there are scenarios.
  pick_timestamps:
    title: The peak and the valley hour with the most outages, in each part of the period
    with:
      granularity: {title: the parts of the period, choices: [month, week]}
      peak_days: {title: the days that have a peak, type: list, choices: [mon, tue, wed, thu, fri, sat, sun]}
      peak_start: {title: when the peak starts, unit: h}
      peak_end: {title: when the peak ends, unit: h}
      valley_start: {title: when the valley starts, unit: h}
      valley_end: {title: when the valley ends, unit: h}
    gives: {}
