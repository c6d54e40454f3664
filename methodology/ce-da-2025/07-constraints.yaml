# Article 7 and Annex 1: the values of allocation constraints, and who may use them.

parameters:
  zones_with_constraints:
    title: Zones whose TSOs may use the options (a) to (c)
    source: {article: "7(4)"}
    default: [PL, IT, IT_NORD]
  polish_zones: {title: Names of the Polish zone, source: {annex: 1}, default: [PL]}
  italian_zones: {title: Names of the northern Italian zone, source: {annex: 1}, default: [IT, IT_NORD]}

readings:
  option_a_until_b:
    source: {article: "7(2)(a-b)", annex: 1}
    reason: Annex 1 computes limits on a global net position, and option (a) applies until option (b) can. They limit the net position in the region unless the table's `scope` is `global`.
  smallest_constraint:
    source: {article: "7(2)"}
    reason: Where a constraint is both given and computed from its terms, both must hold, so the smaller counts.
  negative_balance:
    source: {annex: 1}
    reason: The formulas can give less than zero, and the annex then speaks of setting the capacity to zero.
    default: zero
    choices:
      zero: the constraint is zero, with a finding
      kept: it stays negative, and forces an exchange the other way
  whole_set:
    source: {article: "7(2)(c)"}
    reason: A set of interconnectors is made of whole routes of one zone, and is the same for import and export. Where the study lists none, it is all of that zone's borders.
  constraint_not_allowed:
    source: {article: "7(4)"}
    reason: A constraint of a TSO that may not use it is applied as given, with a finding.

tables:
  external_constraints:
    title: Limits on the net position of a zone or an external hub in the region
    source: {article: "7(2)(a), 13(5)"}
    per: constraint
    ignores: [tso]
    absent: No limit on a net position in the region is given.
  global_constraints:
    title: Limits on a zone's net position over all its coupled borders
    source: {article: "7(2)(b)"}
    per: constraint
    ignores: [tso]
  set_constraints:
    title: Limits on a zone's import or export over a set of interconnectors
    source: {article: "7(2)(c)"}
    per: constraint
    ignores: [tso]
  interconnector_sets:
    title: The routes in each zone's set of interconnectors
    source: {article: "7(2)(c)"}
    per: border
  polish_balance:
    title: Terms of the Polish allocation constraints
    source: {annex: 1}
    per: zone
  italian_balance:
    title: Terms of the Italian import constraint
    source: {annex: 1}
    per: zone

inputs:
  external_limit: &limit
    title: Limit on the net position in the region, as given
    source: {article: "7(2)(a), 13(5)"}
    table: external_constraints
    column: mw
    unit: MW
    optional: true
    required: true
  given_global_limit: {<<: *limit, title: "Limit on the global net position, as given", source: {article: "7(2)(b)"}, table: global_constraints}
  given_set_limit: {<<: *limit, title: "Limit on the set of interconnectors, as given", source: {article: "7(2)(c)"}, table: set_constraints}
  set_zone:
    title: Zone whose set the route is in
    source: {article: "7(2)(c)"}
    table: interconnector_sets
    column: zone
    type: text
    optional: true
    required: true

  pl_p_cd: &pl
    title: Available capacity of centrally dispatched units
    source: {annex: 1}
    symbol: P_{CD}
    table: polish_balance
    column: p_cd
    unit: MW
    min: 0
    optional: true
    required: true
  pl_p_cd_min: {<<: *pl, title: Technical minima of those units, symbol: "P_{CDmin}", column: p_cd_min}
  pl_p_ncd: {<<: *pl, title: Schedules of the other units, symbol: "P_{NCD}", column: p_ncd}
  pl_p_na: {<<: *pl, title: Generation that the grid makes unavailable, symbol: "P_{NA}", column: p_na}
  pl_p_er: {<<: *pl, title: Further unavailability that the TSO expects, symbol: "P_{ER}", column: p_er}
  pl_p_l: {<<: *pl, title: Forecast demand, symbol: "P_L", column: p_l}
  pl_p_up_res: {<<: *pl, title: Least upward reserve, symbol: "P_{UPres}", column: p_up_res}
  pl_p_down_res: {<<: *pl, title: Least downward reserve, symbol: "P_{DOWNres}", column: p_down_res}
  pl_scope:
    title: Net position that the Polish constraints limit
    source: {article: "7(2)(a-b)"}
    readings: [option_a_until_b]
    table: polish_balance
    column: scope
    choices: [regional, global]
    default: regional

  it_load: &it
    title: Forecast load
    source: {annex: 1}
    symbol: L
    table: italian_balance
    column: load
    unit: MW
    min: 0
    optional: true
    required: true
  it_down_reserve: {<<: *it, title: Downward reserve, symbol: DR, column: down_reserve}
  it_non_dispatchable: {<<: *it, title: Infeed of plants that cannot be dispatched, symbol: ND, column: non_dispatchable}
  it_must_run: {<<: *it, title: Infeed of the least set of dispatchable plants, symbol: VRI, column: must_run}
  it_pumping: {<<: *it, title: Available pumping capacity, symbol: P, column: pumping}

