# Articles 7(6) and 24(3), and Annex 1: allocation constraints in the fallback ATCs.

readings:
  global_as_regional:
    source: {article: "7(6)(a), 24(3)(d)"}
    reason: A global constraint, less the capacity offered on the zone's other borders and down to zero, is a row like a regional one. Of two on one net position the smaller counts.
  sets_after_the_steps:
    source: {article: "24(5)(b)(i), 24(5)(b)(vii)", annex: 1}
    reason: >-
      A limit on a set is no row of the steps, even where it is one of the domain. What third-country NTCs and
      nominations leave of it is split afterwards, for any zone as the annex does for Italy, and rounded down.

tables:
  outside_capacities:
    title: Capacity offered on a zone's coupled borders outside the region
    source: {article: "24(3)(d)"}
    per: constraint

inputs:
  offered_outside:
    title: Capacity offered on the zone's coupled borders outside the region
    source: {article: "24(3)(d)"}
    table: outside_capacities
    column: mw
    unit: MW
    min: 0
    default: 0
    required: true
  global_limit_2: &later
    title: Limit on the global net position in the time unit's second market time unit
    source: {article: "24(3)(d)"}
    table: global_constraints
    column: mw_2
    unit: MW
    optional: true
  global_limit_3: {<<: *later, title: That in its third, column: mw_3}
  global_limit_4: {<<: *later, title: That in its fourth, column: mw_4}

procedures:
  atc_ramping:
    title: The total ATC of each set, within its ramp
    source: {article: "24(5)(c)", annex: 1}
    readings: [ramps_only_lower, ramps_in_whole_mw]
    call: limit_ramps
    with: {capacity: atc_before_ramping, members: in_atc_ramp, step: ramp, duration: duration}
    gives: {atc_ramped: capacity, atc_before: previous, atc_largest_change: largest_change}

