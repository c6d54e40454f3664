# Articles 19(2), 22(9) and 23(3) to (6): the NTCs of the third-country TSO's borders.

parameters:
  wrong_forecast_probability:
    title: Probability that trade goes against the forecast direction
    source: {article: "19(2)"}
    per: border
    default: 1
    min: 0
    max: 1
  key_tolerance:
    title: How close to zero the mean deviation from the sharing keys must come
    source: {article: "23(4)(b)(v)"}
    default: 0.001
    min: 1e-6
    max: 1

readings:
  forecast_direction:
    source: {article: "23(4)"}
    reason: The forecast direction is the one that the study marks as `likely`, and else that of the net exchange in `exchanges`. Where that is zero, neither is.
  unlikely_ntcs:
    source: {article: "19(2), 23(6)"}
    reason: >-
      The text does not say how the probability counts. It weights the NTC against the forecast direction in Equation 20,
      and is 1 unless the study sets it. A default NTC counts in full, and so does a border with no forecast direction.
    default: region
    choices:
      region: that flow comes off the region's part of each margin
      separated: it also comes off the separated margin before the steps
  ntc_before_nominations:
    source: {article: "21(1), 23(4)(b)(viii)"}
    reason: Nominations come off what is offered. Equation 21 leaves those of the third-country borders out, so Equation 20 deducts the NTC with them in it.
  ntc_rows:
    source: {article: "23(4)(b)"}
    reason: The steps work on the whole final list, with equal shares as in Article 24. A negative margin counts as zero. A border that loads no row gets its constant NTC, with a finding.
  ramp_before_constants:
    source: {article: "23(5-6)"}
    reason: A ramp also holds where the forecast direction turns, and may lower a constant NTC. Default NTCs and those that the study gives are not ramped.

tables:
  itcp_ntc:
    title: NTCs of the third-country borders before nominations, computed elsewhere
    source: {article: "23"}
    per: border
  itcp_borders:
    title: Values agreed for each oriented third-country border
    source: {article: "22(9), 23(4)(a), 23(6)"}
    per: border

inputs:
  given_ntc:
    title: NTC that the study gives
    source: {article: "23"}
    table: itcp_ntc
    column: mw
    unit: MW
    min: 0
    optional: true
    required: true
  given_likely:
    title: Whether the study marks the orientation as the forecast one
    source: {article: "23(4)"}
    table: itcp_borders
    column: likely
    type: flag
    optional: true
  constant_ntc: &agreed
    title: Constant NTC for when the orientation is not the forecast one
    source: {article: "23(6)"}
    table: itcp_borders
    column: constant_ntc
    unit: MW
    min: 0
    optional: true
  agreed_default_ntc: {<<: *agreed, title: Agreed default NTC, source: {article: "22(9)"}, column: default_ntc}
  initial_ntc: &from_zero
    title: Agreed NTC before the first step
    source: {article: "23(4)(a)"}
    symbol: NTC_{k=0}
    table: itcp_borders
    unit: MW
    min: 0
    default: 0
  exporter_increase: {<<: *from_zero, title: Increase of the default NTC that the exporting TSO allows, source: {article: "22(9)"}, symbol: "\\Delta_{exp}"}
  importer_increase: {<<: *from_zero, title: Increase of the default NTC that the importing TSO allows, source: {article: "22(9)"}, symbol: "\\Delta_{imp}"}

procedures:
  ntc_iteration:
    title: Each step shares what is left of each separated margin among the forecast directions that load it
    source: {article: "23(4)(b)", equation: 32}
    readings: [ntc_rows, key_adjustment, strictly_positive]
    call: separate_capacities
    with:
      selected: selected
      ptdf: positive_ptdf
      ram: ram_bn
      key: sharing_key
      highest_key: highest_adjusted_key
      limit_ptdf: limit_positive_ptdf
      limit_ram: limit_ram_bn
      limit_key: limit_sharing_key
      set_ptdf: loose_set_ptdf
      set_ram: loose_set_limit
      set_key: set_sharing_key
      grows: is_likely
      start: ntc_start
      route_shares: route_shares
      least_ptdf: ptdf_tolerance
      precision: iteration_precision
      tolerance: redundancy_tolerance
      zero_margin: zero_margin
      key_tolerance: key_tolerance
    gives: {ntc_iterated: capacity, ntc_bound: bound, adjusted_key: key, ntc_presolved: presolved}
  ntc_ramping:
    title: The total NTC of each set, within its ramp
    source: {article: "23(5)"}
    readings: [ramps_only_lower, ramp_before_constants]
    call: limit_ramps
    with: {capacity: ntc_calculated, members: in_itcp_ramp, step: itcp_ramp, duration: duration}
    gives: {ntc_ramped: capacity, ntc_before: previous, ntc_largest_change: largest_change}

