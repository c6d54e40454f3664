# Articles 4 and 5: the reliability margin, and Fmax from the AC voltage and power factor.

parameters:
  new_element_frm:
    title: FRM of a new element, as a share of Fmax
    source: {article: "4(3)"}
    default: 0.1
    min: 0
    max: 1
  voltage_floor:
    title: Lowest voltage counted, as a share of the reference voltage
    source: {article: "5(2)"}
    default: 0.95
    min: 0
    max: 2
  cos_phi_floor:
    title: Lowest power factor counted
    source: {article: "5(2)"}
    default: 0.95
    min: 0
    max: 1
  no_flow_tolerance:
    title: Apparent power under which nothing flows, so that noise sets no power factor
    source: {article: "5(2)"}
    unit: MVA
    default: 0.01
    min: 0
  reference_voltage_tolerance:
    title: How far the reference voltage may be from the nominal or the average one without a warning
    source: {article: "5(2)"}
    default: 0.2
    min: 0

readings:
  blank_frm:
    source: {article: "4(3)"}
    reason: A CNEC with no FRM is a new element.
  voltage_state:
    source: {article: "5(2)"}
    reason: The text does not say which state's voltage and power factor count.
    default: contingency
    choices:
      contingency: those of the CNEC's own contingency state
      base_case: those of the base case, for every CNEC on the branch
  voltage_fallback:
    source: {article: "5(2)"}
    reason: The text falls back to the reference voltage for a whole grid model, yet load flows fall back one contingency at a time.
    default: state
    choices:
      state: only the states that needed a fallback load flow, and rows that give no voltage
      scenario: every CNEC of a scenario in which any state needed one
  power_factor_at_an_end:
    source: {article: "5(2)"}
    reason: At one end the power factor is |P| / |S|, and 1 where nothing flows.
  unstated_side:
    source: {article: "5(2)"}
    reason: With no side given, Imax belongs to the side whose nominal voltage is nearer the reference voltage.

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
    source: {article: "5(2)"}
    symbol: U_{ref}
    table: cnecs
    unit: kV
    above: 0
    max: 1500
  declared_frm:
    title: FRM taken over from the day-ahead time frame
    source: {article: "4(2)"}
    table: cnecs
    column: frm
    unit: MW
    min: 0
    optional: true
  declared_side:
    title: Transformer side that Imax and the reference voltage belong to
    source: {article: "5(2)"}
    table: cnecs
    column: side
    optional: true
  given_u_avg:
    title: Average voltage, from the user's own load flow
    source: {article: "5(2)"}
    table: flows
    column: u_avg
    unit: kV
    above: 0
    max: 1500
    optional: true
  given_cos_phi_avg:
    title: Average power factor, from the user's own load flow
    source: {article: "5(2)"}
    table: flows
    column: cos_phi_avg
    min: 0
    max: 1
    optional: true

