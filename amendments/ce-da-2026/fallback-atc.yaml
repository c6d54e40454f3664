amendment: ce-da-2026/fallback-atc
title: The fallback ATCs start from zero on the final RAM, and those of an earlier run may stand in
document: March 2026 text
amends: ce-da-2025

replace:
  atc_start:
    source: {article: "24(5)(a)", equation: 29}
    formula: 0
    examples:
      - {expect: 0}

  atc_ram:
    source: {article: "24(3)(b)"}
    formula: ram

  own_limit_ram:
    source: {article: "24(3)(b-c)"}
    formula: limit_ram

  further_ram:
    source: {article: "24(3)(b), 24(3)(d)"}
    formula: further_ram_final

  atc_method:
    source: {article: "24(5-7)"}
    formula: '"lta" if extended_lta else "earlier" if given(earlier_atc) and any(given(earlier_mw), over=border) else "iteration"'
    examples:
      - {given: {extended_lta: true}, expect: lta}
      - {given: {extended_lta: false, earlier_atc: true, earlier_mw: 500}, expect: earlier}

  atc_extracted:
    source: {article: "24(5)(b)(vii)"}
    readings: []
    formula: atc_rounded
    examples:
      - {name: nominations are in the RAM already, given: {atc_rounded: 309, ltn: 250}, expect: 309}

  atc_before_ramping:
    source: {article: "24(5)(c), 24(7)(b)"}
    formula: earlier_capped if atc_method == "earlier" else atc_within_sets

  atc:
    source: {article: "24(4)(a), 24(7)"}
    formula: >-
      0 if not has_atc else atc_from_lta if atc_method == "lta"
      else atc_from_earlier if atc_method == "earlier" else atc_within_constraints

  atcs_fit_cnec:
    source: {article: "24(5)"}
    severity: error
    note: null

repeal: [atc_covers_nomination]

add:
  readings:
    earlier_atcs:
      source: {article: "24(7)"}
      reason: >-
        A time unit uses the earlier ATCs if the study gives them for it. They are before nominations. A border under
        several constraints takes the smallest of its proportional parts. Point (b) puts ramps before the nominations too,
        so what is offered can change by more than a ramp.

  tables:
    earlier_atc:
      title: ATCs of an earlier run on default parameters, before nominations
      source: {article: "24(7)"}
      per: border

  inputs:
    earlier_mw:
      title: ATC of the earlier run
      source: {article: "24(7)"}
      table: earlier_atc
      column: mw
      unit: MW
      min: 0
      optional: true
      required: true

  rules:
    earlier_cap:
      title: Smallest limit on the zone's net position or on the link
      source: {article: "24(7)(a-b)"}
      per: constraint
      unit: MW
      optional: true
      column: false
      formula: >-
        max(further_ram_bn_ce if set_is_row or not given(limit)
        else min(limit_ram_bn_ce, first(further_ram_bn_ce, limit_ram_bn_ce)), 0)

    earlier_total:
      title: What the earlier ATCs use of that limit
      source: {article: "24(7)(a-b)"}
      per: constraint
      unit: MW
      column: false
      formula: sum(atc_limit_positive_ptdf * earlier_mw, over=border, where=has_atc)

    earlier_set_cap:
      title: What third-country NTCs leave of the limit on the set
      source: {article: "24(7)(b)"}
      per: constraint
      unit: MW
      optional: true
      column: false
      formula: max(set_limit - sum(ntc_deducted, over=border, where=in_set), 0)

    earlier_set_total:
      title: What the earlier ATCs use of it
      source: {article: "24(7)(b)"}
      per: constraint
      unit: MW
      column: false
      formula: sum(earlier_mw, over=border, where=shares_set)

    earlier_factor:
      title: Share of the earlier ATC that the constraints of this run leave
      source: {article: "24(7)(a-b)"}
      readings: [earlier_atcs]
      per: border
      formula: >-
        min(min(earlier_cap / earlier_total, over=constraint, where=atc_limit_positive_ptdf > 0 and given(earlier_cap) and earlier_total > earlier_cap, empty=1),
        min(earlier_set_cap / earlier_set_total, over=constraint, where=shares_set and earlier_set_total > earlier_set_cap, empty=1))
      examples:
        - given: {earlier_mw: {A>B: 600, A>C: 200, B>A: 900}, has_atc: true, atc_limit_positive_ptdf: {A>B: 1, A>C: 1, B>A: 0}, earlier_cap: 400, shares_set: false}
          expect: {A>B: 0.5, A>C: 0.5, B>A: 1}

    earlier_capped:
      title: Earlier ATC within the limits of this run
      source: {article: "24(7)(a-b)"}
      per: border
      unit: MW
      formula: floor(earlier_mw * earlier_factor + whole_mw_tolerance) if has_atc else 0
      examples:
        - {given: {has_atc: true, earlier_mw: 601, earlier_factor: 0.5}, expect: 300}

    atc_from_earlier:
      title: Earlier ATC within the constraints of this run, less nominations
      source: {article: "24(7)"}
      readings: [atc_not_negative]
      per: border
      unit: MW
      formula: floor(max(atc_within_constraints - ltn, 0) + whole_mw_tolerance)
      examples:
        - {given: {atc_within_constraints: 300, ltn: 120}, expect: 180}
        - {name: never under zero, given: {atc_within_constraints: 100, ltn: 120}, expect: 0}

coverage:
  24(7): {as: rule, by: [atc_from_earlier, earlier_capped, earlier_factor]}
