# Article 19(2): what is published after each calculation.

reports:
  publish_names: {report: publication, source: {article: "19(2)(a)"}, title: Names of the CNECs, data: [cnec, cnec_name]}
  publish_eics: {report: publication, source: {article: "19(2)(b)"}, title: EICs of the CNECs, data: [cnec_eic]}
  publish_parameters:
    report: publication
    source: {article: "19(2)(c)"}
    title: Flow-based parameters of each CNEC, with zone-to-slack PTDFs
    data: [ram, fmax, fref, f0, frm, ptdf]
  publish_external_constraints: {report: publication, source: {article: "19(2)(d)"}, title: Allocation constraints, data: [limit]}
  publish_fallback: {report: publication, source: {article: "19(2)(e)"}, title: "Fallback NTCs, if used", data: [validated_ntc]}
