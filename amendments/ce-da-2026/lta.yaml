amendment: ce-da-2026/lta
title: Long-term allocated capacity is included only by the extended domain, never by a margin
document: March 2026 text
amends: ce-da-2025

repeal:
  - lta_inclusion
  - lta_margin_formulas
  - validation_under_lta_margin
  - given_lta_margin
  - lta_by_margin
  - f_lta_max
  - lta_margin
  - largest_validation
  - limit_lta_margin
  - limit_largest_validation
  - lta_margin_has_lta
  - lta_included_once
  - validation_leaves_lta
  - limit_validation_leaves_lta

replace:
  extended_lta:
    source: {article: "18(1a)"}
    formula: given(lta)
    examples:
      - {given: {lta: true}, expect: true}
      - {given: {}, expect: false}

  limit_f_lta_max:
    source: {article: "18(1)(a)"}
    readings: []

  included_lta_margin:
    source: {article: "25(15)"}
    formula: 0

  ram_bv:
    source: {article: "19(1)(d)", equation: 16}
    formula: fmax - frm - f0 + amr
    examples:
      - {given: {fmax: 1000, frm: 100, f0: 500, amr: 200}, expect: 600}

  limit_ram_bv:
    source: {article: "18(2)(c-e), 19(1)(d)", equation: 16}
    formula: limit
    examples:
      - {given: {limit: 330}, expect: 330}

  cva:
    source: {article: "20(4)"}
    formula: asked_cva
    examples:
      - {given: {asked_cva: 180}, expect: 180}

  iva:
    source: {article: "20(21)"}
    formula: first(given_iva, 0)
    examples:
      - {given: {given_iva: 100}, expect: 100}

  limit_iva:
    source: {article: "20(24)"}
    formula: given_limit_iva
    examples:
      - {given: {given_limit_iva: 100}, expect: 100}

coverage:
  18(1)(margin): {as: not_computable, reason: The paragraphs on the LTA margin are deleted.}
  20(28): {as: not_computable, reason: Deleted.}
