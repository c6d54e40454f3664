# The most that an element may carry, and the part of it that is held back.

parameters:
  voltage_for_380:
    title: Voltage used where 380 kV is published
    source: &u Published column u
    unit: kV
    default: 400
    above: 0
  voltage_for_220: {title: Voltage used where 220 kV is published, source: *u, unit: kV, default: 225, above: 0}
  frm_share:
    title: FRM as a share of Fmax
    source: &frm Published column frm
    per: tso
    default: 0.1
    min: 0
    max: 1

readings:
  published_voltage:
    source: *u
    reason: The published voltage names a level. Fmax takes 400 kV for 380, 225 kV for 220, any other level as it stands, and a power factor of 1.
  declared_values:
    source: &fmax Published column fmax
    reason: Voltage, Fmax and FRM are the TSO's to declare. Where a published one does not follow, the import keeps it in a `declared_` column, and the run uses it, with a finding.

inputs:
  imax: {title: Maximum current, source: Published column imax, symbol: "I_{max}", table: cnecs, unit: A, min: 0}
  u_ref: {title: Published voltage level, source: *u, table: cnecs, unit: kV, min: 0}
  declared_u: {title: Voltage that the published Fmax implies, source: *u, table: cnecs, unit: kV, optional: true}
  declared_fmax: {title: Published Fmax that no voltage explains, source: *fmax, table: cnecs, unit: MW, optional: true}
  declared_frm: {title: Published FRM that is not the usual share, source: *frm, table: cnecs, unit: MW, optional: true}

rules:
  u:
    title: Voltage at which Fmax is computed
    source: *u
    readings: [published_voltage, declared_values]
    symbol: U
    unit: kV
    formula: >-
      declared_u if given(declared_u)
      else voltage_for_380 if u_ref == 380
      else voltage_for_220 if u_ref == 220
      else u_ref
    examples:
      - {given: {u_ref: 380}, expect: 400}
      - {given: {u_ref: 220}, expect: 225}
      - {given: {u_ref: 750}, expect: 750}
      - {name: a transformer rated on its other side, given: {u_ref: 220, declared_u: 400}, expect: 400}

  fmax:
    title: Maximum admissible flow
    source: *fmax
    readings: [declared_values]
    symbol: F_{max}
    unit: MW
    formula: first(declared_fmax, sqrt(3) * imax * u)
    examples:
      - {given: {imax: 2000, u: 400}, expect: 1385.64, tolerance: 0.01}
      - {given: {imax: 2000, u: 400, declared_fmax: 1200}, expect: 1200}

  frm:
    title: Flow reliability margin
    source: *frm
    readings: [declared_values]
    symbol: FRM
    unit: MW
    formula: first(declared_frm, frm_share * fmax)
    examples:
      - {given: {fmax: 1400}, expect: 140}
      - {given: {fmax: 1400, declared_frm: 200}, expect: 200}

checks:
  voltage_as_published:
    source: *u
    severity: warning
    holds: not given(declared_u)
    message: The published Fmax takes {declared_u}, and the published voltage is {u_ref}. The run takes the former.
  fmax_follows:
    source: *fmax
    severity: warning
    holds: not given(declared_fmax)
    message: The published Fmax, {declared_fmax}, does not follow from Imax and the voltage. The run takes it as it is.
  frm_follows:
    source: *frm
    severity: warning
    holds: not given(declared_frm)
    message: The published FRM, {declared_frm}, is not the usual share of Fmax. The run takes it as it is.
