# Article 20(1): what is published after each calculation.

reports:
  publish_names: {report: publication, source: {article: "20(1)(a)"}, title: Names of the CNECs, data: [cnec, cnec_name]}
  publish_eics: {report: publication, source: {article: "20(1)(b)"}, title: EICs of the CNECs, data: [cnec_eic]}
  publish_redundancy: {report: publication, source: {article: "20(1)(c)"}, title: "Which CNECs are redundant, by scenario"}
  publish_gsk_weights: {report: publication, source: {article: "20(1)(d)"}, title: Weights of the TSOs in shared zones, data: [gsk_weights]}
  publish_parameters:
    report: publication
    source: {article: "20(1)(e)"}
    title: Flow-based parameters of each CNEC, with zone-to-zone PTDFs
    data: [imax, u, cos_phi, fmax, fref, f0, frm, f_aac, ram, amr, ptdf_z2z]
  publish_external_constraints: {report: publication, source: {article: "20(1)(f)"}, title: External constraints and how they were set, data: [external_limit]}
  publish_fallback: {report: publication, source: {article: "20(1)(g)"}, title: "Fallback parameters, if used"}
  publish_maxbex: {report: publication, source: {article: "20(1)(h)"}, title: Maximum bilateral exchanges}
  publish_load: {report: publication, source: {article: "20(1)(i)(i)"}, title: Vertical load by zone and TSO}
  publish_production: {report: publication, source: {article: "20(1)(i)(ii)"}, title: Production by zone and TSO}
  publish_reference_positions:
    report: publication
    source: {article: "20(1)(i)(iii)"}
    title: Reference net positions and HVDC exchanges of Continental Europe
  publish_validation:
    report: publication
    source: {article: "20(1)(j)"}
    title: Reductions in validation
    data: [validation_adjustment, validating_tso, validation_reason, validation_justification]
