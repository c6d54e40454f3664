# `flowledger import` puts this file in a study whose RAMs it takes as they stand.
amendment: as-published
title: Each RAM is taken as published, and not computed from its terms
amends: core-id-published

replace:
  ram: {source: Published column ram, formula: published_ram, examples: []}
  limit: {column: published_ram}
  limit_ram: {formula: limit, examples: []}
  calculation:
    title: The published PTDFs and RAMs
    cnecs: [branch, contingency, tso, selected, ram, eic, record, ptdf]

repeal: [voltage_as_published, fmax_follows, frm_follows, target_left, target_met, floor_left]

add:
  checks:
    no_minimum_without_terms:
      source: Published column ram
      severity: refusal
      holds: not given(r_amr)
      message: "`r_amr` is set, and this study has only RAMs, with none of the terms that a minimum acts on."
      remedy: Import a publication that has Fmax, FRM and the flows, without `--as-published`.
