# What `audit` and `import` do with an intraday publication. The day-ahead file explains the keys.

order: 2
told_by: [fref]
required: [imax, u_ref, fmax, frm, fref, f0, f0_all, ram]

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
    or_with: {quantity: frm_share, values: [0, 0.05, 0.1, 0.15, 0.2], title: Another reliability margin, cause: "FRM is {value:.0%} of Fmax"}
  f_uaf: {}
  ram: {}

limits: {rule: limit_ram, required: [fmax, fref, ram], flow: fref}

caveat: >-
  An intraday domain is what earlier markets left, and no adjustment lifts it to a minimum.
  These shares are yardsticks, and a row under one has not thereby broken a rule.
minimums:
  target:
    offered: open_margin
    share: target_share
    title: less than {share} of Fmax
    measure: RAM + Fuaf.
  with_allocated:
    offered: trade_margin
    share: target_share
    title: less than {share} of Fmax, counting what is already allocated
    measure: RAM + Fuaf + (Fref − F0), where the last term is the flow of the region's earlier trade.
  floor:
    offered: ram
    share: ram_floor
    title: less than {share} of Fmax inside the region
    measure: RAM alone.