rules:
  smallest_global_limit:
    title: Smallest limit on the global net position among the market time units
    source: {article: "24(3)(d)"}
    per: constraint
    unit: MW
    optional: true
    formula: >-
      min(global_limit, first(global_limit_2, global_limit), first(global_limit_3, global_limit), first(global_limit_4, global_limit))
    examples:
      - {given: {global_limit: 900, global_limit_2: 850, global_limit_4: 1000}, expect: 850}
      - {given: {global_limit: 900, global_limit_3: 800}, expect: 800}
      - {given: {global_limit: 900, global_limit_4: 700}, expect: 700}

  global_limit_left:
    title: Limit on the global net position, as a limit on that in the region
    source: {article: "7(6)(a), 24(3)(d)"}
    readings: [global_as_regional]
    per: constraint
    unit: MW
    optional: true
    formula: max(smallest_global_limit - offered_outside, 0) if given(global_limit) else global_limit
    examples:
      - {given: {global_limit: 900, offered_outside: 600}, expect: 300}
      - {given: {global_limit: 900, offered_outside: 1100}, expect: 0}

  further_limit:
    title: Limit on the zone's net position that is no row of the domain
    source: {article: "24(3)(c-d)"}
    per: constraint
    unit: MW
    optional: true
    formula: >-
      min(regional_limit, first(global_limit_left, regional_limit)) if set_is_row and given(regional_limit)
      else global_limit_left

  further_ram_bn_ce:
    title: What the third-country borders leave of that limit
    source: {article: "21(1), 24(3)(d)", equation: 20}
    per: constraint
    unit: MW
    optional: true
    formula: further_limit - sum(ntc_deducted, over=border, where=faces and is_itcp_border)
    examples:
      - {given: {further_limit: 900, ntc_deducted: {T>A: 200, A>T: 500}, faces: {T>A: true, A>T: false}, is_itcp_border: true}, expect: 700}

  further_f_ltn:
    title: Part of that limit that long-term nominations use
    source: {article: "21(3), 24(3)(d)", equation: 21}
    per: constraint
    unit: MW
    formula: sum(net_position_ptdf * np_ltn, over=hub)
    examples:
      - {given: {net_position_ptdf: {A: -1, B: 0}, np_ltn: {A: -100, B: 100}}, expect: 100}

  further_ram_final:
    title: Final margin of that limit
    source: {article: "18(2), 21(4), 24(3)(d)", equation: 22}
    per: constraint
    unit: MW
    optional: true
    formula: further_ram_bn_ce - further_f_ltn
    examples:
      - {given: {further_ram_bn_ce: 300, further_f_ltn: 290}, expect: 10}

  further_ram:
    title: Margin of that limit in the steps
    source: {article: "24(3)(d)"}
    per: constraint
    unit: MW
    optional: true
    formula: further_ram_bn_ce

  own_limit_ram:
    title: Margin in the steps of a limit that is a row of the domain
    source: {article: "24(3)(b-c)"}
    per: constraint
    unit: MW
    optional: true
    formula: limit_ram_bn_ce

  atc_limit_ram:
    title: Margin of the limit that the ATCs are drawn from
    source: {article: "24(5)(b)(i)"}
    readings: [global_as_regional, sets_after_the_steps]
    per: constraint
    unit: MW
    optional: true
    formula: >-
      own_limit_ram if not goes_to_market else further_ram if set_is_row or not given(limit)
      else min(own_limit_ram, first(further_ram, own_limit_ram))
    examples:
      - {given: {goes_to_market: true, set_is_row: false, limit: 400, own_limit_ram: 400, further_ram: 300}, expect: 300}
      - {name: a set alone is no row, given: {goes_to_market: true, set_is_row: true, further_ram: null}, expect: null}

  atc_limit_ptdf:
    title: PTDF of the limit in the steps
    source: {article: "18(2), 24(3)(d)"}
    per: [hub, constraint]
    formula: net_position_ptdf if set_is_row else limit_ptdf

  atc_limit_positive_ptdf:
    title: Positive zone-to-zone PTDF of the limit in the steps
    source: {article: "24(5)(d)", equation: 31}
    per: [border, constraint]
    formula: (1 if faces else 0) if set_is_row else limit_positive_ptdf
    examples:
      - {given: {set_is_row: true, faces: {A>B: true, B>A: false}}, expect: {A>B: 1, B>A: 0}}

  set_room:
    title: What third-country NTCs and nominations leave of the limit on the set
    source: {article: "24(5)(b)(vii)", annex: 1}
    readings: [sets_after_the_steps]
    symbol: AC
    per: constraint
    unit: MW
    optional: true
    formula: >-
      max(limit_ram if set_is_row
      else set_limit - sum(ntc_deducted + counted_ltn - counted_ltn[opposite_border], over=border, where=in_set), 0)
    examples:
      - given:
          set_is_row: false
          set_limit: 4500
          in_set: {A>C: true, C>A: false, T>C: true, C>T: false}
          opposite_border: {A>C: C>A, C>A: A>C, T>C: C>T, C>T: T>C}
          ntc_deducted: {A>C: 0, C>A: 0, T>C: 1500, C>T: 700}
          counted_ltn: {A>C: 300, C>A: 100, T>C: 0, C>T: 0}
        expect: 2800

  shares_set:
    title: Whether the oriented border has an ATC that counts towards a limit on a set
    source: {annex: 1}
    per: [border, constraint]
    formula: in_limited_set and has_atc

  atc_to_split:
    title: ATC that the splitting factors come from; for a border that no row bounds, the limit on its set
    source: {annex: 1}
    per: border
    unit: MW
    optional: true
    formula: first(atc_extracted, floor(min(set_room, over=constraint, where=shares_set)))

  set_total:
    title: Sum of those ATCs over the set
    source: {annex: 1}
    per: constraint
    unit: MW
    formula: sum(atc_to_split, over=border, where=shares_set)

  splitting_factor:
    title: The border's share of the set
    source: {annex: 1}
    symbol: SF
    per: [border, constraint]
    formula: atc_to_split / set_total if shares_set and set_total > 0 else 0
    examples:
      - {given: {atc_to_split: {A>C: 3000, B>C: 1000, C>A: 800}, shares_set: {A>C: true, B>C: true, C>A: false}}, expect: {A>C: 0.75, B>C: 0.25, C>A: 0}}

  set_share:
    title: The border's part of the limit on its set; of two, the smaller
    source: {annex: 1}
    symbol: AC_x
    per: border
    unit: MW
    optional: true
    formula: min(set_room * splitting_factor, over=constraint, where=shares_set)
    examples:
      - {given: {set_room: 2800, splitting_factor: {A>C: 0.75, B>C: 0.25}, shares_set: true}, expect: {A>C: 2100, B>C: 700}}

  atc_within_sets:
    title: ATC within the limits on sets of interconnectors
    source: {article: "24(5)(b)(vii)", annex: 1}
    symbol: Final\ ATC
    per: border
    unit: MW
    optional: true
    formula: >-
      min(floor(set_share + whole_mw_tolerance), atc_to_split) if any(given(set_limit), over=constraint, where=in_set) and has_atc
      else atc_extracted
    examples:
      - {given: {set_limit: 2800, in_set: true, has_atc: true, set_share: 2100.7, atc_to_split: 3000}, expect: 2100}
      - {given: {set_limit: 4700, in_set: true, has_atc: true, set_share: 3500, atc_to_split: 3000}, expect: 3000}

  atc_before_ramping:
    title: ATC that the ramping constraints are applied to
    source: {article: "24(5)(c)"}
    per: border
    unit: MW
    optional: true
    formula: atc_within_sets

  atc_within_constraints:
    title: ATC within all allocation constraints
    source: {article: "24(5)(c)"}
    per: border
    unit: MW
    optional: true
    formula: atc_ramped if given(ramping_constraints) else atc_before_ramping

  in_atc_ramp:
    title: Whether the oriented border has an ATC that counts towards the ramp
    source: {article: "24(5)(c)"}
    per: [border, constraint]
    formula: in_ramp and has_atc

  total_before_ramping:
    title: Total ATC that the ramping constraint is applied to
    source: {annex: 1}
    per: constraint
    unit: MW
    formula: sum(atc_before_ramping, over=border, where=in_atc_ramp and given(atc_before_ramping))
    examples:
      - {given: {atc_before_ramping: {A>C: 2100, B>C: 700, C>A: 800}, in_atc_ramp: {A>C: true, B>C: true, C>A: false}}, expect: 2800}

  total_after_ramping:
    title: That total within the ramping constraint
    source: {annex: 1}
    per: constraint
    unit: MW
    formula: sum(atc_ramped, over=border, where=in_atc_ramp and given(atc_ramped))

  ramped_share:
    title: The border's part of the total after ramping
    source: {annex: 1}
    symbol: ATC_{Final}
    per: [border, constraint]
    unit: MW
    optional: true
    formula: total_after_ramping * (atc_before_ramping / total_before_ramping) if total_before_ramping > 0 else 0
    examples:
      - {given: {total_after_ramping: 2000, total_before_ramping: 2800, atc_before_ramping: {A>C: 2100, B>C: 700}}, expect: {A>C: 1500, B>C: 500}}

  ramps_atcs:
    title: Whether ramping constraints apply to the ATCs
    source: {article: "24(5)(c)"}
    formula: given(ramping_constraints) and offers_atcs and atc_method != "lta"

  atc_change:
    title: Change of the total ATC since the study's previous time unit
    source: {annex: 1}
    per: constraint
    unit: MW
    optional: true
    formula: sum(atc_ramped - atc_before, over=border, where=in_atc_ramp)
    examples:
      - {given: {atc_ramped: {A>C: 1500, B>C: 500}, atc_before: {A>C: 900, B>C: 300}, in_atc_ramp: true}, expect: 800}

