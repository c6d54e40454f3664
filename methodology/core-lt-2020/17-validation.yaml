# Article 17: a TSO may reduce a RAM, correct its FRM, or lower its external constraint.

parameters:
  reasons_to_reduce:
    title: Reasons for which a TSO may reduce a RAM
    source: {article: "17(3)(a)"}
    choices: [input_error, voltage, security, contingency]
    default: [contingency, security, voltage]
  reasons_to_lower_constraint:
    title: Reasons for which a TSO may lower its external constraint
    source: {article: "17(3)(b)"}
    choices: [input_error, voltage, security, contingency]
    default: [contingency]

readings:
  reduction_down_to_zero:
    source: {article: "17(3)(a)"}
    reason: A reduction larger than the RAM takes it to zero, with a finding.
  reason_not_allowed:
    source: {article: "17(1)"}
    reason: "`contingency` is point (a), `security` is (b), `input_error` is (c) and `voltage` is (d). A reduction for a reason that allows none is applied as asked, with a finding."
  frm_correction:
    source: {article: "17(2)(a), 17(3)(a)"}
    reason: A corrected FRM is a changed input, so the minimum RAM still holds for it. `frm` and `ram_bv` keep their first values, and the effect counts as validation.
  coordinated_stage:
    source: {article: "17(4)"}
    reason: In the coordinated stage a TSO may require a reduction on any CNEC. A row is of the individual stage unless it says otherwise, and a CNEC that is reduced in both has one row with the sum.

tables:
  validation:
    title: Reductions that TSOs ask for
    source: {article: "17(3-4)"}
    per: cnec
    absent: No TSO reduces a RAM.
  constraint_validation:
    title: Reductions of external constraints that TSOs ask for
    source: {article: "17(3)(b)"}
    per: constraint

inputs:
  asked_reduction:
    title: Reduction that the TSO asks for
    source: {article: "17(3)(a)"}
    table: validation
    column: reduction
    unit: MW
    optional: true
  corrected_frm:
    title: FRM that the TSO asks for
    source: {article: "17(3)(a)"}
    table: validation
    column: frm
    unit: MW
    optional: true
  validating_tso:
    title: TSO that asks for the reduction
    source: {article: "17(3)(a)"}
    table: validation
    column: tso
    type: text
    optional: true
    required: true
  validation_reason:
    title: Reason for the reduction
    source: {article: "17(1)"}
    table: validation
    column: reason
    choices: [input_error, voltage, security, contingency]
    optional: true
    required: true
  validation_justification:
    title: The TSO's justification
    source: {article: "20(5)(c)"}
    table: validation
    column: justification
    type: text
    optional: true
  validation_stage:
    title: Stage of the validation
    source: {article: "17(2)"}
    readings: [coordinated_stage]
    table: validation
    column: stage
    choices: [individual, coordinated]
    default: individual
  limit_reduction:
    title: Reduction of the external constraint that the TSO asks for
    source: {article: "17(3)(b)"}
    table: constraint_validation
    column: reduction
    unit: MW
    min: 0
    optional: true
    required: true
  limit_validating_tso:
    {title: TSO that asks for it, source: {article: "17(3)(b)"},
     table: constraint_validation, column: tso, type: text, optional: true, required: true}
  limit_reason:
    {title: Reason for it, source: {article: "17(1)"}, table: constraint_validation, column: reason,
     choices: [input_error, voltage, security, contingency], optional: true, required: true}
  limit_justification:
    {title: The TSO's justification, source: {article: "20(5)(c)"},
     table: constraint_validation, column: justification, type: text, optional: true}

rules:
  ram_to_validate:
    title: RAM after any correction of the FRM
    source: {article: "17(3)(a)"}
    readings: [frm_correction]
    per: cnec
    unit: MW
    formula: >-
      min(max(ram_before_minimum - (corrected_frm - frm), min_ram_factor * fmax), ram_bv)
      if given(corrected_frm) else ram_bv
    examples:
      - {given: {ram_before_minimum: 600, ram_bv: 600, frm: 100, corrected_frm: 180, fmax: 1000, min_ram_factor: 0.2}, expect: 520}
      - {name: down to the minimum, given: {ram_before_minimum: 250, ram_bv: 250, frm: 100, corrected_frm: 180, fmax: 1000, min_ram_factor: 0.2}, expect: 200}

  validation_adjustment:
    title: Reduction in validation
    source: {article: "17(3)(a), 17(4)"}
    readings: [reduction_down_to_zero]
    per: cnec
    unit: MW
    formula: >-
      ram_bv - ram_to_validate + min(first(asked_reduction, 0), max(ram_to_validate, 0))
      if given(validating_tso) else 0
    examples:
      - {given: {validating_tso: A, asked_reduction: 45, ram_bv: 200, ram_to_validate: 200}, expect: 45}
      - {name: with a corrected FRM, given: {validating_tso: A, asked_reduction: 45, ram_bv: 600, ram_to_validate: 520}, expect: 125}
      - {name: more than there is, given: {validating_tso: A, asked_reduction: 450, ram_bv: 200, ram_to_validate: 200}, expect: 200}

  ram:
    title: Remaining available margin
    source: {article: "17(3)(a)"}
    symbol: RAM
    per: cnec
    unit: MW
    formula: ram_bv - validation_adjustment
    examples:
      - {given: {ram_bv: 200, validation_adjustment: 45}, expect: 155}

  limit_validation_adjustment:
    title: Reduction of the limit in validation
    source: {article: "17(3)(b)"}
    per: constraint
    unit: MW
    formula: min(limit_reduction, max(limit, 0)) if given(limit_reduction) else 0
    examples:
      - {given: {limit: 330, limit_reduction: 400}, expect: 330}

  limit_ram:
    title: Margin of the limit
    source: {article: "17(3)(b)"}
    per: constraint
    unit: MW
    optional: true
    formula: limit - limit_validation_adjustment
    examples:
      - {given: {limit: 330, limit_validation_adjustment: 30}, expect: 300}