rules:
  has_itcp:
    title: Whether the study has a third-country border
    source: {article: "13(2)"}
    formula: any(is_itcp_border, over=border)

  ntc_method:
    title: Where the NTCs come from
    source: {article: "22(9), 23(3)"}
    choices: [given, default, iteration]
    formula: '"given" if given(itcp_ntc) and any(given(given_ntc), over=border, where=is_itcp_border) else "default" if given(stood_in_by) else "iteration"'

  computes_ntcs:
    title: Whether they come from the steps
    source: {article: "23(4)"}
    formula: has_itcp and ntc_method == "iteration"

  forecast:
    title: Whether the study forecasts trade in this orientation; blank if it does not say
    source: {article: "23(4)"}
    readings: [forecast_direction]
    per: border
    optional: true
    formula: >-
      first(given_likely, not given_likely[opposite_border], reference_exchange > reference_exchange[opposite_border]) if given(exchanges)
      else first(given_likely, not given_likely[opposite_border])
    examples:
      - given: {exchanges: true, reference_exchange: {A>T: 300, T>A: 100}, opposite_border: {A>T: T>A, T>A: A>T}}
        expect: {A>T: true, T>A: false}
      - name: the study's mark prevails
        given: {exchanges: true, reference_exchange: {A>T: 300, T>A: 100}, given_likely: {T>A: true}, opposite_border: {A>T: T>A, T>A: A>T}}
        expect: {A>T: false, T>A: true}

  is_likely:
    title: Whether the orientation is the forecast direction of a third-country border
    source: {article: "23(4)"}
    per: border
    formula: is_itcp_border and forecast

  ntc_weight:
    title: Share of the NTC whose flow is allowed for
    source: {article: "19(2)"}
    readings: [unlikely_ntcs]
    per: border
    formula: >-
      1 if not is_itcp_border or wrong_forecast_probability == 1 or ntc_method == "default"
      else wrong_forecast_probability if is_likely[opposite_border] and not is_likely else 1
    examples:
      - given: {<<: &doubted {is_itcp_border: true, wrong_forecast_probability: 0.25, opposite_border: {A>T: T>A, T>A: A>T}}, ntc_method: iteration, is_likely: {A>T: true, T>A: false}}
        expect: {A>T: 1, T>A: 0.25}
      - {name: no direction is forecast, given: {<<: *doubted, ntc_method: iteration, is_likely: false}, expect: 1}
      - {name: a default NTC, given: {<<: *doubted, ntc_method: default, is_likely: {A>T: true, T>A: false}}, expect: 1}

  ntc_start:
    title: NTC before the first step
    source: {article: "23(4)(a)"}
    per: border
    unit: MW
    formula: >-
      initial_ntc if is_likely
      else ntc_weight * constant_ntc if is_itcp_border and unlikely_ntcs == "separated" else 0
    examples:
      - {given: {is_likely: true, initial_ntc: 250}, expect: 250}
      - {given: {is_likely: false, is_itcp_border: true, constant_ntc: 400}, expect: 0}
      - {given: {is_likely: false, is_itcp_border: true, constant_ntc: 400, ntc_weight: 0.25, unlikely_ntcs: separated}, expect: 100}

  ntc_margin_left:
    title: Separated RAM left after the last step
    source: {article: "23(4)(b)(i)", equation: 32}
    symbol: RAM_{NTC}
    per: cnec
    unit: MW
    formula: ram_bn * adjusted_key - sum(positive_ptdf * ntc_iterated, over=border, where=given(ntc_iterated))
    examples:
      - {given: {ram_bn: 800, adjusted_key: 0.25, positive_ptdf: {A>T: 0.15, T>B: 0.05}, ntc_iterated: {A>T: 1000, T>B: 600}}, expect: 20}

  ntc_limit_margin_left:
    title: Separated margin of the limit left after the last step
    source: {article: "23(4)(b)(i)", equation: 32}
    per: constraint
    unit: MW
    optional: true
    formula: limit_ram_bn * limit_sharing_key - sum(limit_positive_ptdf * ntc_iterated, over=border, where=given(ntc_iterated))
    examples:
      - {given: {limit_ram_bn: 4000, limit_sharing_key: 0.25, limit_positive_ptdf: 1, ntc_iterated: 600}, expect: 400}

  ntc_set_margin_left:
    title: Separated margin of the set left after the last step
    source: {article: "23(4)(b)(i)", equation: 32}
    per: constraint
    unit: MW
    optional: true
    formula: loose_set_limit * set_sharing_key - sum(loose_set_ptdf * ntc_iterated, over=border, where=given(ntc_iterated))
    examples:
      - {given: {loose_set_limit: 1500, set_sharing_key: 0.4, loose_set_ptdf: 1, ntc_iterated: 600}, expect: 0}

  limits_ntcs:
    title: Whether the CNEC is a limiting constraint
    source: {article: "23(4)(b)(ix)"}
    per: cnec
    formula: selected and ntc_margin_left <= zero_margin and any(is_likely and positive_ptdf > ptdf_tolerance, over=border)

  limit_limits_ntcs:
    title: Whether the limit or the set is a limiting constraint
    source: {article: "23(4)(b)(ix)"}
    per: constraint
    formula: >-
      (given(limit) and ntc_limit_margin_left <= zero_margin and any(is_likely and limit_positive_ptdf > 0, over=border))
      or (given(loose_set_limit) and ntc_set_margin_left <= zero_margin and any(is_likely and in_set, over=border))

  ntc_limited_by:
    title: Row on which the steps end for the border
    source: {article: "23(4)(b)(ix)"}
    per: border
    optional: true
    formula: ntc_bound if computes_ntcs else ""

  ntc_calculated:
    title: NTC before ramping and nominations
    source: {article: "23(4)(b)(viii), 23(6)"}
    per: border
    unit: MW
    formula: >-
      0 if not is_itcp_border
      else floor(first(ntc_iterated, constant_ntc) + whole_mw_tolerance) if is_likely else floor(constant_ntc)
    examples:
      - {given: {is_itcp_border: true, is_likely: true, ntc_iterated: 1333.3}, expect: 1333}
      - {given: {is_itcp_border: true, is_likely: false, constant_ntc: 400}, expect: 400}

  default_ntc:
    title: Default NTC
    source: {article: "22(9)"}
    per: border
    unit: MW
    formula: agreed_default_ntc + min(exporter_increase, importer_increase) if is_itcp_border else 0
    examples:
      - {given: {is_itcp_border: true, agreed_default_ntc: 800, exporter_increase: 300, importer_increase: 100}, expect: 900}
      - {name: one TSO alone raises nothing, given: {is_itcp_border: true, agreed_default_ntc: 800, exporter_increase: 300}, expect: 800}

  ntc:
    title: NTC of the third-country border, with the nominations in it
    source: {article: "23(3)"}
    readings: [ntc_before_nominations]
    symbol: NTC_{iTCP}
    per: border
    unit: MW
    formula: >-
      0 if not is_itcp_border else given_ntc if ntc_method == "given" else default_ntc if ntc_method == "default"
      else ntc_ramped if given(ramping_constraints) else ntc_calculated

  ntc_offered:
    title: NTC that is offered
    source: {article: "23(4)(b)(viii)"}
    per: border
    unit: MW
    formula: max(ntc - ltn, 0)
    examples:
      - {given: {ntc: 1333, ltn: 300}, expect: 1033}

  ntc_deducted:
    title: NTC whose flow comes off the region's margins
    source: {article: "19(2), 21(1)"}
    readings: [unlikely_ntcs]
    note: What is nominated is no forecast, and counts in full.
    per: border
    unit: MW
    formula: ntc if ntc_weight == 1 else min(ltn, ntc) + ntc_weight * ntc_offered
    examples:
      - {given: {ntc: 400, ntc_weight: 0.25}, expect: 100}
      - {given: {ntc: 400, ltn: 80, ntc_weight: 0.25}, expect: 160}
      - {given: {ntc: 400, ltn: 80, ntc_weight: 1}, expect: 400}

  ntc_change:
    title: Change of the total NTC since the study's previous time unit
    source: {article: "23(5)"}
    per: constraint
    unit: MW
    optional: true
    formula: sum(ntc_ramped - ntc_before, over=border, where=in_itcp_ramp)

