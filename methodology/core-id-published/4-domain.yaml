# Each market time unit's domain: every published row, and the balances of the hubs.

parameters:
  redundancy_tolerance:
    title: How far a row may be exceeded and still count as redundant
    source: Published column presolved
    unit: MW
    default: 1e-6
    min: 1e-9
    max: 1

readings:
  balances:
    source: &balance Published equality constraints
    reason: The net positions of all hubs sum to zero, and so do the two hubs of a link, whether or not the file has rows that say so.
  maxbex_links:
    source: *balance
    reason: MaxBex is the largest exchange between two zones with all others at zero. That leaves open what HVDC links do meanwhile.
    default: free
    choices:
      free: every link is free within its limits
      own: only links between the two zones carry power

inputs:
  ptdf: {title: Zone-to-slack PTDF, source: Published columns ptdf, symbol: PTDF, table: cnecs, column: "ptdf_{hub}"}
  eic: {title: Energy identification code of the element, source: Published column cneEic, table: cnecs, type: text, optional: true}
  record: {title: File and record that the row came from, source: The import, table: cnecs, type: text, optional: true}
  published_ram: {title: RAM as published, source: Published column ram, table: cnecs, unit: MW, optional: true}

rules:
  selected:
    title: Whether the row is on the final list, as every published one is
    source: Published column presolved
    per: cnec
    formula: true
    examples:
      - {expect: true}

  hub_area:
    title: Balance that the hub belongs to
    source: *balance
    readings: [balances]
    per: hub
    formula: '"Core"'
    examples:
      - {expect: {A: Core, B: Core}}
