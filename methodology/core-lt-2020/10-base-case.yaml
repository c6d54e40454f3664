# Article 10(7): the quality of the base case at each timestamp.

readings:
  overload_is_negative_ram:
    source: {article: "10(7)(i)"}
    reason: A CNEC of the final list is overloaded where its RAM is negative before the minimum is applied. The level of the overload is that shortfall, in MW and as a share of Fmax.

rules:
  overload:
    title: Overload before the minimum RAM
    source: {article: "10(7)(i)"}
    readings: [overload_is_negative_ram]
    per: cnec
    unit: MW
    formula: max(amr - ram_bv, 0)
    examples:
      - {name: lifted from -80 MW to 200, given: {amr: 280, ram_bv: 200}, expect: 80}
      - {name: lifted from 150 MW to 200, given: {amr: 50, ram_bv: 200}, expect: 0}

  overload_share:
    title: Overload as a share of Fmax
    source: {article: "10(7)(i)"}
    per: cnec
    formula: overload / fmax if overload > 0 else 0
    examples:
      - {given: {overload: 80, fmax: 1000}, expect: 0.08}

reports:
  base_case_overloads:
    report: base-case
    source: {article: "10(7)(i)"}
    title: CNECs that are overloaded before the minimum RAM
    readings: [overload_is_negative_ram]
    file: overloads
    where: [selected, overload > 0]
    data: [overload, overload_share, fmax, frm, f0, tso, branch, contingency]
    shows: [presolved, derivation]
    none: No CNEC of the final list is overloaded.
  base_case_overloads_by_scenario:
    report: base-case
    source: {article: "10(7)(i), 10(10)"}
    title: Overloads by timestamp
    file: overloads_by_scenario
    where: [selected, overload > 0]
    by: [period, scenario]
    data: [overload]
    none: No CNEC of the final list is overloaded.
  base_case_presolved:
    report: base-case
    source: {article: "10(7)(ii)"}
    title: Presolved CNECs that the minimum RAM does not lift
    file: presolved_without_minimum
    where: [presolved, amr <= 0]
    data: [branch, contingency, tso, fmax, ram]
    shows: [derivation]
    none: The presolved domain has no such CNEC.
