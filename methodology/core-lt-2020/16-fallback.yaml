# Article 16: when the calculation gives no result, the TSOs agree on NTCs.

tables:
  ntc:
    title: NTCs that the TSOs have agreed
    source: {article: "16(3)"}
    per: border
    required: true
  ntc_validation:
    title: Reductions of the agreed NTCs
    source: {article: "16(3)"}
    per: border
    absent: No TSO reduces an NTC.

inputs:
  agreed_ntc:
    title: Agreed NTC
    source: {article: "16(3)"}
    table: ntc
    column: mw
    unit: MW
    min: 0
  ntc_reduction:
    title: Reduction of the NTC that the TSO asks for
    source: {article: "16(3)"}
    table: ntc_validation
    column: reduction
    unit: MW
    min: 0
    optional: true
    required: true
  ntc_validating_tso:
    {title: TSO that asks for it, source: {article: "16(3)"},
     table: ntc_validation, column: tso, type: text, optional: true, required: true}
  ntc_reason:
    {title: Reason for it, source: {article: "17(1)"}, table: ntc_validation, column: reason,
     choices: [input_error, voltage, security, contingency], optional: true, required: true}
  ntc_justification:
    {title: The TSO's justification, source: {article: "20(5)(c)"},
     table: ntc_validation, column: justification, type: text, optional: true}

rules:
  ntc_validation_adjustment:
    title: Reduction of the NTC in validation
    source: {article: "16(3)"}
    per: border
    unit: MW
    formula: min(ntc_reduction, agreed_ntc) if given(ntc_reduction) else 0
    examples:
      - {given: {agreed_ntc: 300, ntc_reduction: 400}, expect: 300}

  validated_ntc:
    title: NTC after validation
    source: {article: "16(3-4)"}
    per: border
    unit: MW
    formula: agreed_ntc - ntc_validation_adjustment
    examples:
      - {given: {agreed_ntc: 300, ntc_validation_adjustment: 50}, expect: 250}

  ntc_offered:
    title: NTC offered to the auction
    source: Long-term splitting methodology, under Article 16 of the FCA Regulation
    per: border
    unit: MW
    formula: validated_ntc * offered_share

checks:
  ntc_reduction_justified:
    source: {article: "16(3), 17(1)"}
    during: fallback
    where: given(ntc_reduction)
    holds: given(ntc_justification)
    message: "{ntc_validating_tso} lowers {border} by {ntc_reduction} for the reason `{ntc_reason}`, with no justification."
  ntc_reduction_within_ntc:
    source: {article: "16(3)"}
    severity: warning
    during: fallback
    where: given(ntc_reduction)
    holds: ntc_reduction <= agreed_ntc
    message: The reduction of {ntc_reduction} is more than the NTC of {agreed_ntc} on {border}, and takes it to zero.

results:
  fallback:
    title: Fallback NTCs
    source: {article: "16(3-4)"}
    ntc:
      - link: border_link
      - agreed: agreed_ntc
      - validation_adjustment: ntc_validation_adjustment
      - mw: validated_ntc
      - mw_offered: ntc_offered
