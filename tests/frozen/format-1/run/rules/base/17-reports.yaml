# Article 17(3) to (5): the reports on reductions, and on how a value was obtained.

tables:
  statements:
    title: What the TSOs and the calculator state in their reports
    source: {article: "17(4)(e), 21(4)"}
    per: scenario

inputs:
  violated_limit:
    {title: Security limit that would have been violated, source: {article: "17(4)(c)"},
     table: validation, type: text, optional: true}
  circumstances:
    {title: When it would have been violated, source: {article: "17(4)(c)"},
     table: validation, type: text, optional: true}
  general_measures:
    {title: General measures to avoid reductions, source: {article: "17(4)(e)"},
     table: statements, type: text, optional: true}

reports:
  report_reductions:
    report: validation
    source: {article: "17(3)"}
    title: Every reduction, with its place, amount and reason
    file: reductions
    where: [validation_adjustment > 0]
    data: [ram, validation_adjustment, validating_tso, validation_reason, validation_justification, branch, contingency]
    shows: [presolved, derivation]
    none: No TSO reduces a RAM.
  report_reductions_by_quarter:
    report: validation
    source: {article: "17(3)"}
    title: Reductions by quarter of delivery and by reason
    file: reductions_by_quarter
    where: [validation_adjustment > 0]
    by: [quarter, validation_reason]
    data: [validation_adjustment]
    none: No TSO reduces a RAM.
  report_reductions_by_tso:
    report: validation
    source: {article: "17(3)"}
    title: Reductions by TSO
    file: reductions_by_tso
    where: [validation_adjustment > 0]
    by: [validating_tso]
    data: [validation_adjustment]
    none: No TSO reduces a RAM.
  report_presolved_reductions:
    report: validation
    source: {article: "17(4)(a-c)"}
    title: Reduced CNECs of the presolved domain, with the limits at stake
    note: The text asks for each day-ahead time unit. A long-term calculation has scenarios instead.
    file: presolved_reductions
    where: [validation_adjustment > 0, presolved]
    data: [validation_adjustment, validation_reason, validation_justification, violated_limit, circumstances]
    none: No reduced CNEC is in the presolved domain.
  report_lost_surplus:
    report: validation
    source: {article: "17(4)(d)"}
    title: Estimated loss of economic surplus, by calculation and TSO
    note: It is the bid value that the auction would gain if one CNEC's reductions were lifted and all others stayed. Lifting several at once can gain more or less than their sum.
    file: lost_surplus
    where: [validation_adjustment > 0]
    by: [period, validating_tso]
    shows: [lost_surplus]
    none: No TSO reduces a RAM.
  report_general_measures:
    {report: validation, source: {article: "17(4)(e)"}, title: General measures to avoid reductions,
     file: general_measures, data: [general_measures]}

  derive_rams:
    report: derivation
    source: {article: "17(5)"}
    title: How the RAM of each CNEC was obtained
    file: cnecs
    data: [branch, contingency, tso, selected, fmax, ram]
    shows: [presolved, derivation, waterfall, ram_share]
  derive_limits:
    report: derivation
    source: {article: "17(5)"}
    title: How the margin of each external constraint and HVDC link was obtained
    file: limits
    where: [given(limit)]
    data: [constraint_kind, limit, limit_ram]
    shows: [limit_presolved, derivation]
    none: There is no external constraint and no HVDC link.
  derive_maxbex:
    {report: derivation, source: {article: "17(5)"}, title: The largest exchange that these rows allow on each border,
     file: maxbex, shows: [maxbex]}
  derive_findings:
    {report: derivation, source: {article: "17(5)"}, title: Failed checks and warnings,
     file: findings, shows: [findings]}
