# Articles 11 and 14: the initial PTDFs and reference flow, and zone-to-zone PTDFs.

readings:
  ptdf_spread:
    source: {article: "11(5)", equation: 5}
    reason: Each synchronous area has its own slack, and a spread across areas would change with it.
    default: area
    choices:
      area: the spread is over the zones and external hubs of the CNEC's synchronous area
      all: it is over all of them, as the equation is written
  equation_5_of_2025:
    source: {article: "11(5)", equation: 5}
    reason: The tracked changes rewrite the terms of this equation and do not show its earlier form. Both versions use the later one.

tables:
  flows:
    title: Flows and PTDFs computed elsewhere, in place of grid models
    source: {article: "14(3)"}
    per: cnec
    both_directions: true

inputs:
  given_ptdf:
    title: Zone-to-slack PTDF, from the user's own grid model
    source: {article: "11(3)", equation: 3}
    table: flows
    column: ptdf_{hub}
    signed: true
    min: -10
    max: 10
  given_fref:
    title: Reference flow, from the user's own load flow
    source: {article: "11(6)"}
    table: flows
    column: fref
    unit: MW
    signed: true
  given_load_flow:
    title: Load flow that the user's values came from
    source: {article: "11(6)"}
    table: flows
    column: load_flow
    choices: [ac, ac_no_q_limits, dc_with_losses, dc]
    default: dc

procedures:
  areas_without_grids:
    source: {article: "2(69), 12(5)"}
    call: infer_areas
    with: {ptdf: given_ptdf}
    gives: {inferred_cnec_area: cnec_area, inferred_hub_area: hub_area}

rules:
  ptdf_init:
    title: Zone-to-slack PTDF before remedial actions
    source: {article: "11(3), 14(3)", equation: 3}
    symbol: PTDF_{init}
    per: [hub, cnec]
    formula: given_ptdf if given(flows) else grid_ptdf
    examples:
      - {given: {flows: true, given_ptdf: {A: 0.3, B: -0.1}}, expect: {A: 0.3, B: -0.1}}

  fref_init:
    title: Reference flow before remedial actions
    source: {article: "11(6), 14(3)"}
    symbol: F_{ref,init}
    per: cnec
    unit: MW
    formula: given_fref if given(flows) else grid_fref

  load_flow:
    title: Load flow behind the reference flow
    source: {article: "11(6)"}
    per: cnec
    choices: [ac, ac_no_q_limits, dc_with_losses, dc]
    formula: given_load_flow if given(flows) else grid_load_flow

  z2z_ptdf:
    title: Zone-to-zone PTDF
    source: {article: "11(4), 12(2)", equation: "4 and 7"}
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
        given: {ptdf: {A: 0.3, B: -0.1, VA: 0.25, VB: 0.1}, exporter: A, importer: B, is_hvdc: true, sending_hub: VA, receiving_hub: VB}
        expect: 0.25

  positive_ptdf:
    title: Positive zone-to-zone PTDF
    source: {article: "21(1), 23(2)", equation: 31}
    symbol: pPTDF_{z2z}
    per: [border, cnec]
    formula: max(0, z2z_ptdf)
    examples:
      - {given: {z2z_ptdf: {A>B: 0.4, B>A: -0.4}}, expect: {A>B: 0.4, B>A: 0}}

  max_z2z_ptdf:
    title: Maximum zone-to-zone PTDF
    source: {article: "11(5)", equation: 5}
    readings: [equation_5_of_2025]
    symbol: PTDF_{z2zmax}
    per: cnec
    formula: >-
      max(ptdf_init, over=hub, where=in_spread, empty=0) - min(ptdf_init, over=hub, where=in_spread, empty=0)
      + sum(abs(ptdf_init[from_hub] - ptdf_init[to_hub]), over=link, where=has_internal_hubs)
    examples:
      - name: the links add to the spread
        given:
          ptdf_init: {A: 0.02, B: -0.01, VA: 0.05, VB: 0.01, WA: -0.01, WB: 0}
          in_spread: {A: true, B: true, VA: false, VB: false, WA: false, WB: false}
          from_hub: {V: VA, W: WA}
          to_hub: {V: VB, W: WB}
          has_internal_hubs: true
        expect: 0.08

  in_spread:
    title: Whether the hub counts in the spread
    source: {article: "11(5)", equation: 5}
    per: [hub, cnec]
    formula: not is_internal_hub and (ptdf_spread == "all" or (given(cnec_area) and hub_area == cnec_area))
    examples:
      - given: {is_internal_hub: {A: false, B: false, VA: true}, hub_area: {A: main, B: island, VA: main}, cnec_area: main}
        expect: {A: true, B: false, VA: false}

  hub_area:
    title: Synchronous area of the hub
    source: {article: "2(69)"}
    per: hub
    formula: inferred_hub_area if given(flows) else grid_hub_area

  cnec_area:
    title: Synchronous area of the branch
    source: {article: "2(69)"}
    per: cnec
    optional: true
    formula: inferred_cnec_area if given(flows) else grid_cnec_area

checks:
  reference_flow_is_dc:
    source: {article: "11(6)"}
    holds: load_flow == "dc"
    message: The reference flow comes from the load flow {load_flow}, and the text asks for DC.
  single_slack:
    source: {article: "2(69)"}
    holds: all(all(hub_area == hub_area[zone], over=hub), over=zone)
    message: The hubs lie in several synchronous areas, each with its own slack, and the text has one slack node.
