# Articles 6 and 11: external constraints and HVDC limits, as rows of the domain.

readings:
  limit_rows:
    source: {article: "6(1)"}
    reason: An external constraint is a row with PTDF +1 (export) or -1 (import) for its zone. A link has a row for each orientation, with PTDF +1 for the hub at the receiving end.
  allocated_off_limits:
    source: {article: "14(4)"}
    reason: The text deducts allocated capacity from CNECs and is silent on limits.
    default: deducted
    choices:
      deducted: it also comes off external constraints and HVDC limits, down to zero
      kept: the limits stay whole

tables:
  external_constraints:
    title: Limits on a zone's import or export
    source: {article: "6(1)"}
    per: constraint
    ignores: [tso]
    absent: No zone has an external constraint.

inputs:
  external_limit:
    title: External constraint
    source: {article: "6(1)"}
    table: external_constraints
    column: mw
    unit: MW
    optional: true
    required: true
  mptc:
    title: Maximum permanent technical capacity of the link
    source: {article: "11(1)"}
    symbol: MPTC
    table: hvdc
    unit: MW
    min: 0

procedures:
  planned_link_outages:
    source: {article: "11(4)"}
    call: link_outages
    gives: {link_in_outage: in_outage}

rules:
  available_mptc:
    title: Capacity of the link in this scenario
    source: {article: "11(4)"}
    per: link
    unit: MW
    formula: 0 if link_in_outage else mptc
    examples:
      - {given: {link_in_outage: true, mptc: 1000}, expect: 0}
      - {given: {link_in_outage: false, mptc: 1000}, expect: 1000}

  limit:
    title: Value of the external constraint or HVDC limit
    source: {article: "6(1), 11(4)"}
    per: constraint
    unit: MW
    optional: true
    formula: >-
      external_limit if constraint_kind == "external"
      else available_mptc[border_link[constraint_border]]

  limit_ptdf:
    title: PTDF of the limit
    source: {article: "6(1), 11(4)"}
    readings: [limit_rows]
    per: [hub, constraint]
    formula: >-
      (1 if hub == receiving_hub[constraint_border] else 0) if constraint_kind == "hvdc"
      else 0 if hub != constraint_zone
      else 1 if constraint_direction == "export" else -1
    examples:
      - given: {constraint_kind: external, constraint_zone: A, constraint_direction: import}
        expect: {A: -1, B: 0}

  limit_aac:
    title: Allocated capacity that uses the limit
    source: {article: "14(4)"}
    per: constraint
    unit: MW
    formula: >-
      0 if timeframe == "yearly" or allocated_off_limits == "kept"
      else aac[constraint_border] if constraint_kind == "hvdc"
      else sum(aac, over=border, where=exporter == constraint_zone) if constraint_direction == "export"
      else sum(aac, over=border, where=importer == constraint_zone)
    examples:
      - name: imports do not offset exports
        given:
          timeframe: monthly
          constraint_kind: external
          constraint_zone: A
          constraint_direction: export
          aac: {A>B: 100, A>C: 30, B>A: 70}
          exporter: {A>B: A, A>C: A, B>A: B}
        expect: 130

  limit_ram:
    title: Margin of the limit
    source: {article: "14(4)"}
    per: constraint
    unit: MW
    optional: true
    formula: limit - min(limit_aac, max(limit, 0))
    examples:
      - {given: {limit: 330, limit_aac: 310}, expect: 20}
      - {name: down to zero, given: {limit: 330, limit_aac: 400}, expect: 0}

checks:
  limit_covers_allocations:
    source: {article: "14(4)"}
    severity: warning
    where: given(limit) and limit_aac > 0
    holds: limit_aac <= limit
    tolerance: 1e-6
    message: "{constraint} is {limit}, and {limit_aac} is already allocated. Nothing more is offered."
  limit_allows_zero:
    source: {article: "6(1)"}
    severity: warning
    where: given(limit)
    holds: limit >= 0
    message: "{constraint} is {limit}, which forces an exchange the other way."
