# Articles 6 and 11, and Annex 1: external constraints and HVDC limits, as rows of the domain.

parameters:
  constrained_zones:
    title: Zones whose TSOs apply external constraints
    source: {article: "6(2)"}
    default: [NL, PL]
  power_balance_zones:
    title: Zones whose external constraints follow from their power balance
    source: {annex: 1}
    default: [PL]

readings:
  limit_rows:
    source: {article: "6(1)"}
    reason: An external constraint is a row with PTDF +1 (export) or -1 (import) for its zone. A link has a row for each orientation, with PTDF +1 for the hub at the receiving end.
  balance_for_this_region:
    source: {annex: 1}
    reason: The Polish constraint is meant for all of Poland's regions together. Only this region is modelled, so it applies whole to the net position here.
  balance_prevails:
    source: {annex: 1}
    reason: Where a study has both a power balance and a value for a zone, the annex's equations prevail, and a difference is a finding.

tables:
  external_constraints:
    title: Limits on a zone's import or export
    source: {article: "6(1)"}
    per: constraint
    absent: No zone has an external constraint.
  power_balance:
    title: Forecast power balance of a centrally dispatched zone
    source: {annex: 1}
    per: zone

inputs:
  external_limit:
    title: External constraint
    source: {article: "6(1)"}
    table: external_constraints
    column: mw
    unit: MW
    optional: true
    required: true
  constraint_tso:
    title: TSO that applies the external constraint
    source: {article: "6(2)"}
    table: external_constraints
    column: tso
    type: text
    optional: true
  mptc:
    title: Maximum permanent technical capacity of the link
    source: {article: "11(1)"}
    symbol: MPTC
    table: hvdc
    unit: MW
    min: 0
  p_cd:
    {title: Available capacity of centrally dispatched units, symbol: "P_{CD}", source: {annex: 1},
     table: power_balance, unit: MW, optional: true, required: true, min: 0}
  p_cd_min:
    {title: Technical minima of those units, symbol: "P_{CDmin}", source: {annex: 1},
     table: power_balance, unit: MW, optional: true, required: true, min: 0}
  p_ncd:
    {title: Schedules of the other units, symbol: "P_{NCD}", source: {annex: 1},
     table: power_balance, unit: MW, optional: true, required: true, min: 0}
  p_na:
    {title: Generation that grid constraints hold back, symbol: "P_{NA}", source: {annex: 1},
     table: power_balance, unit: MW, optional: true, required: true, min: 0}
  p_er:
    {title: Further generation expected to be unavailable, symbol: "P_{ER}", source: {annex: 1},
     table: power_balance, unit: MW, optional: true, required: true}
  p_l:
    {title: Forecast demand, symbol: "P_L", source: {annex: 1},
     table: power_balance, unit: MW, optional: true, required: true, min: 0}
  p_up_res:
    {title: Minimum upward reserve, symbol: "P_{UPres}", source: {annex: 1},
     table: power_balance, unit: MW, optional: true, required: true, min: 0}
  p_down_res:
    {title: Minimum downward reserve, symbol: "P_{DOWNres}", source: {annex: 1},
     table: power_balance, unit: MW, optional: true, required: true, min: 0}

procedures:
  planned_link_outages:
    source: {article: "11(4)"}
    call: link_outages
    gives: {link_in_outage: in_outage}

rules:
  balance_export_limit:
    title: Export constraint from the power balance
    source: {annex: 1, equation: 1}
    per: zone
    unit: MW
    optional: true
    formula: p_cd - (p_na + p_er) + p_ncd - (p_l + p_up_res)
    examples:
      - {given: {p_cd: 20000, p_na: 500, p_er: 300, p_ncd: 6000, p_l: 22000, p_up_res: 2000}, expect: 1200}

  balance_import_limit:
    title: Import constraint from the power balance
    source: {annex: 1, equation: 2}
    per: zone
    unit: MW
    optional: true
    formula: p_l - p_down_res - p_cd_min - p_ncd
    examples:
      - {given: {p_l: 22000, p_down_res: 500, p_cd_min: 11000, p_ncd: 6000}, expect: 4500}

  balance_limit:
    title: External constraint from the power balance
    source: {annex: 1}
    readings: [balance_for_this_region]
    per: constraint
    unit: MW
    optional: true
    formula: >-
      balance_export_limit[constraint_zone] if constraint_direction == "export"
      else balance_import_limit[constraint_zone]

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
    source: {article: "6(1), 11(1)"}
    readings: [balance_prevails]
    per: constraint
    unit: MW
    optional: true
    formula: >-
      first(balance_limit, external_limit) if constraint_kind == "external"
      else available_mptc[border_link[constraint_border]]

  limit_ptdf:
    title: PTDF of the limit
    source: {article: "6(1), 11(1)"}
    readings: [limit_rows]
    per: [hub, constraint]
    formula: >-
      (1 if hub == receiving_hub[constraint_border] else 0) if constraint_kind == "hvdc"
      else 0 if hub != constraint_zone
      else 1 if constraint_direction == "export" else -1
    examples:
      - given: {constraint_kind: external, constraint_zone: A, constraint_direction: import}
        expect: {A: -1, B: 0}

checks:
  constraint_in_listed_zone:
    source: {article: "6(2)"}
    severity: warning
    where: constraint_kind == "external" and given(limit)
    holds: constraint_zone in constrained_zones
    message: The text provides for no external constraint on {constraint_zone}. {constraint} is applied all the same.
  balance_in_listed_zone:
    source: {annex: 1}
    severity: warning
    where: given(p_l)
    holds: zone in power_balance_zones
    message: The annex's equations are not written for {zone}. They are applied all the same.
  balance_agrees_with_value:
    source: {annex: 1}
    severity: warning
    where: given(balance_limit) and given(external_limit)
    holds: balance_limit == external_limit
    tolerance: 1e-6
    message: The power balance gives {balance_limit} for {constraint}, which replaces the {external_limit} of `external_constraints`.
  limit_allows_zero:
    source: {article: "6(1)"}
    severity: warning
    where: given(limit)
    holds: limit >= 0
    message: "{constraint} is {limit}, which forces an exchange the other way."
