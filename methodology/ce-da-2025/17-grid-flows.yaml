# Articles 11(6) and 17(2-3): the reference flow, the net positions and F0,all of a grid model.

parameters:
  reference_load_flows:
    title: Load flows tried, in order
    source: {article: "11(6)"}
    choices: [ac, ac_no_q_limits, dc]
    default: [dc]
  least_notable_exchange:
    title: An estimated exchange with the outside gets a finding above this
    source: {article: "17(2)"}
    note: The text has no such value. It changes no result.
    unit: MW
    default: 1
    min: 0
  largest_programme_gap:
    title: A net position gets a finding where the programme and the grid model differ by more
    source: {article: "17(2)"}
    note: The text has no such value. It changes no result, and leaves room for the losses that a DC flow lacks.
    unit: MW
    default: 500
    min: 0

readings:
  mismatch:
    source: {article: "11(6)"}
    reason: The text does not say who balances the load flow.
    default: generators
    choices:
      generators: generators, in proportion to their maximum power and within their limits
      generators_unlimited: generators, in proportion to their maximum power, past their limits too
      loads: loads, in proportion to their size
      slack: the slack node alone
  reference_net_positions:
    source: {article: "17(2-3)"}
    reason: Reference net positions are the grid model's. The study's `exchanges`, where it has them, take their place for the region's zones.
  outside_trade:
    source: {article: "2(16), 13(4)(a), 17(2)"}
    reason: A grid model has each zone's whole net position, and Equation 10 needs the part that is traded in the region. The two are the same where the region as a whole has no exchange with the outside.
    default: kept
    choices:
      deducted: a DC link's flow is deducted, and each outside area's net position is shared among its borders by their flows in its direction
      kept: the whole net position counts, so F0 depends on the slack unless the region is in balance
  all_net_positions:
    source: {article: "17(3)"}
    reason: The grid model's net positions are those after the mismatch is shared out, so that they add up to zero. Every DC link between two zones goes to zero with them, and so does an X-node at the model's edge. A link inside one zone keeps its flow.
  positions_in_f0_all:
    source: {article: "17(3)"}
    reason: Equation 11 needs each zone's whole net position. The table `exchanges` gives it only if it has the exchanges with the outside too.
    default: programme
    choices:
      programme: the region's zones have their net positions from `exchanges`, where the study has it, as in Equation 10
      grid: every zone has the grid model's, so that F0,all never depends on the slack
  elements_in_series:
    source: {article: "2(18)"}
    reason: Two elements transfer the same power where their common bus has no third element in service, and no generator or load.

procedures:
  grid_net_positions:
    title: Net positions and PTDFs of all zones of the grid model, and its borders
    source: {article: "2(18), 17(2-3), 27(2)(d)(xiii)", equation: 11}
    readings: [all_net_positions, positive_injections, elements_in_series]
    call: net_positions
    with: {mismatch: mismatch}
    gives:
      grid_total_np: net_position
      grid_outside_exchange: outside_exchange
      commercial_flow_init: exchange_flow
      grid_cross_zonal: cross_zonal
      tie_line: tie_line
      grid_border: border
      stands_for_tie_line: stands_for_tie_line
      tie_line_count: tie_lines
      model_area: model_area
      model_area_kind: area_kind
      model_area_np: area_net_position
      production: production
      vertical_load: vertical_load
  whole_programme:
    source: {article: "17(3)"}
    call: programme_totals
    gives: {programme_total_np: net_position}
  reference_load_flow:
    title: DC load flow of the base case and of each contingency
    source: {article: "11(6)"}
    call: load_flow
    with: {base: reference_load_flows, contingency: reference_load_flows, mismatch: mismatch}
    gives: {grid_load_flow: method, p_1: p_1, p_2: p_2}

