# Synthetic: no such amendment has been proposed.
amendment: larger-frm
title: No FRM is below a share of Fmax
amends: core-lt-2021
add:
  parameters:
    least_frm_share:
      title: Least share of Fmax that is kept as FRM
      source: Invented, Article 1
      default: 0.15
replace:
  frm:
    source: Invented, Article 2
    formula: max(first(declared_frm, 0), least_frm_share * fmax)