checks:
  agreed_for_itcp_border:
    source: {article: "23"}
    severity: refusal
    where: (given(itcp_ntc) or given(itcp_borders)) and not is_itcp_border
    holds: not (given(given_ntc) or given(given_likely) or given(constant_ntc) or given(agreed_default_ntc) or initial_ntc > 0)
    message: "{border} is no border of a third-country TSO."
    remedy: Mark its zone as `itcp` in `zone_kinds`, or remove the row.
  direction_is_forecast:
    source: {article: "23(4)"}
    severity: refusal
    where: computes_ntcs and is_itcp_border
    holds: given(forecast) and not (forecast and forecast[opposite_border])
    message: "{border} needs one forecast direction, and the study gives none, or both."
    remedy: Mark one orientation as `likely` in `itcp_borders`, or give the table `exchanges`.
  some_direction_is_likely:
    source: {article: "23(4)"}
    severity: warning
    where: computes_ntcs and is_itcp_border
    holds: is_likely or is_likely[opposite_border]
    message: No trade is forecast either way, so {border} has its constant NTC.
  ntc_is_bounded:
    source: {article: "23(4)(b)(iv)"}
    severity: warning
    where: computes_ntcs and is_likely
    holds: given(ntc_iterated)
    message: No row bounds the NTC of {border}, so it has its constant one.
  ntcs_fit_separated_margin:
    source: {article: "23(4)"}
    where: computes_ntcs and selected
    holds: ntc_margin_left >= min(ram_bn * adjusted_key, 0)
    tolerance: 0.001
    message: The NTCs that the steps start from exceed the separated RAM of {ram_separated}, and leave {ntc_margin_left}.
  ntcs_fit_separated_limit:
    source: {article: "7(3), 23(4)"}
    where: computes_ntcs and (given(limit) or given(loose_set_limit))
    holds: >-
      first(ntc_limit_margin_left >= min(limit_ram_bn * limit_sharing_key, 0), true)
      and first(ntc_set_margin_left >= min(loose_set_limit * set_sharing_key, 0), true)
    tolerance: 0.001
    message: The NTCs that the steps start from exceed their share of {constraint}.
  ntcs_fit_global_limit:
    source: {article: "7(3), 24(3)(d)"}
    severity: warning
    where: has_itcp and given(global_limit)
    holds: further_ram_bn_ce >= 0
    tolerance: 1e-6
    message: The NTCs take more than the {further_limit} that the global constraint {constraint} leaves. It is no row of their steps.
  key_within_adjustment:
    source: {article: "23(4)(b)(v)"}
    where: computes_ntcs and selected
    holds: adjusted_key >= sharing_key and adjusted_key <= highest_adjusted_key
    tolerance: 1e-12
    message: The key is adjusted from {sharing_key} to {adjusted_key}, and may reach {highest_adjusted_key}.
  ntcs_keep_ramp:
    source: {article: "23(5)"}
    where: given(ramping_constraints) and computes_ntcs and given(ntc_largest_change) and given(ntc_change)
    holds: abs(ntc_change) <= ntc_largest_change
    tolerance: 1e-6
    message: The total NTC of {constraint} changes by {ntc_change}, and may by {ntc_largest_change}.

results:
  itcp_capacities:
    title: The NTCs of the third-country borders, the sharing keys, and the rows that limit the NTCs
    source: {article: "23(3), 23(4)(b)(ix)"}
    part_of: calculation
    files:
      itcp_ntc:
        per: border
        when: has_itcp
        where: is_itcp_border
        columns: [{mw: ntc_offered}, {link: border_link}, {method: ntc_method}, {limited_by: ntc_limited_by}, ntc, ltn, {deducted: ntc_deducted}]
      sharing_keys:
        per: cnec
        when: computes_ntcs
        where: selected
        columns:
          - ram_bn
          - sharing_key
          - ram_separated
          - adjusted_key
          - presolved_separated: ntc_presolved
          - margin_left: ntc_margin_left
          - limiting: limits_ntcs
      ntc_limiting_constraints:
        per: constraint
        when: computes_ntcs
        where: limit_limits_ntcs
        columns: [{margin_left: ntc_limit_margin_left}, {set_margin_left: ntc_set_margin_left}]
