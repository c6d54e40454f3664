# Article 20: what is published after each calculation, and which names are withheld.

tables:
  zone_forecasts:
    title: Load and production of each zone in the grid model
    source: {article: "20(1)(i)"}
    per: zone
  tso_forecasts:
    title: Load and production of each TSO's area in the grid model
    source: {article: "20(1)(i)"}
    per: tso
  reference_positions:
    title: Reference net position of each zone, inside the region or not
    source: {article: "20(1)(i)(iii)"}
    per: scenario
    ignores: [zone, mw]
  reference_hvdc_exchanges:
    title: Reference exchange on each HVDC link, inside the region or not
    source: {article: "20(1)(i)(iii)"}
    per: scenario
    ignores: [link, from, to, mw]

inputs:
  withheld:
    {title: Whether the TSO withholds the CNEC's names, source: {article: "20(4)"},
     table: cnecs, type: flag, optional: true}
  constraint_reasoning:
    {title: Why the constraint is needed, source: {article: "20(1)(f)"},
     table: external_constraints, column: reasoning, type: text, optional: true}
  constraint_method:
    {title: How the constraint was calculated, source: {article: "20(1)(f)"},
     table: external_constraints, column: method, type: text, optional: true}
  zone_load:
    {title: Vertical load of the zone, source: {article: "20(1)(i)(i)"},
     table: zone_forecasts, column: vertical_load, unit: MW, optional: true}
  zone_production:
    {title: Production of the zone, source: {article: "20(1)(i)(ii)"},
     table: zone_forecasts, column: production, unit: MW, optional: true}
  tso_load:
    {title: Vertical load of the TSO, source: {article: "20(1)(i)(i)"},
     table: tso_forecasts, column: vertical_load, unit: MW, optional: true}
  tso_production:
    {title: Production of the TSO, source: {article: "20(1)(i)(ii)"},
     table: tso_forecasts, column: production, unit: MW, optional: true}

reports:
  publish_names:
    report: publication
    source: {article: "20(1)(a)"}
    title: Names of the CNECs
    note: The rows are those of the final list.
    file: cnecs
    where: [selected]
    data: [cnec, cnec_name, tso]
  publish_eics:
    {report: publication, source: {article: "20(1)(b)"}, title: EICs of the CNECs, file: cnecs, data: [cnec_eic]}
  publish_redundancy:
    report: publication
    source: {article: "20(1)(c)"}
    title: Which CNECs are redundant, by scenario
    note: A row is redundant where `presolved` is false.
    file: cnecs
    shows: [presolved, scenario_time]
  publish_gsk_weights:
    {report: publication, source: {article: "20(1)(d)"}, title: Weights of the TSOs in shared zones, data: [gsk_weights]}
  publish_parameters:
    report: publication
    source: {article: "20(1)(e)"}
    title: Flow-based parameters of each CNEC, with zone-to-zone PTDFs
    file: cnecs
    data: [imax, u, cos_phi, fmax, fref, f0, frm, f_aac, amr, ram, ptdf_z2z]
    shows: [derivation, waterfall, ram_share]
  publish_external_constraints:
    report: publication
    source: {article: "20(1)(f)"}
    title: External constraints and how they were set
    file: external_constraints
    where: [given(limit), constraint_kind == "external"]
    data: [limit, limit_ram, constraint_reasoning, constraint_method]
    shows: [limit_presolved]
    none: No zone has an external constraint.
  publish_fallback:
    report: publication
    source: {article: "20(1)(g)"}
    title: Fallback parameters, if used
    file: fallback
    where: [given(fallback_reason), selected]
    data: [ram, ptdf]
    shows: [fallback_reason]
    none: The fallback was not used.
  publish_maxbex:
    {report: publication, source: {article: "20(1)(h)"}, title: Maximum bilateral exchanges, file: maxbex, shows: [maxbex]}
  publish_load:
    {report: publication, source: {article: "20(1)(i)(i)"}, title: Vertical load by zone and TSO,
     file: forecasts, data: [zone_load, tso_load]}
  publish_production:
    {report: publication, source: {article: "20(1)(i)(ii)"}, title: Production by zone and TSO,
     file: forecasts, data: [zone_production, tso_production]}
  publish_reference_positions:
    report: publication
    source: {article: "20(1)(i)(iii)"}
    title: Reference net positions and HVDC exchanges of Continental Europe
    data: [reference_positions, reference_hvdc_exchanges]
  publish_validation:
    report: publication
    source: {article: "20(1)(j)"}
    title: Reductions in validation
    file: validation
    where: [validation_adjustment > 0]
    data: [validation_adjustment, validating_tso, validation_reason, validation_justification]
    none: No TSO reduces a RAM.
  publish_withheld:
    report: publication
    source: {article: "20(4), 21(2)"}
    title: Which names are withheld
    note: An identifier stands for them, and the regulators get the key.
    file: withheld
    where: [withheld]
    data: [withheld, cnec, cnec_name, cnec_eic, branch, contingency]
    shows: [withheld]
    none: No name is withheld.
