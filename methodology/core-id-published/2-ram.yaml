# From Fmax to the RAM: what the allocated flows and validation leave.

parameters:
  target_share:
    title: Share of Fmax that is due to cross-zonal trade
    source: &target Regulation (EU) 2019/943, Article 16(8)
    default: 0.7
    min: 0
    max: 1
  ram_floor:
    title: Share of Fmax that the day-ahead domain keeps for the region, as a yardstick
    source: Published day-ahead domain, column amr
    per: tso
    default: 0.2
    min: 0
    max: 1
  r_amr:
    title: Minimum RAM factor, to ask what one would do
    source: *target
    symbol: R_{amr}
    per: tso
    optional: true
    min: 0
    max: 1

readings:
  no_intraday_minimum:
    source: &ram Published column ram
    reason: The publication has no adjustment for a minimum, and a RAM may be negative. With `r_amr` set, the RAM is lifted until it and the flows of all exchanges make that share of Fmax.

inputs:
  fref: {title: Flow with the exchanges already allocated, source: Published column fref, symbol: "F_{ref}", table: cnecs, unit: MW}
  f0: {title: Flow without exchanges inside the region, source: Published column fcore, symbol: "F_{0,Core}", table: cnecs, unit: MW}
  f0_all: {title: Flow without any exchange, source: Published column fall, symbol: "F_{0,all}", table: cnecs, unit: MW}
  cva: {title: Coordinated validation adjustment, source: Published column cva, symbol: CVA, table: cnecs, unit: MW, default: 0}
  iva: {title: Individual validation adjustment, source: Published column iva, symbol: IVA, table: cnecs, unit: MW, default: 0}

rules:
  f_uaf:
    title: Flow of exchanges outside the region
    source: Published column fuaf
    symbol: F_{uaf}
    unit: MW
    formula: f0 - f0_all
    examples:
      - {given: {f0: 300, f0_all: 180}, expect: 120}

  amr:
    title: Adjustment for a minimum RAM, if one is set
    source: *ram
    readings: [no_intraday_minimum]
    symbol: AMR
    unit: MW
    formula: max(r_amr * fmax - f_uaf - (fmax - frm - f0), 0) if given(r_amr) else 0
    examples:
      - {name: as published, given: {fmax: 1000, frm: 50, f0: 500, f_uaf: 100}, expect: 0}
      - {given: {r_amr: 0.7, fmax: 1000, frm: 50, f0: 500, f_uaf: 100}, expect: 150}

  ram:
    title: Remaining available margin
    source: *ram
    symbol: RAM
    unit: MW
    formula: fmax - frm - fref + amr - cva - iva
    examples:
      - {given: {fmax: 1000, frm: 50, fref: 600, amr: 0, iva: 100}, expect: 250}
      - {name: an overload, given: {fmax: 1000, frm: 50, fref: 1100, amr: 0}, expect: -150}

  ram_bv:
    title: RAM before validation
    source: *ram
    symbol: RAM_{bv}
    unit: MW
    formula: ram + cva + iva
    examples:
      - {given: {ram: 250, iva: 100}, expect: 350}

  open_margin:
    title: Margin still open, with that of trade outside the region
    source: *target
    unit: MW
    formula: ram + f_uaf
    examples:
      - {given: {ram: 250, f_uaf: 120}, expect: 370}

  trade_margin:
    title: Margin for all trade, with what the region has already allocated
    source: *target
    unit: MW
    formula: open_margin + (fref - f0)
    examples:
      - {given: {open_margin: 370, fref: 600, f0: 300}, expect: 670}

checks:
  target_left:
    source: *target
    severity: info
    holds: open_margin >= target_share * fmax
    tolerance: 1e-6
    message: RAM and Fuaf make {open_margin}, less than {target_share} of the Fmax of {fmax}.
  target_met:
    source: *target
    severity: info
    holds: trade_margin >= target_share * fmax
    tolerance: 1e-6
    message: With what is already allocated, trade gets {trade_margin}, less than {target_share} of the Fmax of {fmax}.
  floor_left:
    source: *ram
    severity: info
    holds: ram >= ram_floor * fmax
    tolerance: 1e-6
    message: The RAM is {ram}, less than {ram_floor} of the Fmax of {fmax}.