checks:
  outside_capacity_is_used:
    source: {article: "24(3)(d)"}
    severity: warning
    where: given(outside_capacities) and offered_outside > 0
    holds: given(global_limit)
    message: "{offered_outside} are offered outside the region for {constraint}, which has no global constraint."
  atcs_fit_global_limit:
    source: {article: "24(3)(d)"}
    severity: warning
    where: offers_atcs and given(global_limit)
    holds: sum(atc, over=border, where=faces and given(atc)) <= max(further_ram_final, 0)
    tolerance: 0.001
    message: The ATCs of {constraint} add up to more than the {further_ram_final} that its global constraint leaves.
  atcs_fit_set:
    source: {article: "7(6)(b)", annex: 1}
    severity: warning
    where: offers_atcs and given(set_limit)
    holds: sum(atc, over=border, where=shares_set) <= set_room
    tolerance: 0.001
    message: The ATCs of the set of {constraint} add up to more than the {set_room} that it has.
  atcs_keep_ramp:
    source: {article: "24(5)(c)", annex: 1}
    where: ramps_atcs and given(atc_largest_change) and given(atc_change)
    holds: abs(atc_change) <= atc_largest_change
    tolerance: 1e-6
    message: The total ATC of {constraint} changes by {atc_change}, and may by {atc_largest_change}.
  ramp_is_split_in_proportion:
    source: {annex: 1}
    readings: [ramps_in_whole_mw]
    severity: info
    where: ramps_atcs and is_ramped and in_atc_ramp and given(atc_ramped)
    holds: abs(atc_ramped - ramped_share) < 1
    message: "{border} has {atc_ramped}, and its part of the ramped total of {constraint} is {ramped_share}. Another ramp lowers one of that set's borders."
