# Article 17: a TSO may reduce the RAM of its own CNECs.

parameters:
  reasons_to_reduce:
    title: Reasons for which a TSO may reduce a RAM
    source: {article: "17(2)(a)"}
    choices: [input_error, voltage, security, contingency]
    default: [voltage, security]

readings:
  reduction_down_to_zero:
    source: {article: "17(2)(a)"}
    reason: A reduction larger than the RAM takes it to zero, with a finding.
  reason_not_allowed:
    source: {article: "17(1)"}
    reason: "`input_error` is point (a), `voltage` is (b) and `security` is (c). A reduction for a reason that allows none is applied as asked, with a finding."

tables:
  validation:
    title: Reductions that TSOs ask for
    source: {article: "17(2)"}
    per: cnec
    ignores: [stage]
    absent: No TSO reduces a RAM.

inputs:
  asked_reduction:
    title: Reduction that the TSO asks for
    source: {article: "17(2)(a)"}
    table: validation
    column: reduction
    unit: MW
    optional: true
  corrected_frm:
    title: FRM that the TSO asks for, which only other versions allow
    source: {article: "17(2)(a)"}
    table: validation
    column: frm
    unit: MW
    optional: true
  validating_tso:
    title: TSO that asks for the reduction
    source: {article: "17(2)(a)"}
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
    source: {article: "17(1)(c), 17(4)(c)"}
    table: validation
    column: justification
    type: text
    optional: true

rules:
  ram_to_validate:
    title: RAM that the TSOs validate
    source: {article: "12(5)"}
    per: cnec
    unit: MW
    formula: ram_bv

  validation_adjustment:
    title: Reduction in validation
    source: {article: "17(2)(a)"}
    readings: [reduction_down_to_zero]
    per: cnec
    unit: MW
    formula: min(asked_reduction, max(ram_to_validate, 0)) if given(asked_reduction) else 0
    examples:
      - {given: {asked_reduction: 45, ram_to_validate: 200}, expect: 45}
      - {name: more than there is, given: {asked_reduction: 450, ram_to_validate: 200}, expect: 200}
      - {name: none asked, given: {ram_to_validate: 200}, expect: 0}

  ram:
    title: Remaining available margin
    source: {article: "17(2)(a)"}
    symbol: RAM
    per: cnec
    unit: MW
    formula: ram_bv - validation_adjustment
    examples:
      - {given: {ram_bv: 200, validation_adjustment: 45}, expect: 155}

checks:
  validation_states_an_amount:
    source: {article: "17(2)(a)"}
    severity: refusal
    during: [calculation, fallback]
    where: given(validating_tso)
    holds: given(asked_reduction) or given(corrected_frm)
    message: The validation of {cnec} has no `reduction`.
    remedy: Give it in MW, or remove the row.
  validation_only_reduces:
    source: {article: "17(2)(a)"}
    severity: refusal
    during: [calculation, fallback]
    where: given(asked_reduction)
    holds: asked_reduction >= 0
    message: A reduction of {asked_reduction} would increase the RAM.
    remedy: Give a reduction of zero or more; validation cannot add capacity.
  validation_of_own_cnec:
    source: {article: "17(2)(a)"}
    severity: refusal
    during: [calculation, fallback]
    where: given(validating_tso)
    holds: validating_tso == tso
    message: "{validating_tso} reduces {cnec}, which belongs to {tso}."
    remedy: A TSO may reduce only its own CNECs; correct `tso` or remove the row.
  validation_reason_allowed:
    source: {article: "17(1-2)"}
    readings: [reason_not_allowed]
    during: [calculation, fallback]
    where: given(asked_reduction)
    holds: validation_reason in reasons_to_reduce
    message: The reason `{validation_reason}` allows no reduction, and {asked_reduction} is asked and applied. An input error calls for a new calculation.
  validation_justified:
    source: {article: "17(1)(c), 17(4)(c)"}
    during: [calculation, fallback]
    where: given(asked_reduction)
    holds: given(validation_justification)
    message: The reduction of {asked_reduction} has no justification.
  frm_not_corrected:
    source: {article: "17(2)(a)"}
    severity: warning
    during: [calculation, fallback]
    holds: not given(corrected_frm)
    message: This version lets no TSO correct its FRM in validation, so the FRM of {corrected_frm} is left out.
  reduction_within_ram:
    source: {article: "17(2)(a)"}
    severity: warning
    where: given(asked_reduction)
    holds: asked_reduction <= validation_adjustment
    tolerance: 1e-6
    message: The reduction of {asked_reduction} is more than the RAM of {ram_to_validate}, and takes it to zero.
  validation_keeps_minimum:
    source: {article: "17(2)(a)"}
    severity: info
    where: selected and validation_adjustment > 0
    holds: ram >= r_amr * fmax
    tolerance: 1e-6
    message: After validation the RAM is {ram}, under the minimum of {r_amr} times the Fmax of {fmax}, as the article allows.
