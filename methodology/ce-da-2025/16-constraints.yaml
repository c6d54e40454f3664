# Article 16(3)(d): the constraints of the optimisation. The search is given them, and each is
# checked again on the flows that the chosen actions give.

parameters:
  nrao_min_impact:
    title: What each action must add to the objective
    source: {article: "16(3)(d)(v)"}
    note: The text gives no figure.
    unit: MW
    default: 1
    min: 0
  max_curative_actions:
    title: Most curative actions after a contingency
    source: {article: "16(3)(d)(vi)"}
    note: The text gives no figure. With none, there is no limit.
    optional: true
    min: 0
  mnec_minimum_ram:
    title: Least RAM that an MNEC is taken to have before the optimisation
    source: {article: "15(3), 16(3)(d)(vii)"}
    unit: MW
    default: 50
    min: 0
  limit_loop_flows:
    title: Whether loop flows limit the optimisation
    source: {article: "16(3)(d)(viii)"}
    note: The text always limits them. Turned off, it shows what the limit costs.
    type: flag
    default: true
  nrao_tolerance:
    title: By how much the optimisation may miss a constraint
    source: {article: "16(3)(d)"}
    note: The text has no such value. Set points are rounded to a kW.
    unit: MW
    default: 0.01
    min: 0.001
    max: 1

readings:
  minimum_impact:
    source: {article: "16(3)(d)(v)"}
    reason: >-
      An action's impact is what the objective loses when it alone is left out; parallel PSTs count as
      one. An action without which a constraint fails needs no impact. Of two choices, the one with more
      actions wins only if it is better by the minimum impact for each further one.
  moved_devices:
    source: {article: "16(3)(d)(ii-iv)"}
    reason: Ranges and equal taps bind the devices that are moved. One that the grid model has outside its range, or apart from its group, may stay there.
  counting_curative_actions:
    source: {article: "16(3)(d)(vi)"}
    reason: Each topological action, PST and HVDC line counts as one. The CNECs of a contingency share its actions, so their lowest limit holds.
  mnec_allowance:
    source: {article: "15(3), 16(3)(d)(vii)"}
    reason: An MNEC may lose its whole RAM, and 50 MW where it has less than that, even if it is overloaded already.
  loop_flows:
    source: {article: "10(5), 16(3)(d)(viii)"}
    reason: >-
      The loop flow counts in the monitored direction. Where a TSO gives no threshold, it is the share of
      Fmax that the minimum RAM factor leaves, less the FRM.

inputs:
  given_curative_cap:
    title: Most curative actions for this CNEC
    source: {article: "16(3)(d)(vi)"}
    table: cnecs
    column: max_curative_actions
    optional: true
    min: 0
  given_loop_flow_threshold:
    title: Loop flow threshold that the TSO gives
    source: {article: "10(5)"}
    table: cnecs
    column: loop_flow_threshold
    unit: MW
    optional: true

rules:
  curative_cap:
    title: Most curative actions that the row may have
    source: {article: "16(3)(d)(vi)"}
    readings: [counting_curative_actions]
    per: cnec
    optional: true
    formula: first(given_curative_cap, max_curative_actions)

  curative_actions:
    title: Number of curative actions after the row's contingency
    source: {article: "16(3)(d)(vi)"}
    per: cnec
    formula: count(given(contingency) and given(action_contingency) and action_contingency == contingency, over=action)

  least_mnec_ram:
    title: Least RAM that the optimisation must leave an MNEC
    source: {article: "16(3)(d)(vii)"}
    readings: [mnec_allowance]
    per: cnec
    unit: MW
    formula: min(0, ram_before_nrao - mnec_minimum_ram)
    examples:
      - {name: it may lose its RAM, given: {ram_before_nrao: 200}, expect: 0}
      - {name: with 20 MW it may lose 50, given: {ram_before_nrao: 20}, expect: -30}
      - {name: so may an overloaded one, given: {ram_before_nrao: -100}, expect: -150}

  loop_flow_threshold:
    title: Loop flow that avoids undue discrimination
    source: {article: "10(5)"}
    readings: [loop_flows]
    per: cnec
    unit: MW
    formula: first(given_loop_flow_threshold, (1 - cnec_r_amr) * fmax - frm)
    examples:
      - {given: {cnec_r_amr: 0.7, fmax: 1000, frm: 100}, expect: 200}

  loop_flow_is_limited:
    title: Whether the row's loop flow is limited
    source: {article: "16(3)(d)(viii)"}
    per: cnec
    formula: limit_loop_flows and listed and is_cross_zonal

  highest_loop_flow:
    title: Loop flow that the optimisation may not exceed
    source: {article: "16(3)(d)(viii)"}
    per: cnec
    unit: MW
    formula: f0_all_before_nrao if f0_all_before_nrao >= loop_flow_threshold else loop_flow_threshold
    examples:
      - {given: {f0_all_before_nrao: 260, loop_flow_threshold: 200}, expect: 260}
      - {given: {f0_all_before_nrao: 120, loop_flow_threshold: 200}, expect: 200}

  loop_flow_room:
    title: By how much the optimisation may raise the loop flow
    source: {article: "16(3)(d)(viii)"}
    per: cnec
    unit: MW
    formula: highest_loop_flow - f0_all_before_nrao

