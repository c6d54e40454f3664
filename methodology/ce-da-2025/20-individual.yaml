# Article 20(21) to (26): individual validation, and the RAM before long-term nominations.

parameters:
  reasons_for_cva:
    title: Reasons for a coordinated adjustment
    source: {article: "20(4)"}
    choices: &reasons [input_error, voltage, security, contingency]
    default: [security]
  reasons_for_iva:
    title: Reasons for an individual adjustment
    source: {article: "20(21), 20(24-25)"}
    choices: *reasons
    default: [contingency, security, input_error, voltage]
  reasons_to_adapt_limits:
    title: Reasons for which a TSO may reduce its allocation constraint
    source: {article: "20(24)"}
    choices: *reasons
    default: [contingency]

readings:
  validation_reasons:
    source: {article: "20(21)"}
    reason: "`contingency` is point (a), `security` (b), `input_error` (c) and `voltage` (d). A reduction for a reason that allows none is applied as asked, with a finding."
  ram_of_exceptional_cnec:
    source: {article: "20(22)"}
    reason: The highest secure RAM is the TSO's judgement. The added CNEC is computed like any other, and its IVA brings the RAM down to that value.

tables:
  validation:
    title: Reductions in validation
    source: {article: "20(4), 20(21)"}
    per: cnec
    absent: No reduction is given.
  limit_validation:
    title: Reductions of allocation constraints in validation
    source: {article: "20(24)"}
    per: constraint
    ignores: [tso]
    absent: No allocation constraint is reduced.

inputs:
  given_iva:
    title: Individual validation adjustment that the TSO gives
    source: {article: "20(21)"}
    table: validation
    column: iva
    unit: MW
    optional: true
  validating_tso:
    title: TSO that asks for the reduction
    source: {article: "20(24-25)"}
    table: validation
    column: tso
    type: text
    optional: true
    required: true
  validation_reason: &reason
    title: Reason for the reduction
    source: {article: "20(21)"}
    readings: [validation_reasons]
    table: validation
    column: reason
    choices: *reasons
    optional: true
    required: true
  validation_justification: &justification
    title: Justification of the reduction
    source: {article: "20(27)"}
    table: validation
    column: justification
    type: text
    optional: true
  given_limit_iva:
    title: Reduction of the limit that the TSO gives
    source: {article: "20(24)"}
    table: limit_validation
    column: iva
    unit: MW
    min: 0
    default: 0
    required: true
  limit_validation_reason: {<<: *reason, table: limit_validation}
  limit_validation_justification: {<<: *justification, table: limit_validation}

rules:
  iva:
    title: Individual validation adjustment
    source: {article: "20(21)"}
    symbol: IVA
    per: cnec
    unit: MW
    formula: min(first(given_iva, 0), largest_validation - cva) if lta_by_margin else first(given_iva, 0)
    examples:
      - {given: {given_iva: 100}, expect: 100}
      - {name: the LTAs must still fit, given: {lta_by_margin: true, given_iva: 100, cva: 20, largest_validation: 50}, expect: 30}
      - {name: they fit, given: {lta_by_margin: true, given_iva: 10, cva: 20, largest_validation: 50}, expect: 10}

  limit_iva:
    title: Reduction of the limit in validation
    source: {article: "20(24)"}
    per: constraint
    unit: MW
    formula: min(given_limit_iva, limit_largest_validation) if lta_by_margin and given(limit) else given_limit_iva
    examples:
      - {given: {given_limit_iva: 100}, expect: 100}
      - {name: the LTAs must still fit, given: {lta_by_margin: true, limit: 700, given_limit_iva: 300, limit_largest_validation: 200}, expect: 200}

  added_in_validation:
    title: Whether the element joins the final list in individual validation
    source: {article: "20(22)"}
    readings: [at_the_threshold, voltage_level, ram_of_exceptional_cnec]
    per: cnec
    formula: >-
      role == "exceptional" and in_service and not is_cross_zonal and u_ref >= lowest_added_voltage
      and max_z2z_ptdf > ptdf_threshold + ptdf_tolerance
    examples:
      - {given: {role: exceptional, in_service: true, is_cross_zonal: false, u_ref: 110, max_z2z_ptdf: 0.051}, expect: true}
      - {name: at the threshold, given: {role: exceptional, in_service: true, is_cross_zonal: false, u_ref: 110, max_z2z_ptdf: 0.05}, expect: false}
      - {name: a tie line, given: {role: exceptional, in_service: true, is_cross_zonal: true, u_ref: 110, max_z2z_ptdf: 0.051}, expect: false}
      - {name: its voltage is too low, given: {role: exceptional, in_service: true, is_cross_zonal: false, u_ref: 109, max_z2z_ptdf: 0.051}, expect: false}
      - {name: an MNEC, given: {role: mnec, in_service: true, is_cross_zonal: false, u_ref: 110, max_z2z_ptdf: 0.051}, expect: false}

  ram_bn:
    title: RAM before long-term nominations
    source: {article: "20(26)", equation: "20a and 20b"}
    symbol: RAM_{bn}
    per: cnec
    unit: MW
    formula: ram_bv - cva - iva
    examples:
      - {given: {ram_bv: 600, cva: 40, iva: 100}, expect: 460}
      - {name: nothing stops it at zero, given: {ram_bv: 600, cva: 40, iva: 700}, expect: -140}

  limit_ram_bn:
    title: Margin of the limit before long-term nominations
    source: {article: "20(24), 20(26)", equation: "20a and 20b"}
    per: constraint
    unit: MW
    optional: true
    formula: limit_ram_bv - limit_iva
    examples:
      - {given: {limit_ram_bv: 330, limit_iva: 300}, expect: 30}