rules:
  frm:
    title: Flow reliability margin
    source: {article: "4(2-3)"}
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
    source: {article: "5(2)", equation: 1}
    symbol: F_{max}
    per: cnec
    unit: MW
    formula: sqrt(3) * imax * u * cos_phi
    examples:
      - {given: {imax: 2000, u: 400, cos_phi: 0.95}, expect: 1316.3586, tolerance: 1e-4}

  u:
    title: Voltage in Fmax
    source: {article: "5(2)"}
    symbol: U
    per: cnec
    unit: kV
    formula: max(u_avg, voltage_floor * u_ref) if has_ac_voltage else u_ref
    examples:
      - {name: above the floor, given: {has_ac_voltage: true, u_avg: 407, u_ref: 400, voltage_floor: 0.95}, expect: 407}
      - {name: under the floor, given: {has_ac_voltage: true, u_avg: 371, u_ref: 400, voltage_floor: 0.95}, expect: 380}
      - {name: after a fallback, given: {has_ac_voltage: false, u_avg: 407, u_ref: 400}, expect: 400}

  cos_phi:
    title: Power factor in Fmax
    source: {article: "5(2)"}
    symbol: \cos\varphi
    per: cnec
    formula: max(cos_phi_avg, cos_phi_floor) if has_ac_voltage else 1
    examples:
      - {name: under the floor, given: {has_ac_voltage: true, cos_phi_avg: 0.8, cos_phi_floor: 0.95}, expect: 0.95}
      - {name: after a fallback, given: {has_ac_voltage: false, cos_phi_avg: 0.8}, expect: 1}

  has_ac_voltage:
    title: Whether an AC load flow with reactive limits gave the voltage
    source: {article: "5(2)"}
    per: cnec
    formula: >-
      (load_flow == "ac" if voltage_fallback == "state" else all(load_flow == "ac", over=cnec))
      and given(u_avg)
      and (voltage_state == "contingency" or given(flows) or base_load_flow == "ac")
    examples:
      - {given: {load_flow: ac, u_avg: 401}, expect: true}
      - {given: {load_flow: ac_no_q_limits, u_avg: 401}, expect: false}
      - {name: a row with no voltage, given: {load_flow: ac, u_avg: null}, expect: false}

  u_avg:
    title: Average voltage of the two ends, seen from the side of Imax
    source: {article: "5(2)"}
    symbol: U_{average}
    per: cnec
    unit: kV
    optional: true
    formula: >-
      given_u_avg if given(flows)
      else (u_1 * ratio_1 + u_2 * ratio_2) / 2 if voltage_state == "contingency"
      else (base_u_1 * ratio_1 + base_u_2 * ratio_2) / 2
    examples:
      - {name: a 400/200 kV transformer, given: {u_1: 410, u_2: 195, ratio_1: 1, ratio_2: 2}, expect: 400}

  ratio_1:
    title: Factor that brings side 1's voltage to the side of Imax
    source: {article: "5(2)"}
    per: cnec
    formula: imax_side_nominal / nominal_1 if is_transformer else 1

  ratio_2:
    title: Factor that brings side 2's voltage to the side of Imax
    source: {article: "5(2)"}
    per: cnec
    formula: imax_side_nominal / nominal_2 if is_transformer else 1

  imax_side_nominal:
    title: Nominal voltage of the side that Imax belongs to
    source: {article: "5(2)"}
    readings: [unstated_side]
    per: cnec
    unit: kV
    formula: >-
      (nominal_1 if declared_side == 1 else nominal_2) if given(declared_side)
      else nominal_1 if abs(nominal_1 - u_ref) <= abs(nominal_2 - u_ref) else nominal_2
    examples:
      - {given: {declared_side: 2, nominal_1: 380, nominal_2: 220, u_ref: 400}, expect: 220}
      - {given: {nominal_1: 220, nominal_2: 380, u_ref: 400}, expect: 380}

  cos_phi_avg:
    title: Average power factor of the two ends
    source: {article: "5(2)"}
    readings: [power_factor_at_an_end]
    symbol: \cos\varphi_{average}
    per: cnec
    optional: true
    formula: >-
      given_cos_phi_avg if given(flows)
      else (cos_phi_1 + cos_phi_2) / 2 if voltage_state == "contingency"
      else (base_cos_phi_1 + base_cos_phi_2) / 2

  cos_phi_1:
    title: Power factor at side 1
    source: {article: "5(2)"}
    per: cnec
    optional: true
    formula: abs(p_1) / sqrt(p_1 ** 2 + q_1 ** 2) if max(abs(p_1), abs(q_1)) > no_flow_tolerance else 1
    examples:
      - {given: {p_1: -400, q_1: 300}, expect: 0.8}
      - {name: nothing flows, given: {p_1: 0, q_1: 0}, expect: 1}

  cos_phi_2:
    title: Power factor at side 2
    source: {article: "5(2)"}
    per: cnec
    optional: true
    formula: abs(p_2) / sqrt(p_2 ** 2 + q_2 ** 2) if max(abs(p_2), abs(q_2)) > no_flow_tolerance else 1
    examples:
      - {given: {p_2: 300, q_2: -400}, expect: 0.6}

  base_cos_phi_1:
    title: Power factor at side 1 in the base case
    source: {article: "5(2)"}
    per: cnec
    optional: true
    formula: >-
      abs(base_p_1) / sqrt(base_p_1 ** 2 + base_q_1 ** 2)
      if max(abs(base_p_1), abs(base_q_1)) > no_flow_tolerance else 1
    examples:
      - {given: {base_p_1: -400, base_q_1: 300}, expect: 0.8}

  base_cos_phi_2:
    title: Power factor at side 2 in the base case
    source: {article: "5(2)"}
    per: cnec
    optional: true
    formula: >-
      abs(base_p_2) / sqrt(base_p_2 ** 2 + base_q_2 ** 2)
      if max(abs(base_p_2), abs(base_q_2)) > no_flow_tolerance else 1
    examples:
      - {given: {base_p_2: 300, base_q_2: -400}, expect: 0.6}

checks:
  side_is_1_or_2:
    source: {article: "5(2)"}
    severity: refusal
    where: given(declared_side)
    holds: declared_side == 1 or declared_side == 2
    message: A transformer has no side {declared_side}.
    remedy: Write 1 or 2, or leave it blank.
  power_factor_comes_with_voltage:
    source: {article: "5(2)"}
    severity: refusal
    where: given(flows) and given(given_u_avg) and has_ac_voltage
    holds: given(given_cos_phi_avg)
    message: The row has an AC voltage of {given_u_avg}, and no `cos_phi_avg`.
    remedy: Give both `u_avg` and `cos_phi_avg`, or neither.
  frm_is_part_of_fmax:
    source: {article: "4(4)"}
    where: given(declared_frm)
    holds: declared_frm <= fmax
    message: The FRM of {declared_frm} is more than the Fmax of {fmax}.
  given_voltage_fits_reference:
    source: {article: "5(2)"}
    severity: warning
    where: given(flows) and has_ac_voltage
    holds: abs(u_avg - u_ref) <= reference_voltage_tolerance * u_ref
    message: The average voltage is {u_avg}, far from the reference voltage of {u_ref}. It must be in kV, on the side of Imax.
  reference_voltage_fits_grid:
    source: {article: "5(2)"}
    severity: warning
    where: not given(flows)
    holds: abs(u_ref - imax_side_nominal) <= reference_voltage_tolerance * imax_side_nominal
    message: The reference voltage is {u_ref}, and the grid model has {imax_side_nominal} on that side.
  base_case_voltage_needs_grids:
    source: {article: "5(2)"}
    severity: warning
    holds: not given(flows) or voltage_state == "contingency"
    message: The reading `voltage_state` has no effect, since `flows` gives one voltage for each row.