rules:
  grid_fref:
    title: Flow in the grid model, in the monitored direction
    source: {article: "11(6)"}
    per: cnec
    unit: MW
    formula: p_1 if direction == "direct" else p_2

  grid_np:
    title: Net position in the grid model, from exchanges inside the region
    source: {article: "2(16), 17(2)"}
    per: hub
    unit: MW
    formula: grid_total_np - grid_outside_exchange if outside_trade == "deducted" else grid_total_np
    examples:
      - {given: {grid_total_np: 900, grid_outside_exchange: 300, outside_trade: deducted}, expect: 600}
      - {given: {grid_total_np: 900, grid_outside_exchange: 300, outside_trade: kept}, expect: 900}

  np_ref:
    title: Reference net position
    source: {article: "17(2)"}
    readings: [reference_net_positions]
    symbol: NP_{ref,CE}
    per: hub
    unit: MW
    formula: programme_np if given(exchanges) or given(flows) else grid_np
    examples:
      - {given: {exchanges: true, programme_np: 500}, expect: 500}
      - {given: {exchanges: false, flows: false, grid_np: 480}, expect: 480}

  commercial_flow:
    title: Flow that all commercial exchanges cause, after remedial actions
    source: {article: "17(3)", equation: 11}
    symbol: PTDF_{all} NP_{ref,all}
    per: cnec
    unit: MW
    formula: commercial_flow_init + action_commercial_change if uses_actions else commercial_flow_init

  follows_programme:
    title: Whether the reference programme gives the region's net positions in Equation 11
    source: {article: "17(3)"}
    readings: [reference_net_positions, positions_in_f0_all]
    formula: not given(flows) and given(exchanges) and positions_in_f0_all == "programme"

  programme_excess:
    title: Net position in the reference programme, less that in the grid model
    source: {article: "17(3)"}
    per: hub
    unit: MW
    formula: first(programme_total_np, programme_np) - grid_total_np
    examples:
      - {given: {programme_total_np: {A: 900, H: null}, programme_np: {A: 700, H: 50}, grid_total_np: {A: 880, H: 60}}, expect: {A: 20, H: -10}}

  f0_all_in_grid:
    title: Flow with every zone of the grid model at a net position of zero
    source: {article: "17(3)", equation: 11}
    per: cnec
    unit: MW
    formula: fref - commercial_flow
    examples:
      - {given: {fref: 500, commercial_flow: 430}, expect: 70}

  f0_all:
    title: Flow without any commercial exchange
    source: {article: "17(3)", equation: 11}
    symbol: F_{0,all}
    per: cnec
    unit: MW
    formula: >-
      first(given_f0_all, f0) if given(flows)
      else f0_all_in_grid - sum(ptdf_nrao * programme_excess, over=hub) if follows_programme else f0_all_in_grid
    examples:
      - {given: {flows: true, given_f0_all: 120}, expect: 120}
      - {name: no exchange outside the region is assumed, given: {flows: true, f0: 100}, expect: 100}
      - {given: {flows: false, follows_programme: false, f0_all_in_grid: 70}, expect: 70}
      - given: {flows: false, follows_programme: true, f0_all_in_grid: 70, ptdf_nrao: {A: 0.3, B: -0.1}, programme_excess: {A: 20, B: -20}}
        expect: 62

  has_grid_model:
    title: Whether the flows come from a grid model
    source: {article: "14(2)"}
    formula: not given(flows)

checks:
  outside_exchanges_are_known:
    source: {article: "13(4)(a), 17(2)"}
    severity: warning
    where: not given(flows) and not given(exchanges) and outside_trade == "deducted"
    holds: abs(grid_outside_exchange) <= least_notable_exchange
    message: >-
      Of the {grid_total_np} that {hub} has in the grid model, {grid_outside_exchange} are taken as exchanges
      with the outside. The table `exchanges` would settle that.
  reference_net_positions_balance:
    source: {article: "17(2)"}
    severity: warning
    where: not given(flows) and not given(exchanges) and outside_trade == "kept"
    holds: all(abs(sum(np_ref, over=hub, where=hub_area == hub_area[zone])) <= least_notable_exchange, over=zone)
    message: The region's net positions do not add up to zero in each synchronous area, so F0 depends on the slack. Give the table `exchanges`, or set `outside_trade` to `deducted`.
  programme_has_outside:
    source: {article: "17(3)"}
    severity: warning
    where: follows_programme
    holds: all(abs(sum(programme_excess, over=hub, where=hub_area == hub_area[zone])) <= least_notable_exchange, over=zone)
    message: >-
      `exchanges` and the grid model differ on the region's exchange with the outside, so F0,all depends on the slack.
      List those exchanges too, or set `positions_in_f0_all` to `grid`.
  programme_fits_grid:
    source: {article: "17(2)"}
    severity: warning
    where: not given(flows) and given(exchanges)
    holds: abs(programme_np - grid_np) <= largest_programme_gap + abs(grid_outside_exchange)
    message: >-
      `exchanges` gives {hub} a net position of {programme_np}, and the grid model {grid_np}. The difference
      counts as an exchange outside the region. Check that both are for this time unit.

results:
  grid_areas:
    title: What the grid model forecasts for each zone, control area and DC terminal
    source: {article: "27(2)(d)(xiii)"}
    part_of: calculation
    files:
      grid_areas:
        per: model_area
        when: has_grid_model
        columns: [{kind: model_area_kind}, {net_position: model_area_np}, production, vertical_load]