checks:
  validation_states_an_amount:
    source: {article: "20(4), 20(21)"}
    severity: refusal
    where: given(validating_tso)
    holds: given(given_iva) or given(given_cva)
    message: The validation of {cnec} has no `cva` and no `iva`.
    remedy: Give one of them in MW, or remove the row.
  iva_only_reduces:
    source: {article: "20(21)"}
    severity: refusal
    where: given(given_iva)
    holds: given_iva >= 0
    message: An IVA of {given_iva} would increase the RAM.
    remedy: Give zero or more; validation cannot add capacity.
  cva_only_reduces:
    source: {article: "20(4)"}
    severity: refusal
    where: given(given_cva)
    holds: given_cva >= 0
    message: A CVA of {given_cva} would increase the RAM.
    remedy: Give zero or more; validation cannot add capacity.
  validation_of_own_cnec:
    source: {article: "20(24-25)"}
    severity: refusal
    where: first(given_iva, 0) > 0
    holds: validating_tso == tso
    message: "{validating_tso} reduces {cnec}, which belongs to {tso}."
    remedy: A TSO may reduce only its own CNECs; correct `tso` or remove the row.
  iva_reason_allowed:
    source: {article: "20(21)"}
    where: first(given_iva, 0) > 0
    holds: validation_reason in reasons_for_iva
    message: The reason `{validation_reason}` allows no IVA, and {given_iva} is applied.
  cva_reason_allowed:
    source: {article: "20(4)"}
    where: first(given_cva, 0) > 0 and first(given_iva, 0) == 0
    holds: validation_reason in reasons_for_cva
    message: The reason `{validation_reason}` allows no CVA, and {given_cva} is applied.
  validation_justified:
    source: {article: "20(27)"}
    where: first(given_cva, 0) > 0 or first(given_iva, 0) > 0
    holds: given(validation_justification)
    message: The reduction has no justification.
  validation_has_effect:
    source: {article: "20(21)"}
    severity: warning
    where: first(given_cva, 0) > 0 or first(given_iva, 0) > 0
    holds: selected
    message: The row is not on the final list, so its reduction does not reach the domain.
  validation_leaves_margin:
    source: {article: "20(26)"}
    severity: warning
    where: selected and cva + iva > 0
    holds: ram_bn >= 0
    tolerance: 1e-6
    message: Validation takes the RAM from {ram_bv} to {ram_bn}, which forces an exchange the other way.
  validation_keeps_minimum:
    source: {article: "17(1)"}
    severity: info
    where: selected and cva + iva > 0
    holds: ram_bn + f_uaf >= cnec_r_amr * fmax and ram_bn >= minimum_ram_share * fmax
    tolerance: 1e-6
    message: After validation the RAM is {ram_bn}, under the minimum of Article 17, as that article allows.
  exceptional_cnec_qualifies:
    source: {article: "20(22)"}
    where: role == "exceptional" and in_service
    holds: added_in_validation
    message: >-
      The element is not added. It has {u_ref} and a maximum zone-to-zone PTDF of {max_z2z_ptdf}, and must be
      internal, of at least {lowest_added_voltage}, and above {ptdf_threshold}.
  exceptional_cnec_justified:
    source: {article: "20(22), 20(29)(e)"}
    where: added_in_validation
    holds: given(validation_justification) and validation_reason == "security"
    message: An element that is added in validation needs a row in `validation`, with the reason `security` and a justification.
  validated_limit_exists:
    source: {article: "20(24)"}
    severity: refusal
    where: limit_iva > 0
    holds: given(limit)
    message: "{constraint} is reduced by {limit_iva}, and is no row of the domain."
    remedy: Give it in `external_constraints`, or remove the row.
  limit_reason_allowed:
    source: {article: "20(24-25)"}
    where: limit_iva > 0
    holds: limit_validation_reason in reasons_to_adapt_limits
    message: The reason `{limit_validation_reason}` allows no reduction of {constraint}, and {limit_iva} is applied.
  limit_validation_justified:
    source: {article: "20(27)"}
    where: limit_iva > 0
    holds: given(limit_validation_justification)
    message: The reduction of {constraint} has no justification.
