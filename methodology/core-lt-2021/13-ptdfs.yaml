# Articles 8, 11(2) and 13: PTDFs of zones and virtual hubs.

parameters:
  zones_not_covered:
    title: Zones that this text does not reach
    source: {article: "1(1)"}
    default: [SEM]

readings:
  dc_sensitivities:
    source: {article: "13(1)"}
    reason: PTDFs are DC sensitivities of the post-contingency grid to one slack node, also where the flow is AC. With no slack given, it is the most connected node that all scenarios share.
  virtual_hubs:
    source: {article: "11(2)"}
    reason: An exchange over a link leaves the grid at the exporter's hub and enters at the importer's. A hub's shift key is its converter's node.
  split_area:
    source: {article: "13(1)"}
    reason: Where a contingency splits a synchronous area, its largest island is computed, and shift keys are rescaled over the nodes still connected.
  ptdf_spread:
    source: {article: "13(4)", equation: 5}
    reason: The set RZ is a misprint of BZ, the real zones, and was written for one synchronous area. The HVDC term is the magnitude of Equation 2.
    default: zones
    choices:
      zones: the spread is over the real zones of the CNEC's synchronous area, so that no choice of slack changes it
      all_zones: it is over all real zones, whatever their synchronous area
      hubs: it is over the zones and virtual hubs of the CNEC's synchronous area

tables:
  flows:
    title: Flows and PTDFs computed elsewhere, in place of grid models
    source: {article: "12(5)"}
    per: cnec
    both_directions: true
    ignores: [f0_all]

inputs:
  given_ptdf:
    title: Zone-to-slack PTDF, from the user's own grid model
    source: {article: "13(1)", equation: 3}
    table: flows
    column: ptdf_{hub}
    signed: true
    min: -10
    max: 10

procedures:
  shift_key_sensitivities:
    title: Node-to-slack PTDFs times the shift keys, weighted across the TSOs of a zone
    source: {article: "8(1), 13(1)", equation: 3}
    readings: [dc_sensitivities]
    call: sensitivities
    with: {actions: remedial_action_kinds}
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
      is_transformer: is_transformer
      reversed_in_file: reversed_in_file
  areas_without_grids:
    source: {article: "13(2)"}
    call: infer_areas
    with: {ptdf: given_ptdf}
    gives: {inferred_cnec_area: cnec_area, inferred_hub_area: hub_area}

rules:
  ptdf:
    title: Zone-to-slack PTDF
    source: {article: "13(1)", equation: 3}
    symbol: PTDF
    per: [hub, cnec]
    formula: given_ptdf if given(flows) else grid_ptdf

  ptdf_z2z:
    title: Zone-to-zone PTDF
    source: {article: "11(2), 13(3)", equation: "2 and 4"}
    symbol: PTDF_{z2z}
    per: [border, cnec]
    formula: >-
      (ptdf[exporter] - ptdf[sending_hub]) + (ptdf[receiving_hub] - ptdf[importer]) if is_hvdc
      else ptdf[exporter] - ptdf[importer]
    examples:
      - name: an AC border
        given: {ptdf: {A: 0.3, B: -0.1}, exporter: A, importer: B, is_hvdc: false}
        expect: 0.4
      - name: an HVDC border
        given:
          ptdf: {A: 0.3, B: -0.1, VA: 0.25, VB: 0.1}
          exporter: A
          importer: B
          is_hvdc: true
          sending_hub: VA
          receiving_hub: VB
        expect: 0.25

  max_z2z_ptdf:
    title: Maximum zone-to-zone PTDF
    source: {article: "13(4)", equation: 5}
    symbol: PTDF_{z2zmax}
    per: cnec
    formula: max(zone_spread, max(ptdf_z2z, over=border, where=is_hvdc, empty=0))
    examples:
      - name: the HVDC term is the larger
        given: {zone_spread: 0.04, ptdf_z2z: {A>B: -0.2, B>A: 0.2, A>C: 0.3}, is_hvdc: {A>B: true, B>A: true, A>C: false}}
        expect: 0.2
      - {name: no link, given: {zone_spread: 0.04, ptdf_z2z: 0.03, is_hvdc: false}, expect: 0.04}

  zone_spread:
    title: Largest less smallest zone-to-slack PTDF
    source: {article: "13(4)", equation: 5}
    per: cnec
    formula: max(ptdf, over=hub, where=in_spread, empty=0) - min(ptdf, over=hub, where=in_spread, empty=0)
    examples:
      - given: {ptdf: {A: 0.3, B: -0.1, VA: 0.6}, in_spread: {A: true, B: true, VA: false}}
        expect: 0.4

  in_spread:
    title: Whether the hub counts in the spread
    source: {article: "13(4)", equation: 5}
    per: [hub, cnec]
    formula: >-
      (ptdf_spread == "hubs" or is_zone)
      and (ptdf_spread == "all_zones" or (given(cnec_area) and hub_area == cnec_area))
    examples:
      - given: {is_zone: {A: true, B: true, VA: false}, hub_area: {A: main, B: island, VA: main}, cnec_area: main}
        expect: {A: true, B: false, VA: false}

  is_zone:
    title: Whether the hub is a real bidding zone
    source: {article: "11(3)"}
    per: hub
    formula: any(hub == zone, over=zone)
    examples:
      - {zones: [A], expect: {A: true, VA: false}}

  hub_area:
    title: Synchronous area of the hub
    source: {article: "13(2)"}
    per: hub
    formula: inferred_hub_area if given(flows) else grid_hub_area

  cnec_area:
    title: Synchronous area of the branch
    source: {article: "13(2)"}
    per: cnec
    optional: true
    formula: inferred_cnec_area if given(flows) else grid_cnec_area

checks:
  converter_in_area_of_its_zone:
    source: {article: "11(2)"}
    severity: refusal
    where: is_hvdc and not given(flows)
    holds: hub_area[sending_hub] == hub_area[exporter]
    message: The node of the hub {sending_hub} is not in the synchronous area of {exporter}.
    remedy: In `hvdc`, give `from_node` in the zone `from`, and `to_node` in the zone `to`.
  zone_in_region:
    source: {article: "1(1)"}
    holds: zone not in zones_not_covered
    message: "{zone} is not part of the region under this text."
  single_slack:
    source: {article: "13(2)"}
    holds: all(all(hub_area == hub_area[zone], over=hub), over=zone)
    message: The hubs lie in several synchronous areas, each with its own slack, and the text has one slack node.
  contingency_keeps_area_whole:
    source: {article: "13(1)"}
    readings: [split_area]
    severity: warning
    where: not given(flows)
    holds: not splits_area
    message: Contingency {contingency} splits the synchronous area. Its largest island is computed.
  direction_as_in_file:
    source: {article: "7(1)"}
    severity: warning
    where: not given(flows)
    holds: not reversed_in_file
    message: "`direct` runs from {node_1} to {node_2}, against the order of the nodes in the identifier."
