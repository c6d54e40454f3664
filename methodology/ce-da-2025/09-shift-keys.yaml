# Articles 9 and 11(3): shift keys, and the PTDFs that they give on a grid model.

parameters:
  initial_action_kinds:
    title: Kinds of remedial action that are applied as they stand
    source: {article: "10(5), 16(2)"}
    choices: [open, close, pst, tap]
    default: []

readings:
  dc_sensitivities:
    source: {article: "11(3)"}
    reason: PTDFs are DC sensitivities of the post-contingency grid to one slack node. With no slack given, it is the most connected node that all scenarios share.
  split_area:
    source: {article: "11(3)"}
    reason: Where a contingency splits a synchronous area, its largest island is computed, and shift keys are rescaled over the nodes still connected.

procedures:
  shift_key_sensitivities:
    title: Node-to-slack PTDFs times the shift keys, weighted across the TSOs of a zone
    source: {article: "9(7), 11(3)", equation: 3}
    readings: [dc_sensitivities]
    call: sensitivities
    with: {actions: initial_action_kinds}
    gives:
      grid_ptdf: ptdf
      grid_in_service: in_service
      grid_cnec_area: cnec_area
      grid_hub_area: hub_area
      splits_area: splits_area
      node_1: node_1
      node_2: node_2
      reversed_in_file: reversed_in_file

checks:
  contingency_keeps_area_whole:
    source: {article: "11(3)"}
    readings: [split_area]
    severity: warning
    where: not given(flows)
    holds: not splits_area
    message: Contingency {contingency} splits the synchronous area. Its largest island is computed.
  direction_as_in_file:
    source: {article: "5(1)"}
    severity: warning
    where: not given(flows)
    holds: not reversed_in_file
    message: "`direct` runs from {node_1} to {node_2}, against the order of the nodes in the identifier."