checks:
  validation_states_an_amount:
    source: {article: "17(3)(a)"}
    severity: refusal
    where: given(validating_tso)
    holds: given(asked_reduction) or given(corrected_frm)
    message: The validation of {cnec} has no `reduction` and no `frm`.
    remedy: Give one in MW, or remove the row.
  validation_only_reduces:
    source: {article: "17(3)(a)"}
    severity: refusal
    where: given(asked_reduction)
    holds: asked_reduction >= 0
    message: A reduction of {asked_reduction} would increase the RAM.
    remedy: Give a reduction of zero or more; validation cannot add capacity.
  validation_of_own_cnec:
    source: {article: "17(3)(a)"}
    severity: refusal
    where: given(validating_tso) and (validation_stage == "individual" or given(corrected_frm))
    holds: validating_tso == tso
    message: "{validating_tso} reduces {cnec}, which belongs to {tso}."
    remedy: A TSO may reduce only its own CNECs; correct `tso` or remove the row.
  frm_correction_only_reduces:
    source: {article: "17(3)(a)"}
    severity: refusal
    where: given(corrected_frm)
    holds: corrected_frm >= frm
    tolerance: 1e-6
    message: An FRM of {corrected_frm} is less than the first one of {frm}, and would increase the RAM.
    remedy: Give a larger FRM, or correct it in `cnecs` and calculate again.
  validation_reason_allowed:
    source: {article: "17(1), 17(3)"}
    readings: [reason_not_allowed]
    where: given(validating_tso) and validation_stage == "individual"
    holds: validation_reason in reasons_to_reduce
    message: The reason `{validation_reason}` allows no reduction, and {validation_adjustment} is applied as asked. An input error calls for a new calculation.
  validation_justified:
    source: {article: "20(5)(c)"}
    where: given(validating_tso)
    holds: given(validation_justification)
    message: The reduction of {validation_adjustment} has no justification.
  reduction_within_ram:
    source: {article: "17(3)(a)"}
    severity: warning
    where: given(asked_reduction)
    holds: asked_reduction <= max(ram_to_validate, 0)
    tolerance: 1e-6
    message: The reduction of {asked_reduction} is more than the RAM of {ram_to_validate}, and takes it to zero.
  validation_keeps_minimum:
    source: {article: "17(3)(a)"}
    severity: info
    where: selected and validation_adjustment > 0
    holds: ram >= min_ram_factor * fmax
    tolerance: 1e-6
    message: After validation the RAM is {ram}, under the minimum of {min_ram_factor} times the Fmax of {fmax}, as the article allows.
  lowered_constraint_exists:
    source: {article: "17(3)(b)"}
    severity: refusal
    where: given(limit_reduction)
    holds: constraint_kind == "external" and given(limit)
    message: "{constraint} is no external constraint of this study, so it cannot be lowered."
    remedy: Remove the row, or add the constraint to `external_constraints`.
  lowered_constraint_is_own:
    source: {article: "17(3)(b)"}
    severity: refusal
    where: given(limit_reduction) and given(constraint_tso)
    holds: limit_validating_tso == constraint_tso
    message: "{limit_validating_tso} lowers {constraint}, which belongs to {constraint_tso}."
    remedy: A TSO may lower only its own constraint; correct `tso` or remove the row.
  constraint_reason_allowed:
    source: {article: "17(3)(b)"}
    readings: [reason_not_allowed]
    where: given(limit_reduction)
    holds: limit_reason in reasons_to_lower_constraint and given(limit_justification)
    message: "{constraint} is lowered by {limit_reduction} for the reason `{limit_reason}`. That takes an exceptional contingency, and a justification."
  constraint_reduction_within_limit:
    source: {article: "17(3)(b)"}
    severity: warning
    where: given(limit_reduction)
    holds: limit_reduction <= limit_validation_adjustment
    tolerance: 1e-6
    message: The reduction of {limit_reduction} is more than the {limit} of {constraint}, and takes it to zero.
