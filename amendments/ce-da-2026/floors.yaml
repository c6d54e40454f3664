amendment: ce-da-2026/floors
title: Neither validation nor nominations take a RAM under a fifth of Fmax
document: March 2026 text
amends: ce-da-2025

replace:
  ram_bn:
    source: {article: "20(26), 20(26a)", equation: "18 and 19"}
    readings: [root_signs]
    formula: max(ram_bv - cva - iva, ram_floor * fmax)
    examples:
      - {name: above the floor, given: {ram_bv: 600, cva: 40, iva: 100, ram_floor: 0.2, fmax: 1000}, expect: 460}
      - {name: the floor holds, given: {ram_bv: 600, cva: 40, iva: 700, ram_floor: 0.2, fmax: 1000}, expect: 200}
      - {name: a TSO's lower floor, given: {ram_bv: 600, cva: 40, iva: 700, ram_floor: 0.05, fmax: 1000}, expect: 50}

  ram:
    source: {article: "21(4), 21(5a)", equation: "22 and 23"}
    readings: [root_signs]
    formula: max(ram_bn_ce - f_ltn, min(ram_floor * fmax, ram_bn_ce))
    examples:
      - {name: above the floor, given: {ram_bn_ce: 410, f_ltn: 60, ram_floor: 0.2, fmax: 1000}, expect: 350}
      - {name: the floor holds, given: {ram_bn_ce: 410, f_ltn: 300, ram_floor: 0.2, fmax: 1000}, expect: 200}
      - {name: it gives no third-country margin back, given: {ram_bn_ce: 150, f_ltn: 60, ram_floor: 0.2, fmax: 1000}, expect: 150}
      - {name: a TSO's lower floor, given: {ram_bn_ce: 410, f_ltn: 400, ram_floor: 0.05, fmax: 1000}, expect: 50}

  limit_ram_bn:
    source: {article: "20(26)", equation: 18}
    formula: max(limit_ram_bv - limit_iva, limit_floor) if has_floor else limit_ram_bv - limit_iva
    examples:
      - {given: {limit_ram_bv: 330, limit_iva: 300, has_floor: true, limit_floor: 66}, expect: 66}
      - {name: above the floor, given: {limit_ram_bv: 330, limit_iva: 100, has_floor: true, limit_floor: 66}, expect: 230}
      - {name: a link has no floor, given: {limit_ram_bv: 330, limit_iva: 300, has_floor: false}, expect: 30}

  limit_ram:
    source: {article: "21(4)", equation: 22}
    formula: >-
      max(limit_ram_bn_ce - limit_f_ltn, min(limit_floor, limit_ram_bn_ce)) if has_floor
      else limit_ram_bn_ce - limit_f_ltn
    examples:
      - {given: {limit_ram_bn_ce: 330, limit_f_ltn: 300, has_floor: true, limit_floor: 66}, expect: 66}
      - {name: a link has no floor, given: {limit_ram_bn_ce: 700, limit_f_ltn: 620, has_floor: false}, expect: 80}
      - {name: above the floor, given: {limit_ram_bn_ce: 330, limit_f_ltn: 100, has_floor: true, limit_floor: 66}, expect: 230}
      - {name: it gives no third-country margin back, given: {limit_ram_bn_ce: 50, limit_f_ltn: 20, has_floor: true, limit_floor: 66}, expect: 50}

  further_ram_final:
    source: {article: "18(2), 21(4), 24(3)(d)", equation: 22}
    readings: [floors_on_limits]
    formula: max(further_ram_bn_ce - further_f_ltn, min(limit_ram_floor * further_limit, further_limit, further_ram_bn_ce))
    examples:
      - {given: {further_limit: 300, further_ram_bn_ce: 300, further_f_ltn: 100, limit_ram_floor: 0.2}, expect: 200}
      - {name: the floor holds, given: {further_limit: 300, further_ram_bn_ce: 280, further_f_ltn: 270, limit_ram_floor: 0.2}, expect: 60}
      - {name: it gives no third-country margin back, given: {further_limit: 300, further_ram_bn_ce: 40, further_f_ltn: 30, limit_ram_floor: 0.2}, expect: 40}

add:
  parameters:
    ram_floor:
      title: Share of Fmax that validation and nominations leave
      source: {article: "20(26), 20(26a), 21(5a)"}
      symbol: r
      per: tso
      default: 0.2
      min: 0
      max: 1
    standard_ram_floor:
      title: That share unless a TSO lowers it
      source: {article: "20(26)"}
      default: 0.2
    limit_ram_floor:
      title: Share of an allocation constraint that validation and nominations leave
      source: {article: "20(26), 21(4)"}
      default_from: ram_floor
      min: 0
      max: 1

  readings:
    root_signs:
      source: {article: "20(26), 21(4)", equation: "18 and 22"}
      reason: The root signs in these equations come from the conversion of the file, as Equations 19 and 23 show.
    floors_on_limits:
      source: {article: "18(2), 20(26), 21(4)"}
      reason: >-
        The floors apply to an allocation constraint, with its limit as Fmax and the default `ram_floor`. A floor never
        exceeds the limit, as it would for a negative one. The limit of a link is physical, and has none.
    external_hub_floor:
      source: {article: "13(5), 18(2)(d)"}
      reason: The limit of an external hub stands for a cable or for another region's NTC, yet Article 18(2) also names such a hub as applying an allocation constraint.
      default: none
      choices:
        none: it has no floor, like a link
        floored: it has the floors of an allocation constraint

  rules:
    has_floor:
      title: Whether the floors apply to the limit
      source: {article: "20(26)"}
      readings: [floors_on_limits]
      per: constraint
      formula: constraint_kind == "external" and (external_hub_floor == "floored" or not is_external_hub[constraint_zone])
      examples:
        - {given: {constraint_kind: hvdc}, expect: false}
        - {given: {constraint_kind: external, constraint_zone: A, is_external_hub: {A: false}}, expect: true}
        - {given: {constraint_kind: external, constraint_zone: E, is_external_hub: {E: true}}, expect: false}
    limit_floor:
      title: Floor of the limit
      source: {article: "18(2)(c), 20(26)"}
      per: constraint
      unit: MW
      optional: true
      column: false
      formula: min(limit_ram_floor * limit, limit)
      examples:
        - {given: {limit_ram_floor: 0.2, limit: 330}, expect: 66}
        - {name: a forced exchange stays whole, given: {limit_ram_floor: 0.2, limit: -100}, expect: -100}
    stated_floor_report: {title: Justification and action plan, source: {article: "29(5)(e)"}, over_time: texts, formula: floor_report}

  checks:
    floor_within_range:
      source: {article: "20(26a)"}
      holds: ram_floor <= standard_ram_floor
      tolerance: 1e-9
      message: ram_floor of {tso} is {ram_floor}, and a TSO may only lower it from {standard_ram_floor}.
    limit_floor_is_standard:
      source: {article: "20(26), 20(26a)"}
      readings: [floors_on_limits]
      severity: warning
      where: given(limit) and has_floor
      holds: limit_ram_floor == standard_ram_floor
      tolerance: 1e-9
      message: The floor of {constraint} is {limit_ram_floor} of its limit. The text lets TSOs leave {standard_ram_floor} on CNECs only.
    floor_not_lowered:
      source: {article: "20(26a)"}
      severity: warning
      holds: ram_floor >= standard_ram_floor
      tolerance: 1e-9
      message: "{tso} lowers its floor to {ram_floor}. It must tell the market at once, and justify this in the quarterly report."
    validation_within_floor:
      source: {article: "20(26)"}
      severity: warning
      where: selected and cva + iva > 0
      holds: ram_bv - cva - iva >= ram_bn
      tolerance: 1e-6
      message: A CVA of {cva} and an IVA of {iva} are asked of {ram_bv}, and the floor keeps {ram_bn}.
    nominations_within_floor:
      source: {article: "21(4)"}
      severity: info
      where: selected
      holds: ram_bn_ce - f_ltn >= ram
      tolerance: 1e-6
      message: Nominations use {f_ltn} of {ram_bn_ce}, and the floor keeps {ram}.
    limit_within_floor:
      source: {article: "20(26), 21(4)"}
      severity: warning
      where: given(limit)
      holds: limit_ram_bv - limit_iva - limit_f_itcp - limit_f_ltn >= limit_ram
      tolerance: 1e-6
      message: The floor keeps {limit_ram} of {constraint}, more than validation and nominations leave of its {limit}.
    floor_after_validation:
      source: {article: "20(26), 20(26a)"}
      where: selected
      holds: ram_bn >= ram_floor * fmax
      tolerance: 1e-6
      message: After validation the RAM is {ram_bn}, under {ram_floor} times the Fmax of {fmax}.
    floor_after_nominations:
      source: {article: "21(4), 21(5a)"}
      where: selected
      holds: ram >= min(ram_floor * fmax, ram_bn_ce)
      tolerance: 1e-6
      message: The final RAM is {ram}, under both {ram_floor} times the Fmax of {fmax} and the {ram_bn_ce} before nominations.

  inputs:
    floor_report:
      {title: Justification and action plan for a lowered floor, source: {article: "20(26a)"},
       table: tso_statements, type: text, optional: true}

  reports:
    report_lowered_floors:
      report: quarterly
      timeframes: [day-ahead]
      source: {article: "29(5)(e), 20(26a)"}
      title: TSOs that lowered their floor, with their justification and action plan
      file: lowered_floors
      where: [not has_failed, ram_floor < standard_ram_floor - share_tolerance]
      by: [quarter, tso, ram_floor]
      figures: [time_units, stated_floor_report]
      shows: [span]
      none: No TSO lowered its floor.
      says:
        - {warns: true, text: "{tso} lowered its floor to {ram_floor} in {quarter}, and must justify that."}

coverage:
  20(26): {as: rule, by: [ram_bn, limit_ram_bn, floor_after_validation]}
  20(26)(26a): {as: rule, by: [ram_bn, ram_floor, floor_within_range, floor_not_lowered]}
  21(4): {as: rule, by: [ram, limit_ram, floor_after_nominations]}
  21(5)(5a): {as: rule, by: [ram, ram_floor]}
  29(5)(e): {as: report, by: report_lowered_floors}
