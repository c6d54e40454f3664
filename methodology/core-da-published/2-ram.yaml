# From Fmax to the RAM: the flows, the minimum, validation and long-term nominations.

parameters:
  target_share:
    title: Share of Fmax that is due to cross-zonal trade
    source: &target Regulation (EU) 2019/943, Article 16(8)
    default: 0.7
    min: 0
    max: 1
  r_amr:
    title: Minimum RAM factor, in place of the one published for each CNEC
    source: &factor Published column minRamFactor
    symbol: R_{amr}
    per: tso
    optional: true
    min: 0
    max: 1
  ram_floor:
    title: Share of Fmax that is due to trade inside the region
    source: &amr Published column amr
    per: tso
    default: 0.2
    min: 0
    max: 1

readings:
  own_factor:
    source: *factor
    reason: A CNEC's published factor holds its derogation or action plan, and is taken on trust. With none published, it is the target share.
  nominations_as_trade:
    source: *target
    reason: Long-term nominations are cross-zonal trade, so a minimum is measured on the margin before them and after validation.
  no_floor_after_nominations:
    source: &ram Published column ram
    reason: Validation and nominations come off in full. No floor is applied after them.

inputs:
  fref_init: {title: Reference flow before remedial actions, source: Published column frefInit, table: cnecs, unit: MW, optional: true}
  f_nrao: {title: Relief from non-costly remedial actions, source: Published column fnrao, table: cnecs, unit: MW, optional: true}
  published_fref: {title: Reference flow as published, source: &fref Published column fref, table: cnecs, unit: MW, optional: true}
  f0: {title: Flow without exchanges inside the region, source: Published column fcore, symbol: "F_{0,Core}", table: cnecs, unit: MW}
  f0_all: {title: Flow without any exchange, source: Published column fall, symbol: "F_{0,all}", table: cnecs, unit: MW}
  published_r_amr: {title: Minimum RAM factor as published, source: *factor, table: cnecs, optional: true, min: 0}
  lta_margin: {title: Margin added for long-term allocations, source: Published column ltaMargin, table: cnecs, unit: MW, default: 0}
  cva: {title: Coordinated validation adjustment, source: Published column cva, symbol: CVA, table: cnecs, unit: MW, default: 0}
  iva: {title: Individual validation adjustment, source: Published column iva, symbol: IVA, table: cnecs, unit: MW, default: 0}
  published_f_ltn: {title: Flow of long-term nominations as published, source: &fltn Published column fltn, table: cnecs, unit: MW, optional: true}
  published_f_total: {title: Flow after long-term nominations as published, source: &total Published column ftotalLtn, table: cnecs, unit: MW, optional: true}

rules:
  fref:
    title: Reference flow after remedial actions
    source: *fref
    symbol: F_{ref}
    unit: MW
    optional: true
    formula: first(fref_init - f_nrao, published_fref)
    examples:
      - {given: {fref_init: 500, f_nrao: 30}, expect: 470}

  f_uaf:
    title: Flow of exchanges outside the region
    source: Published column fuaf
    symbol: F_{uaf}
    unit: MW
    formula: f0 - f0_all
    examples:
      - {given: {f0: 300, f0_all: 420}, expect: -120}

  minimum_share:
    title: Minimum RAM factor of the CNEC
    source: *factor
    readings: [own_factor]
    per: cnec
    formula: first(r_amr, published_r_amr, target_share)
    examples:
      - {name: a derogation, given: {published_r_amr: 0.4}, expect: 0.4}
      - {name: what if, given: {published_r_amr: 0.4, r_amr: 0.8}, expect: 0.8}
      - {name: none published, expect: 0.7}

  amr:
    title: Adjustment for minimum RAM
    source: *amr
    symbol: AMR
    unit: MW
    formula: >-
      max(minimum_share * fmax - f_uaf - (fmax - frm - f0),
      ram_floor * fmax - (fmax - frm - f0), 0)
    examples:
      - {name: enough margin, given: {fmax: 1000, frm: 100, f0: 100, f_uaf: 0}, expect: 0}
      - {name: outside trade counts, given: {fmax: 1000, frm: 100, f0: 500, f_uaf: 100}, expect: 200}
      - {name: the floor decides, given: {fmax: 1000, frm: 100, f0: 850, f_uaf: 600}, expect: 150}

  f_ltn:
    title: Flow of long-term nominations
    source: *fltn
    symbol: F_{LTN}
    unit: MW
    formula: first(published_f_ltn, published_f_total - f0)
    examples:
      - {given: {published_f_ltn: 20, published_f_total: 321, f0: 300}, expect: 20}
      - {name: only the total is published, given: {published_f_total: 321, f0: 300}, expect: 21}

  f_total:
    title: Flow after long-term nominations
    source: *total
    unit: MW
    formula: f0 + f_ltn
    examples:
      - {given: {f0: 300, f_ltn: -20}, expect: 280}

  ram:
    title: Remaining available margin
    source: *ram
    readings: [no_floor_after_nominations]
    symbol: RAM
    unit: MW
    formula: fmax - frm - f_total + amr + lta_margin - cva - iva
    examples:
      - {given: {fmax: 1000, frm: 100, f_total: 520, amr: 200}, expect: 580}
      - {given: {fmax: 1000, frm: 100, f_total: 520, amr: 200, lta_margin: 5, cva: 30, iva: 400}, expect: 155}

  ram_bn:
    title: RAM after validation and before long-term nominations
    source: *ram
    symbol: RAM_{bn}
    unit: MW
    formula: ram + f_ltn
    examples:
      - {given: {ram: 580, f_ltn: 20}, expect: 600}

  ram_bv:
    title: RAM before validation
    source: *ram
    symbol: RAM_{bv}
    unit: MW
    formula: ram_bn + cva + iva
    examples:
      - {given: {ram_bn: 170, cva: 30, iva: 400}, expect: 600}

  trade_margin:
    title: Margin for trade inside and outside the region
    source: *target
    readings: [nominations_as_trade]
    unit: MW
    formula: ram_bn + f_uaf
    examples:
      - {given: {ram_bn: 600, f_uaf: 100}, expect: 700}

checks:
  target_met:
    source: *target
    severity: info
    holds: trade_margin >= target_share * fmax
    tolerance: 1e-6
    message: Trade gets {trade_margin}, less than {target_share} of the Fmax of {fmax}.
  minimum_met:
    source: *factor
    severity: warning
    holds: trade_margin >= minimum_share * fmax
    tolerance: 1e-6
    message: Validation leaves trade {trade_margin}, less than the CNEC's own {minimum_share} of the Fmax of {fmax}.
  floor_met:
    source: *amr
    severity: warning
    holds: ram_bn >= ram_floor * fmax
    tolerance: 1e-6
    message: Validation leaves the region {ram_bn}, less than {ram_floor} of the Fmax of {fmax}.
