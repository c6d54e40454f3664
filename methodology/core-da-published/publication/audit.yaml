# What `audit` and `import` do with a day-ahead publication. The formulas are in the rule set.

# A file is of the first kind for which it has a value other than zero in one of `told_by`.
order: 1
told_by: [amr, f_total, f_ltn, r_amr]
# Of an inner list, one column is enough.
required: [imax, u_ref, fmax, frm, f0, f0_all, amr, [f_total, f_ltn], ram]
absent:
  r_amr: They are held to the target share.

# Each rule that is held against the published column of its name, where the row has `needs`.
# `or_with` names a quantity whose other usual values may explain a deviation.
# `kept_as` is the input in which the import keeps what does not follow.
relations:
  fmax:
    kept_as: declared_fmax
    or_with:
      quantity: u
      values: [400, 225, 750, 380, 220]
      kept_as: declared_u
      title: Voltage discrepancy
      cause: Fmax was computed at {value:g} kV, and the published voltage is {u_ref:g} kV
  frm:
    kept_as: declared_frm
    or_with:
      quantity: frm_share
      values: [0, 0.05, 0.1, 0.15, 0.2]
      title: Another reliability margin
      cause: FRM is {value:.0%} of Fmax
  fref: {needs: [fref_init, f_nrao]}
  f_uaf: {}
  amr: {}
  f_total: {needs: [f_ltn]}
  ram: {}

# The rule for the RAM of a limit, what it needs, and the column for the flow that uses a limit.
limits: {rule: limit_ram, required: [fmax, [f_total, f_ltn], ram], flow: f_total}

minimums:
  target:
    offered: trade_margin
    share: target_share
    title: less than {share} of Fmax
    measure: RAM + Fuaf, before long-term nominations. Derogations are not counted.
  own:
    offered: trade_margin
    share: minimum_share
    title: less than the published minimum RAM factor
    measure: The same margin, against the factor published for the CNEC, which holds its derogation.
  floor:
    offered: ram_bn
    share: ram_floor
    title: less than {share} of Fmax inside the region
    measure: RAM alone, before long-term nominations.
