# Article 29(1): how each value was obtained, for the regulators' monitoring.

reports:
  derive_rams:
    report: derivation
    timeframes: [day-ahead]
    source: {article: "29(1)"}
    title: How the RAM of each CNEC was obtained
    file: cnecs
    data: [branch, contingency, tso, selected, fmax, ram]
    shows: [presolved, derivation, waterfall, ram_share]
  derive_intraday_rams:
    report: derivation
    timeframes: [intraday]
    source: {article: "29(1)"}
    title: How the intraday RAM of each CNEC was obtained
    file: cnecs
    data: [branch, contingency, tso, selected, fmax, ram, ram_fb]
    shows: [presolved, derivation, waterfall, ram_share]
  derive_limits:
    report: derivation
    timeframes: [day-ahead]
    source: {article: "29(1)"}
    title: How the margin of each allocation constraint and link was obtained
    file: limits
    where: [given(limit)]
    data: [constraint_kind, limit, limit_ram]
    shows: [limit_presolved, derivation]
    none: There is no allocation constraint and no link.
  derive_intraday_limits:
    report: derivation
    timeframes: [intraday]
    source: {article: "29(1)"}
    title: How the intraday margin of each allocation constraint and link was obtained
    file: limits
    where: [given(limit_id)]
    data: [constraint_kind, limit_id, limit_ram_fb]
    shows: [limit_presolved, derivation]
    none: There is no allocation constraint and no link.
  derive_findings:
    {report: derivation, source: {article: "29(1)"}, title: Failed checks and warnings, file: findings, shows: [findings]}
