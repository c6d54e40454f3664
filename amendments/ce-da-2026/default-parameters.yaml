amendment: ce-da-2026/default-parameters
title: A long gap gets the default flow-based parameters that were drawn from history
document: March 2026 text
amends: ce-da-2025

replace:
  fallback_method:
    source: {article: "22(1-3), 22(7-8)"}
    readings: [history_before_lta]
    choices:
      spanning: the rows of the time units before and after it
      default: the representative CNECs
      lta: the long-term allocated capacities, adjusted
      none: the study has no data for a fallback
    formula: >-
      "spanning" if can_be_spanned else "default" if given(default_parameters)
      else "lta" if given(lta) and timeframe == "day-ahead" else "none"
    examples:
      - {given: {can_be_spanned: true, default_parameters: true}, expect: spanning}
      - {given: {can_be_spanned: false, default_parameters: true, lta: true}, expect: default}
      - {given: {can_be_spanned: false, lta: true, timeframe: day-ahead}, expect: lta}

add:
  readings:
    history_before_lta:
      source: {article: "22(8)"}
      reason: The LTAs may serve as default parameters while they are included. They do so here when the study has no `default_parameters`.
    ntcs_in_defaults:
      source: {article: "22(7)"}
      reason: The historical RAMs are already net of the third-country NTCs. The text adapts them for limits and nominations only, yet calls them RAMbn, which Equation 20 starts from.
      default: included
      choices:
        included: nothing more comes off
        deducted: the time unit's NTCs come off as well

  tables:
    default_parameters:
      title: Initial default flow-based parameters, and the TSOs' reductions of them
      source: {article: "22(5)(c-d)"}
      per: cnec
      reads: [branch, contingency, tso]

  inputs:
    default_ptdf: {title: PTDF of the representative CNEC, source: {article: "22(5)(e)", equation: 28}, table: default_parameters, column: "ptdf_{hub}", min: -10, max: 10}
    initial_default_ram: {title: Initial RAM of the representative CNEC, source: {article: "22(5)(c)"}, table: default_parameters, column: ram, unit: MW}
    default_fmax: {title: Fmax of the representative CNEC, source: {article: "22(7)"}, table: default_parameters, column: fmax, unit: MW, above: 0}
    default_iva:
      title: Reduction of the representative CNEC for planned outages
      source: {article: "22(5)(d)"}
      symbol: IVA_{m,rep}
      table: default_parameters
      column: iva
      unit: MW
      min: 0
      default: 0
    default_justification:
      title: Justification of that reduction
      source: {article: "22(5)(d)"}
      table: default_parameters
      column: justification
      type: text
      optional: true

  procedures:
    areas_of_default_rows:
      source: {article: "2(69), 22(7)"}
      call: infer_areas
      with: {ptdf: default_ptdf}
      gives: {default_hub_area: hub_area}

  rules:
    default_ram:
      title: Intermediate default RAM
      source: {article: "22(5)(e)", equation: 28}
      symbol: RAM_{m,rep}
      per: cnec
      unit: MW
      formula: initial_default_ram - default_iva
      examples:
        - {given: {initial_default_ram: 1800, default_iva: 250}, expect: 1550}
    default_f_itcp:
      title: Margin that the third-country borders take of a representative CNEC
      source: {article: "21(1), 22(7)", equation: 20}
      per: cnec
      unit: MW
      formula: sum(positive_ptdf * ntc_deducted, over=border, where=is_itcp_border) if ntcs_in_defaults == "deducted" else 0
      examples:
        - {given: {ntcs_in_defaults: deducted, positive_ptdf: {T>A: 0.2}, ntc_deducted: {T>A: 500}, is_itcp_border: true}, expect: 100}
        - {given: {positive_ptdf: {T>A: 0.2}, ntc_deducted: {T>A: 500}, is_itcp_border: true}, expect: 0}
    default_amr:
      title: Part of the default RAM that the intraday update can withdraw as AMR
      source: {article: "22(7), 25(15)"}
      unit: MW
      formula: 0

  checks:
    time_unit_on_defaults:
      source: {article: "22(3), 22(7)"}
      severity: warning
      during: default_from_history
      holds: not has_failed
      message: "The time unit has default flow-based parameters: {failure_cause}"
    default_reduction_justified:
      source: {article: "22(5)(d)"}
      during: default_from_history
      where: default_iva > 0
      holds: given(default_justification)
      message: The reduction of {default_iva} has no justification.

  results:
    default_from_history:
      title: The intermediate default parameters, with the time unit's own limits and nominations
      source: {article: "22(7)"}
      part_of: calculation
      stand_in:
        method: default
        rows: default_parameters
        takes:
          ptdf: default_ptdf
          ram_bn: default_ram
          fmax: default_fmax
          iva: default_iva
          f_itcp: default_f_itcp
          amr: default_amr
          selected: has_failed
          hub_area: default_hub_area
        columns: [branch, tso, fmax, iva, ram_bn, f_itcp, ram_bn_ce, f_ltn, fallback, ram_da, f_aac, f_itcp_id, ram_uid, ram_id, f_atc]
        files:
          - cnecs
          - limits
          - time_units
          - cnecs_before_nominations
          - limits_before_nominations
          - allocation_constraints
          - interconnector_sets
          - ramping
          - ramped_borders
          - lta_domain
          - extended_net_positions
          - extended_maxbex
          - itcp_ntc
          - atc
          - atc_limiting_cnecs
          - atc_limiting_constraints

  reports:
    publish_default_parameters:
      report: publication
      timeframes: [day-ahead]
      source: {article: "27(2)(j), 22(5)(f)"}
      title: Intermediate default flow-based parameters
      file: default_parameters
      rows_of: default_parameters
      data: [branch, tso]
      figures: [default_ram, default_iva, default_fmax, default_ptdf]
      lacks: the study has no table `default_parameters`.
    report_default_reductions:
      report: annual
      timeframes: [day-ahead]
      source: {article: "29(4)(g), 22(5)(d)"}
      title: Reductions of the default flow-based parameters
      file: default_reductions
      rows_of: default_parameters
      where: [default_iva > 0]
      data: [branch, tso]
      figures: [initial_default_ram, default_iva, default_ram, default_justification]
      none: No study has a reduction in `default_parameters`.

coverage:
  22(5)(d-e): {as: rule, by: [default_ram, default_iva, default_reduction_justified]}
  22(7): {as: procedure, by: [default_from_history, fallback_method]}
  22(5)(f): {as: report, by: publish_default_parameters}
  29(4)(g): {as: report, by: report_default_reductions}
