# Articles 11(6) and 17(2-3): the reference flow, the net positions and F0,all of a grid model.

parameters:
  reference_load_flows:
    title: Load flows tried, in order
    source: {article: "11(6)"}
    choices: [ac, ac_no_q_limits, dc]
    default: [dc]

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

procedures:
  reference_load_flow:
    title: DC load flow of the base case and of each contingency
    source: {article: "11(6)"}
    call: load_flow
    with: {base: reference_load_flows, contingency: reference_load_flows, mismatch: mismatch, actions: initial_action_kinds}
    gives: {grid_load_flow: method, p_1: p_1, p_2: p_2}

rules:
  grid_fref:
    title: Flow in the grid model, in the monitored direction
    source: {article: "11(6)"}
    per: cnec
    unit: MW
    formula: p_1 if direction == "direct" else p_2

  np_ref:
    title: Reference net position
    source: {article: "17(2)"}
    readings: [reference_net_positions]
    symbol: NP_{ref,CE}
    per: hub
    unit: MW
    formula: programme_np

  f0_all:
    title: Flow without any commercial exchange
    source: {article: "17(3)", equation: 11}
    symbol: F_{0,all}
    per: cnec
    unit: MW
    formula: given_f0_all
    examples:
      - {given: {flows: true, given_f0_all: 120}, expect: 120}
