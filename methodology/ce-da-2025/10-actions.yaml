# Article 10: the remedial actions that the TSOs offer, and their initial settings.

readings:
  initial_settings:
    source: {article: "10(5), 14(2), 16(2)"}
    reason: >-
      The initial flow-based calculation takes the grid model as it is. Initial settings come after it,
      so they are part of Fnrao. The optimisation and its constraints start from them.
  set_points:
    source: {article: "10(7)(c)"}
    reason: A change of an HVDC set point has no losses, and leaves every net position as it is, those of virtual hubs too. On a link that the market schedules, it stays within the MPTC.
  power_stays_connected:
    source: {article: "10(7)(b)"}
    reason: Actions that cut off generation or load, alone or with a contingency, would have a cost, and are not chosen.

procedures:
  initial_action_flows:
    title: DC flows and PTDFs with the TSOs' initial settings
    source: {article: "10(5), 16(2)"}
    readings: [initial_settings, set_points]
    call: initial_settings
    with: {mismatch: mismatch}
    gives:
      initial_effect: relief
      initial_ptdf_change: ptdf_change
      initial_commercial_change: exchange_change
      actions_offered: offered
      actions_usable: usable

rules:
  uses_actions:
    title: Whether remedial actions are applied to a grid model
    source: {article: "10(4), 10(7)"}
    formula: given(remedial_actions) and not given(flows)

  ram_before_nrao:
    title: RAM at the reference point, after the initial settings alone
    source: {article: "16(2), 16(3)(c)", equation: 8}
    per: cnec
    unit: MW
    formula: fmax - frm - fref_init + initial_effect
    examples:
      - {given: {fmax: 1000, frm: 100, fref_init: 950, initial_effect: 20}, expect: -30}

  f0_all_before_nrao:
    title: Loop flow after the initial settings alone
    source: {article: "16(3)(d)(viii), 17(3)", equation: 11}
    per: cnec
    unit: MW
    formula: fref_init - initial_effect - (commercial_flow_init + initial_commercial_change)
    examples:
      - {given: {fref_init: 500, initial_effect: 20, commercial_flow_init: 300, initial_commercial_change: -10}, expect: 190}

checks:
  actions_need_a_grid:
    source: {article: "10(7)"}
    severity: warning
    where: given(flows)
    holds: not given(remedial_actions)
    message: With no grid model, no remedial action is applied. Give their effect as `f_nrao` in `flows`.
