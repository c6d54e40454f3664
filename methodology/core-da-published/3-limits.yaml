# External constraints and HVDC limits: published rows with no current and one PTDF of 1 or -1.

tables:
  limits:
    title: Limits on one hub's net position
    source: &rows Published external constraints
    per: constraint
    absent: No zone or link has a limit.

readings:
  limit_rows:
    source: *rows
    reason: A limit has no FRM and no minimum. Each orientation of a link is published once for each of its hubs, and the import keeps the tighter row.

inputs:
  limit: {title: Value of the limit, source: *rows, table: limits, column: fmax, unit: MW, optional: true, required: true}
  limit_f_total: {title: Flow after long-term nominations, source: *rows, table: limits, column: f_total, unit: MW, optional: true}
  limit_f_ltn: {title: Flow of long-term nominations, source: *rows, table: limits, column: f_ltn, unit: MW, optional: true}
  limit_cva: {title: Coordinated validation adjustment, source: *rows, table: limits, column: cva, unit: MW, default: 0}
  limit_iva: {title: Individual validation adjustment, source: *rows, table: limits, column: iva, unit: MW, default: 0}
  published_limit_ram: {title: RAM as published, source: *rows, table: limits, column: published_ram, unit: MW, optional: true}
  limit_record: {title: File and record that the row came from, source: The import, table: limits, column: record, type: text, optional: true}

rules:
  limit_ram:
    title: Margin of the limit
    source: *rows
    readings: [limit_rows]
    unit: MW
    optional: true
    formula: limit - first(limit_f_total, limit_f_ltn) - limit_cva - limit_iva
    examples:
      - {given: {limit: 1000, limit_f_total: 60}, expect: 940}
      - {given: {limit: 1000, limit_f_ltn: -60, limit_iva: 200}, expect: 860}

  limit_ptdf:
    title: PTDF of the limit
    source: *rows
    per: [hub, constraint]
    formula: >-
      (1 if hub == receiving_hub[constraint_border] else 0) if constraint_kind == "hvdc"
      else 0 if hub != constraint_zone
      else 1 if constraint_direction == "export" else -1
    examples:
      - given: {constraint_kind: external, constraint_zone: B, constraint_direction: export}
        expect: {A: 0, B: 1}
