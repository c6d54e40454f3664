# Articles 6 and 8(11), and Annex 2: Imax, Fmax and the reliability margin.

parameters:
  power_factor:
    title: Power factor in Fmax
    source: {article: "6(2)(f)"}
    default: 1
    above: 0
    max: 1
  frm_share:
    title: FRM as a share of Fmax
    source: {article: "8(11)"}
    default: 0.1
    min: 0
    max: 1
  stated_fmax_tolerance:
    title: How far a stated Fmax may be from the computed one without a warning
    source: {article: "6(2)(d)"}
    note: The text has no such value. It changes no result.
    unit: MW
    default: 1
    min: 0
  reference_voltage_tolerance:
    title: How far the reference voltage may be from the nominal one without a warning
    source: {article: "6(2)(e)"}
    note: The text has no such value. It changes no result.
    default: 0.2
    min: 0
  affected_elements:
    title: Elements whose Fmax also stands for tie-lines that are not modelled
    source: {annex: 2}
    default:
      [Lienz-Auronzo, Nauders-Glorenza, Lavorgo-Musignano, Soazza-Bulciago, Robbia-S. Fiorano, Robbia-Gorlago,
       Riddes-Avise, Riddes-Valpelline, Serra-Pallanzeno, All'Acqua-Ponte, Sils-Soazza, Filisur-Sils, Filisur-Robbia]

readings:
  unstated_imax_method:
    source: {article: "6(2)(a)"}
    reason: Where a row does not state its method, a limit given for a scenario or a time is dynamic, one given for a season is seasonal, and any other is fixed.
  other_frm:
    source: {article: "8(11)"}
    reason: Every FRM is a tenth of Fmax until an amendment is approved, yet a study may give another value.
    default: used
    choices:
      used: the study's value is used, with a finding
      replaced: the share of Fmax takes its place, with a finding
  frm_of_affected_elements:
    source: {article: "8(11)"}
    reason: The FRM is a share of the Fmax of Article 6(2), from which Annex 2 exempts some elements.
    default: unadjusted
    choices:
      unadjusted: it is a share of Equation 1
      adjusted: it is a share of the Fmax that Annex 2 has increased
  annex_2_ptdf:
    source: {annex: 2}
    reason: The annex does not say which PTDF counts. It is the initial one, since remedial actions are optimised against Fmax. An element gains only from the lines of its own border (Article 2(1)).

tables:
  dynamic_limits:
    title: Imax for single time units
    source: {article: "6(2)(a)(ii)"}
    per: cnec
    absent: Imax is that of `cnecs`.
  unmodelled_lines:
    title: Fmax of the tie-lines that the grid model lacks, summed for each border
    source: {annex: 2}
    per: border
    absent: Every tie-line is modelled.

inputs:
  listed_imax:
    title: Maximum admissible current in the list of CNECs
    source: {article: "6(2)(a-c)"}
    table: cnecs
    column: imax
    unit: A
    above: 0
    unit_needed_below: 20
  dynamic_imax:
    title: Maximum admissible current in this time unit
    source: {article: "6(2)(a)(ii)"}
    table: dynamic_limits
    column: imax
    unit: A
    above: 0
    unit_needed_below: 20
    optional: true
    required: true
  declared_imax_method:
    title: Method behind Imax, as the TSO states it
    source: {article: "6(2)(a)"}
    table: cnecs
    column: imax_method
    choices: [fixed, seasonal, dynamic]
    optional: true
  imax_season: {title: Season that the row is given for, source: {article: "6(2)(a)(i)"}, table: cnecs, column: season, type: text, optional: true}
  imax_scenario: {title: Scenario that the row is given for, source: {article: "6(2)(a)(ii)"}, table: cnecs, column: scenario, type: text, optional: true}
  imax_time: {title: Time that the row is given for, source: {article: "6(2)(a)(ii)"}, table: cnecs, column: time, type: text, optional: true}
  u_ref:
    title: Reference voltage
    source: {article: "6(2)(e)"}
    symbol: U_{ref}
    table: cnecs
    unit: kV
    above: 0
    max: 1500
  listed_frm:
    title: FRM in the list of CNECs
    source: {article: "8(7), 8(12)"}
    table: cnecs
    column: frm
    unit: MW
    min: 0
    optional: true
  affected_element:
    title: Name of the element in Annex 2
    source: {article: "6(4)", annex: 2}
    table: cnecs
    type: text
    optional: true
  affected_by:
    title: Zone across the border whose unmodelled lines the element stands for
    source: {annex: 2}
    table: cnecs
    type: text
    optional: true
  stated_fmax:
    title: Fmax as the TSO's file states it
    source: {article: "6(2)(d)"}
    table: cnecs
    column: fmax
    unit: MW
    above: 0
    optional: true
  given_unmodelled_fmax:
    title: Fmax of the border's unmodelled lines, as given
    source: {annex: 2}
    table: unmodelled_lines
    column: mw
    unit: MW
    min: 0
    optional: true
    required: true

rules:
  imax:
    title: Maximum admissible current
    source: {article: "6(2)(a)"}
    symbol: I_{max}
    per: cnec
    unit: A
    formula: first(dynamic_imax, listed_imax)
    examples:
      - {name: a dynamic limit prevails, given: {dynamic_imax: 2300, listed_imax: 2000}, expect: 2300}
      - {given: {listed_imax: 2000}, expect: 2000}

  imax_method:
    title: Method behind Imax
    source: {article: "6(2)(a)"}
    readings: [unstated_imax_method]
    per: cnec
    choices: [fixed, seasonal, dynamic]
    formula: >-
      "dynamic" if given(dynamic_imax)
      else first(declared_imax_method,
      "dynamic" if given(imax_scenario) or given(imax_time) else "seasonal" if given(imax_season) else "fixed")
    examples:
      - {given: {dynamic_imax: 2300, declared_imax_method: seasonal}, expect: dynamic}
      - {given: {imax_season: summer}, expect: seasonal}
      - {given: {}, expect: fixed}
      - {given: {imax_scenario: s1}, expect: dynamic}

  u:
    title: Voltage in Fmax
    source: {article: "6(2)(e)"}
    symbol: U
    per: cnec
    unit: kV
    formula: u_ref

  cos_phi:
    title: Power factor in Fmax
    source: {article: "6(2)(f)"}
    symbol: \cos\varphi
    per: cnec
    formula: power_factor

  own_fmax:
    title: Maximum admissible flow of the element itself
    source: {article: "6(2)(d)", equation: 1}
    per: cnec
    unit: MW
    formula: sqrt(3) * imax * u * cos_phi
    examples:
      - {given: {imax: 2000, u: 400, cos_phi: 1}, expect: 1385.6406, tolerance: 1e-4}
      - {given: {imax: 2000, u: 400, cos_phi: 0.95}, expect: 1316.3586, tolerance: 1e-4}

  unmodelled_fmax:
    title: Fmax of the border's unmodelled lines
    source: {annex: 2}
    note: A thermal limit holds both ways, unless the other orientation has a row of its own.
    symbol: F_{max,nML}
    per: border
    unit: MW
    formula: first(given_unmodelled_fmax, given_unmodelled_fmax[opposite_border], 0)
    examples:
      - {given: {given_unmodelled_fmax: {A>C: 150}, opposite_border: {A>C: C>A, C>A: A>C}}, expect: 150}

  additional_fmax:
    title: Fmax added for the unmodelled lines of the element's border
    source: {annex: 2}
    readings: [annex_2_ptdf]
    symbol: \Delta F_{max}
    per: cnec
    unit: MW
    formula: >-
      sum(unmodelled_fmax * max(ptdf_init[exporter] - ptdf_init[importer], 0),
      over=border, where=exporter == affected_by or importer == affected_by)
      if given(affected_by) else 0
    examples:
      - name: only the loading orientation of its own border counts
        given:
          affected_by: A
          ptdf_init: {A: 0.2, B: 0.3, C: -0.1}
          unmodelled_fmax: {A>C: 150, C>A: 150, B>C: 400}
          exporter: {A>C: A, C>A: C, B>C: B}
          importer: {A>C: C, C>A: A, B>C: C}
        expect: 45
      - name: the orientation into that zone loads it
        given: {affected_by: A, ptdf_init: {A: -0.2, C: 0.1}, unmodelled_fmax: 150, exporter: {A>C: A, C>A: C}, importer: {A>C: C, C>A: A}}
        expect: 45

  fmax:
    title: Maximum admissible flow
    source: {article: "6(2)(d), 6(4)", annex: 2}
    symbol: F_{max}
    per: cnec
    unit: MW
    formula: own_fmax + additional_fmax if given(affected_by) else own_fmax
    examples:
      - {given: {own_fmax: 300, affected_by: A, additional_fmax: 45}, expect: 345}
      - {given: {own_fmax: 300}, expect: 300}

  standard_frm:
    title: FRM until an amendment on it is approved
    source: {article: "8(11)"}
    per: cnec
    unit: MW
    formula: frm_share * (own_fmax if frm_of_affected_elements == "unadjusted" else fmax)
    examples:
      - {given: {frm_share: 0.1, own_fmax: 300, fmax: 345, frm_of_affected_elements: unadjusted}, expect: 30}
      - {given: {frm_share: 0.1, own_fmax: 300, fmax: 345, frm_of_affected_elements: adjusted}, expect: 34.5}

  frm:
    title: Flow reliability margin
    source: {article: "8(11)"}
    symbol: FRM
    per: cnec
    unit: MW
    formula: first(given_frm, standard_frm) if other_frm == "used" else standard_frm
    examples:
      - {given: {standard_frm: 100}, expect: 100}
      - {name: zero is a value, given: {given_frm: 0, standard_frm: 100, other_frm: used}, expect: 0}
      - {given: {given_frm: 81, standard_frm: 100, other_frm: replaced}, expect: 100}

checks:
  frm_is_the_standard_one:
    source: {article: "8(11)"}
    severity: warning
    where: given(given_frm)
    holds: given_frm == standard_frm
    tolerance: 1e-6
    message: The study gives an FRM of {given_frm}, where the text has {standard_frm}. The run uses {frm}.
  frm_is_part_of_fmax:
    source: {article: "8(1)"}
    where: given(given_frm)
    holds: frm <= fmax
    message: The FRM of {frm} is more than the Fmax of {fmax}.
  reference_voltage_fits_grid:
    source: {article: "6(2)(e)"}
    severity: warning
    where: not given(flows)
    holds: >-
      abs(u_ref - nominal_1) <= reference_voltage_tolerance * nominal_1
      or abs(u_ref - nominal_2) <= reference_voltage_tolerance * nominal_2
    message: The reference voltage is {u_ref}, and the grid model has {nominal_1} and {nominal_2} at the two ends.
  stated_fmax_follows_imax:
    source: {article: "6(2)(d)", equation: 1}
    severity: warning
    where: given(stated_fmax) and not given(dynamic_imax)
    holds: min(abs(stated_fmax - own_fmax), abs(stated_fmax - fmax)) <= stated_fmax_tolerance
    message: The study states an Fmax of {stated_fmax}. The run uses {fmax}, from {imax} and {u}.
  fixed_limit_stays_fixed:
    source: {article: "6(2)(a)(iii)"}
    severity: warning
    where: given(dynamic_imax) and given(declared_imax_method)
    holds: declared_imax_method != "fixed"
    message: The limit is declared fixed at {listed_imax}, and `dynamic_limits` replaces it with {dynamic_imax}.
  affected_element_has_border:
    source: {annex: 2}
    severity: refusal
    where: given(affected_element) or given(affected_by)
    holds: given(affected_by) and any(zone == affected_by, over=zone)
    message: "An affected element needs a zone of the study in `affected_by`, and has `{affected_by}`."
    remedy: Name the zone on the far side of the unmodelled lines, or leave both columns blank.
  affected_element_is_listed:
    source: {article: "6(4)", annex: 2}
    where: given(affected_by)
    holds: given(affected_element) and affected_element in affected_elements
    message: "Fmax is increased by {additional_fmax}, and `affected_element` names none of `affected_elements`."
  affected_element_has_lines:
    source: {annex: 2}
    severity: warning
    where: given(affected_by)
    holds: any(unmodelled_fmax > 0, over=border, where=exporter == affected_by or importer == affected_by)
    message: "`unmodelled_lines` has nothing on a border of {affected_by}, so Fmax is not increased."
  unmodelled_lines_affect_an_element:
    source: {annex: 2}
    severity: warning
    where: first(given_unmodelled_fmax, 0) > 0
    holds: any(affected_by == exporter or affected_by == importer, over=cnec, where=given(affected_by))
    message: No CNEC is `affected_by` a zone of {border}, so its unmodelled {unmodelled_fmax} add nothing.