rules:
  polish_export:
    title: Polish export constraint
    source: {annex: 1, equation: 1}
    per: zone
    unit: MW
    optional: true
    formula: pl_p_cd - (pl_p_na + pl_p_er) + pl_p_ncd - (pl_p_l + pl_p_up_res)
    examples:
      - {given: {pl_p_cd: 20000, pl_p_na: 1200, pl_p_er: 300, pl_p_ncd: 6000, pl_p_l: 21000, pl_p_up_res: 1900}, expect: 1600}

  polish_import:
    title: Polish import constraint
    source: {annex: 1, equation: 2}
    per: zone
    unit: MW
    optional: true
    formula: pl_p_l - pl_p_down_res - pl_p_cd_min - pl_p_ncd
    examples:
      - {given: {pl_p_l: 21000, pl_p_down_res: 500, pl_p_cd_min: 11000, pl_p_ncd: 6000}, expect: 3500}

  italian_import:
    title: Largest import over the northern Italian interconnectors
    source: {annex: 1}
    symbol: Import_{max}
    per: zone
    unit: MW
    optional: true
    formula: (it_load - it_down_reserve) - (it_non_dispatchable + it_must_run) + it_pumping
    examples:
      - {given: {it_load: 24000, it_down_reserve: 1500, it_non_dispatchable: 14000, it_must_run: 6000, it_pumping: 2000}, expect: 4500}

  balance:
    title: What the formulas of Annex 1 give for the net position
    source: {annex: 1}
    per: constraint
    unit: MW
    optional: true
    formula: polish_export[constraint_zone] if constraint_direction == "export" else polish_import[constraint_zone]
    examples:
      - {given: {constraint_zone: A, constraint_direction: export, polish_export: {A: 1600}, polish_import: {A: 3500}}, expect: 1600}
      - {given: {constraint_zone: A, constraint_direction: import, polish_export: {A: 1600}, polish_import: {A: 3500}}, expect: 3500}

  balance_is_global:
    title: Whether that value limits the global net position
    source: {article: "7(2)(a-b)"}
    per: constraint
    formula: given(balance) and pl_scope[constraint_zone] == "global"

  balance_limit:
    title: Constraint on the net position, from its terms
    source: {annex: 1}
    per: constraint
    unit: MW
    optional: true
    formula: max(balance, 0) if negative_balance == "zero" else balance
    examples:
      - {given: {balance: -250, negative_balance: zero}, expect: 0}
      - {given: {balance: -250, negative_balance: kept}, expect: -250}

  italian_limit:
    title: Constraint on the set of interconnectors, from its terms
    source: {annex: 1}
    per: zone
    unit: MW
    optional: true
    formula: max(italian_import, 0) if negative_balance == "zero" else italian_import
    examples:
      - {given: {italian_import: -250}, expect: 0}
      - {given: {italian_import: -250, negative_balance: kept}, expect: -250}

  regional_limit:
    title: Limit on the net position in the region
    source: {article: "7(2)(a)"}
    readings: [smallest_constraint]
    per: constraint
    unit: MW
    optional: true
    formula: >-
      min(first(external_limit, balance_limit), balance_limit)
      if given(balance_limit) and not balance_is_global else external_limit
    examples:
      - {given: {external_limit: 900, balance_limit: 1600, balance_is_global: false}, expect: 900}
      - {given: {balance_limit: 1600, balance_is_global: false}, expect: 1600}
      - {given: {balance_limit: 1600, balance_is_global: true}, expect: null}
      - {given: {external_limit: 1900, balance_limit: 1600, balance_is_global: false}, expect: 1600}

  global_limit:
    title: Limit on the global net position
    source: {article: "7(2)(b)"}
    readings: [smallest_constraint]
    per: constraint
    unit: MW
    optional: true
    formula: min(first(given_global_limit, balance_limit), balance_limit) if balance_is_global else given_global_limit
    examples:
      - {given: {given_global_limit: 2000, balance_limit: 1600, balance_is_global: true}, expect: 1600}
      - {given: {given_global_limit: 2000, balance_limit: 1600, balance_is_global: false}, expect: 2000}
      - {given: {given_global_limit: 900, balance_limit: 1600, balance_is_global: true}, expect: 900}

  set_limit:
    title: Limit on the sum over the zone's set of interconnectors
    source: {article: "7(2)(c)"}
    readings: [smallest_constraint]
    per: constraint
    unit: MW
    optional: true
    formula: >-
      min(first(given_set_limit, italian_limit[constraint_zone]), italian_limit[constraint_zone])
      if constraint_direction == "import" and given(italian_limit[constraint_zone]) else given_set_limit
    examples:
      - {given: {constraint_zone: A, constraint_direction: import, italian_limit: {A: 4500}}, expect: 4500}
      - {name: exports are free, given: {constraint_zone: A, constraint_direction: export, italian_limit: {A: 4500}}, expect: null}
      - {given: {constraint_zone: A, constraint_direction: import, italian_limit: {A: 4500}, given_set_limit: 4000}, expect: 4000}
      - {given: {constraint_zone: A, constraint_direction: import, italian_limit: {A: 4500}, given_set_limit: 5000}, expect: 4500}

  faces:
    title: Whether the oriented border runs out of or into the zone, as the constraint does
    source: {article: "7(2)"}
    per: [border, constraint]
    formula: given(constraint_zone) and constraint_zone == (exporter if constraint_direction == "export" else importer)
    examples:
      - given: {constraint_zone: C, constraint_direction: import, exporter: {A>C: A, C>A: C}, importer: {A>C: C, C>A: A}}
        expect: {A>C: true, C>A: false}

  named_in_set:
    title: Whether the study lists the oriented border for the constraint
    source: {article: "7(2)(c)"}
    per: [border, constraint]
    formula: >-
      faces and ((given(set_zone) and set_zone == constraint_zone)
      or (given(set_zone[opposite_border]) and set_zone[opposite_border] == constraint_zone))
    examples:
      - name: a route is listed once, either way round
        given:
          constraint_zone: C
          faces: {A>C: true, C>A: false}
          opposite_border: {A>C: C>A, C>A: A>C}
          set_zone: {C>A: C}
        expect: {A>C: true, C>A: false}

  in_set:
    title: Whether the oriented border is in the constraint's set of interconnectors
    source: {article: "7(2)(c)"}
    readings: [whole_set]
    per: [border, constraint]
    formula: named_in_set if any(named_in_set, over=border) else faces
    examples:
      - given: {faces: {A>C: true, B>C: true, C>A: false}, named_in_set: {A>C: true, B>C: false, C>A: false}}
        expect: {A>C: true, B>C: false, C>A: false}
      - name: no border is listed
        given: {faces: {A>C: true, B>C: true, C>A: false}, named_in_set: false}
        expect: {A>C: true, B>C: true, C>A: false}

