# Articles 4 and 5: the reliability margin, and Fmax from the reference voltage.

parameters:
  new_element_frm:
    title: FRM of a CNEC that has none, as a share of Fmax
    source: {article: "4(2)"}
    default: 0.1
    min: 0
    max: 1
  reference_voltage_tolerance:
    title: How far the reference voltage may be from the nominal one without a warning
    source: {article: "5(1)(d)"}
    default: 0.2
    min: 0

readings:
  blank_frm:
    source: {article: "4(1)"}
    reason: A CNEC with no FRM gets 10% of Fmax, as in the day-ahead rules that the article refers to.

inputs:
  imax:
    title: Maximum admissible current
    source: {article: "5(1)"}
    symbol: I_{max}
    table: cnecs
    unit: A
    above: 0
    unit_needed_below: 20
  u_ref:
    title: Reference voltage
    source: {article: "5(1)(d)"}
    symbol: U_{ref}
    table: cnecs
    unit: kV
    above: 0
    max: 1500
  declared_frm:
    title: FRM taken over from the day-ahead time frame
    source: {article: "4(1)"}
    table: cnecs
    column: frm
    unit: MW
    min: 0
    optional: true

rules:
  frm:
    title: Flow reliability margin
    source: {article: "4(1-2)"}
    readings: [blank_frm]
    symbol: FRM
    per: cnec
    unit: MW
    formula: first(declared_frm, new_element_frm * fmax)
    examples:
      - {name: a known element, given: {declared_frm: 81, fmax: 1000}, expect: 81}
      - {name: a new element, given: {fmax: 1000, new_element_frm: 0.1}, expect: 100}
      - {name: zero is a value, given: {declared_frm: 0, fmax: 1000}, expect: 0}

  fmax:
    title: Maximum admissible flow
    source: {article: "5(1)(d)", equation: 1}
    symbol: F_{max}
    per: cnec
    unit: MW
    formula: sqrt(3) * imax * u * cos_phi
    examples:
      - {given: {imax: 2000, u: 400, cos_phi: 1}, expect: 1385.6406, tolerance: 1e-4}

  u:
    title: Voltage in Fmax
    source: {article: "5(1)(d)"}
    symbol: U
    per: cnec
    unit: kV
    formula: u_ref

  cos_phi:
    title: Power factor in Fmax
    source: {article: "5(1)(d)"}
    symbol: \cos\varphi
    per: cnec
    formula: 1

checks:
  frm_is_part_of_fmax:
    source: {article: "4(2)"}
    where: given(declared_frm)
    holds: declared_frm <= fmax
    message: The FRM of {declared_frm} is more than the Fmax of {fmax}.
  reference_voltage_fits_grid:
    source: {article: "5(1)(d)"}
    severity: warning
    where: not given(flows)
    holds: min(abs(u_ref / nominal_1 - 1), abs(u_ref / nominal_2 - 1)) <= reference_voltage_tolerance
    message: The reference voltage is {u_ref}, and the grid model has {nominal_1} and {nominal_2} at the two ends.
