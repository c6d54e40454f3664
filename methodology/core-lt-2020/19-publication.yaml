# Article 19: what is published after each calculation, and which names are withheld.

inputs:
  withheld:
    {title: Whether the TSO withholds the CNEC's names, source: {article: "19(4)"},
     table: cnecs, type: flag, optional: true}

reports:
  publish_names:
    report: publication
    source: {article: "19(2)(a)"}
    title: Names of the CNECs
    note: The rows are those of the final list.
    file: cnecs
    where: [selected]
    data: [cnec, cnec_name, tso]
  publish_eics:
    {report: publication, source: {article: "19(2)(b)"}, title: EICs of the CNECs, file: cnecs, data: [cnec_eic]}
  publish_parameters:
    report: publication
    source: {article: "19(2)(c)"}
    title: Flow-based parameters of each CNEC, with zone-to-slack PTDFs
    file: cnecs
    data: [fmax, fref, f0, frm, ram, ptdf]
    shows: [derivation, waterfall, ram_share]
  publish_external_constraints:
    report: publication
    source: {article: "19(2)(d)"}
    title: Allocation constraints
    file: limits
    where: [given(limit)]
    data: [constraint_kind, limit, limit_ram]
    none: There is no external constraint and no HVDC link.
  publish_fallback:
    report: publication
    source: {article: "19(2)(e)"}
    title: Fallback NTCs, if used
    file: fallback
    where: [given(fallback_reason)]
    data: [validated_ntc]
    shows: [fallback_reason]
    none: The fallback was not used.
  publish_withheld:
    report: publication
    source: {article: "19(4), 20(2)"}
    title: Which names are withheld
    note: An identifier stands for them, and the regulators get the key.
    file: withheld
    where: [withheld]
    data: [withheld, cnec, cnec_name, cnec_eic, branch, contingency]
    shows: [withheld]
    none: No name is withheld.