checks:
  constraint_allowed:
    source: {article: "7(4)"}
    readings: [constraint_not_allowed]
    where: (given(regional_limit) and not is_external_hub[constraint_zone]) or given(global_limit) or given(set_limit)
    holds: constraint_zone in zones_with_constraints
    message: The TSOs of {constraint_zone} may use no allocation constraint, and {constraint} is applied.
  constraint_is_of_a_zone:
    source: {article: "7(2)"}
    severity: refusal
    where: constraint_kind == "hvdc"
    holds: not (given(external_limit) or given(given_global_limit) or given(given_set_limit))
    message: "{constraint} is the limit of a link, and no constraint of a zone."
    remedy: Give it as `mptc` in `hvdc`.
  set_is_of_an_end:
    source: {article: "7(2)(c)"}
    severity: refusal
    where: given(set_zone)
    holds: set_zone == exporter or set_zone == importer
    message: "{set_zone} is at neither end of {border}."
    remedy: In `zone`, name the zone whose import or export is limited.
  set_has_a_limit:
    source: {article: "7(2)(c)"}
    severity: warning
    where: given(set_zone)
    holds: any(constraint_zone == set_zone, over=constraint, where=given(set_limit) or given(ramp))
    message: "{border} is in a set of {set_zone}, on whose sum there is no limit."
  polish_terms_are_polish:
    source: {article: "7(4)(a)", annex: 1}
    where: given(polish_export)
    holds: zone in polish_zones
    message: The Polish formulas are applied to {zone}.
  italian_terms_are_italian:
    source: {article: "7(4)(a)", annex: 1}
    where: given(italian_import)
    holds: zone in italian_zones
    message: The Italian formula is applied to {zone}.
  balance_leaves_room:
    source: {annex: 1}
    severity: warning
    where: given(balance)
    holds: balance >= 0
    message: The terms of {constraint} give {balance}. The constraint is {balance_limit}.
  italian_balance_leaves_room:
    source: {annex: 1}
    severity: warning
    where: given(italian_import)
    holds: italian_import >= 0
    message: The terms of the import of {zone} give {italian_import}. The constraint is {italian_limit}.