checks:
  curative_cap_is_whole:
    source: {article: "16(3)(d)(vi)"}
    severity: refusal
    where: uses_actions and given(curative_cap)
    holds: floor(curative_cap) == curative_cap
    message: "`max_curative_actions` is {curative_cap}."
    remedy: Give a whole number.
  setting_within_range:
    source: {article: "16(3)(d)(ii-iii)"}
    readings: [moved_devices]
    where: uses_actions and given(action_setting)
    holds: >-
      action_setting >= first(lowest_setting, action_setting) and action_setting <= first(highest_setting, action_setting)
    message: "{action} is set to {action_setting}, outside its range."
  change_within_range:
    source: {article: "16(3)(d)(ii-iii)"}
    where: uses_actions and given(action_setting)
    holds: >-
      (not given(least_change) or action_setting - setting_before >= least_change)
      and (not given(most_change) or action_setting - setting_before <= most_change)
    tolerance: 1e-9
    message: "{action} goes from {setting_before} to {action_setting}, which is further than it may."
  parallel_psts_are_equal:
    source: {article: "16(3)(d)(iv)"}
    readings: [moved_devices]
    where: uses_actions and given(group_spread)
    holds: group_spread == 0
    message: "{action} is set to {action_setting}, and another of its group is not."
  action_has_impact:
    source: {article: "16(3)(d)(v)"}
    readings: [minimum_impact]
    where: uses_actions and action_instant != "initial"
    holds: action_is_needed or action_impact >= nrao_min_impact
    tolerance: 1e-6
    message: "{action} adds {action_impact} to the objective, and must add {nrao_min_impact}."
  curative_actions_within_cap:
    source: {article: "16(3)(d)(vi)"}
    where: uses_actions and given(curative_cap)
    holds: curative_actions <= curative_cap
    message: "{curative_actions} curative actions follow {contingency}, and at most {curative_cap} may."
  mnec_keeps_ram:
    source: {article: "16(3)(d)(vii)"}
    where: uses_actions and is_mnec
    holds: ram_nrao >= least_mnec_ram - nrao_tolerance
    message: The chosen actions leave the MNEC a RAM of {ram_nrao}, and must leave {least_mnec_ram}.
  loop_flow_within_limit:
    source: {article: "16(3)(d)(viii)"}
    where: uses_actions and loop_flow_is_limited
    holds: f0_all_in_grid <= highest_loop_flow + nrao_tolerance
    message: The chosen actions raise the loop flow to {f0_all_in_grid}, and may raise it to {highest_loop_flow}.
  closed_branch_is_unlisted:
    source: {article: "15(1), 16(4)"}
    severity: warning
    where: uses_actions and is_cnec and not in_service
    holds: fref == 0
    tolerance: 1e-6
    message: An action puts {branch} into service, where it carries {fref}. The final list was drawn up without it.
  actions_cut_off_no_power:
    source: {article: "10(7)(b)"}
    readings: [power_stays_connected]
    where: uses_actions
    holds: actions_keep_power
    message: The chosen actions cut off generation or load, or connect more.
