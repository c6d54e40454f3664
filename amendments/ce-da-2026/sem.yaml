amendment: ce-da-2026/sem
title: The TSOs of the island of Ireland may limit their zone's net position
document: March 2026 text
amends: ce-da-2025

replace:
  zones_with_constraints:
    source: {article: "7(4)"}
    default: [PL, IT, IT_NORD, SEM, IE_SEM]

  balance:
    source: {annex: 1}
    formula: >-
      first(polish_export[constraint_zone], sem_export[constraint_zone]) if constraint_direction == "export"
      else first(polish_import[constraint_zone], sem_import[constraint_zone])
    examples:
      - {given: {constraint_zone: A, constraint_direction: import, polish_import: {A: null}, sem_import: {A: 900}}, expect: 900}
      - {given: {constraint_zone: A, constraint_direction: export, polish_export: {A: null}, sem_export: {A: 400}}, expect: 400}

  balance_is_global:
    source: {article: "7(2)(a-b)"}
    formula: given(balance) and (pl_scope[constraint_zone] == "global" or sem_scope[constraint_zone] == "global")

add:
  parameters:
    sem_zones: {title: Names of the island of Ireland's zone, source: {annex: 1}, default: [SEM, IE_SEM]}

  readings:
    sem_import_sign:
      source: {annex: 1}
      reason: The annex's words take demand from generation for the import constraint, and its formula does the reverse. The formula counts, since it gives the room for imports.

  tables:
    sem_balance:
      title: Terms of the SEM allocation constraints
      source: {annex: 1}
      per: zone

  inputs:
    sem_p_cd: &sem
      title: Operating capacity of centrally dispatched units
      source: {annex: 1}
      symbol: P_{CD}
      table: sem_balance
      column: p_cd
      unit: MW
      min: 0
      optional: true
      required: true
    sem_p_cd_min: {<<: *sem, title: Technical minima of those in operation, symbol: "P_{CDmin}", column: p_cd_min}
    sem_p_ug: {<<: *sem, title: Unavailable generation, symbol: "P_{UG}", column: p_ug}
    sem_p_der: {<<: *sem, title: Derated generation, symbol: "P_{DER}", column: p_der}
    sem_p_ncd: {<<: *sem, title: Schedules of the other units, symbol: "P_{NCD}", column: p_ncd}
    sem_p_l: {<<: *sem, title: Forecast load, symbol: "P_L", column: p_l}
    sem_p_up_res: {<<: *sem, title: Least upward reserve, symbol: "P_{UPres}", column: p_up_res}
    sem_p_down_res: {<<: *sem, title: Least downward reserve, symbol: "P_{DOWNres}", column: p_down_res}
    sem_scope:
      title: Net position that the SEM constraints limit
      source: {article: "7(2)(a-b)"}
      readings: [option_a_until_b]
      table: sem_balance
      column: scope
      choices: [regional, global]
      default: regional

  rules:
    sem_export:
      title: SEM export constraint
      source: {annex: 1}
      per: zone
      unit: MW
      optional: true
      formula: sem_p_cd - sem_p_ug - sem_p_der + sem_p_ncd - (sem_p_l + sem_p_up_res)
      examples:
        - {given: {sem_p_cd: 7000, sem_p_ug: 600, sem_p_der: 400, sem_p_ncd: 900, sem_p_l: 6000, sem_p_up_res: 500}, expect: 400}
    sem_import:
      title: SEM import constraint
      source: {annex: 1}
      readings: [sem_import_sign]
      per: zone
      unit: MW
      optional: true
      formula: sem_p_l - sem_p_down_res - sem_p_cd_min - sem_p_ncd
      examples:
        - {given: {sem_p_l: 4000, sem_p_down_res: 200, sem_p_cd_min: 1100, sem_p_ncd: 2400}, expect: 300}

  checks:
    sem_terms_are_of_sem:
      source: {article: "7(4)(a)", annex: 1}
      where: given(sem_export)
      holds: zone in sem_zones
      message: The SEM formulas are applied to {zone}.
    zone_has_one_balance:
      source: {annex: 1}
      severity: refusal
      where: given(sem_export)
      holds: not given(polish_export)
      message: "{zone} has a row in both `polish_balance` and `sem_balance`."
      remedy: Keep one of them.

coverage:
  Annex 1(3): {as: rule, by: [sem_export, sem_import], reason: "The ramp rate of the link is yet to be studied, and is an input."}
