# Article 16: the optimisation of non-costly remedial actions.

inputs:
  given_f_nrao:
    title: Flow that remedial actions take off the CNEC, from the user's own optimisation
    source: {article: "16(3)(c)"}
    table: flows
    column: f_nrao
    unit: MW
    signed: true
    default: 0

rules:
  f_nrao:
    title: Flow that remedial actions take off the CNEC
    source: {article: "16(3)(c)", equation: 8}
    symbol: F_{nrao}
    per: cnec
    unit: MW
    formula: given_f_nrao if given(flows) else 0
    examples:
      - {given: {flows: true, given_f_nrao: 40}, expect: 40}

  ptdf_nrao:
    title: Zone-to-slack PTDF after remedial actions
    source: {article: "16(4)(a)"}
    symbol: PTDF_{nrao}
    per: [hub, cnec]
    formula: ptdf_init

  fref:
    title: Reference flow after remedial actions
    source: {article: "16(4)(b)"}
    symbol: F_{ref}
    per: cnec
    unit: MW
    formula: fref_init - f_nrao
    examples:
      - {given: {fref_init: 500, f_nrao: 40}, expect: 460}
