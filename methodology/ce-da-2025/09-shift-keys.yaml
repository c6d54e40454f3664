# Articles 9 and 11(3): shift keys, and the PTDFs that they give on a grid model.

readings:
  dc_sensitivities:
    source: {article: "11(3)"}
    reason: PTDFs are DC sensitivities of the post-contingency grid to one slack node. With no slack given, it is the most connected node that all scenarios share.
  split_area:
    source: {article: "11(3)"}
    reason: Where a contingency splits a synchronous area, its largest island is computed, and shift keys are rescaled over the nodes still connected.
  keys_of_external_hubs:
    source: {article: "9(8)"}
    reason: An external hub with rows in `gsk` has that key, as one for both DC and AC lines must. Otherwise its converters share it by their capacity, or it is the adjacent zone's key, or else that zone's positive injections.
  positive_injections:
    source: {article: "9(8)(b), 17(3)"}
    reason: A positive injection is what a generator, a battery or a negative load feeds in according to the grid file. The load at its node is not deducted.

tables:
  external_hubs:
    title: Converters and adjacent zones that the external hubs stand for
    source: {article: "9(8)"}
    readings: [keys_of_external_hubs, positive_injections]
    reads: [hub, node, capacity, zone]

procedures:
  shift_key_sensitivities:
    title: Node-to-slack PTDFs times the shift keys, weighted across the TSOs of a zone
    source: {article: "9(7-8), 11(3)", equation: 3}
    readings: [dc_sensitivities]
    call: sensitivities
    gives:
      grid_ptdf: ptdf
      grid_in_service: in_service
      grid_cnec_area: cnec_area
      grid_hub_area: hub_area
      splits_area: splits_area
      node_1: node_1
      node_2: node_2
      nominal_1: nominal_1
      nominal_2: nominal_2
      reversed_in_file: reversed_in_file
    examples:
      - name: in a triangle, the nodes A and B have PTDFs of 1/3 and -1/3 on the line between them
        given: {reactances: {A-B: 10, B-C: 10, A-C: 10}, slack: C, branch: A-B, gsk: {Y: {A: 0.8, B: 0.2}, Z: {B: 0.3, C: 0.7}}}
        expect: {ptdf: {Y: 0.2, Z: -0.1}}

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
