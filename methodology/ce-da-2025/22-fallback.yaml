# Articles 21(7) and 22: what a time unit gets when its calculation fails.

parameters:
  spanning_limit:
    title: A gap of this length or more is not spanned
    source: {article: "22(2-3)"}
    unit: h
    default: 3
    min: 0
  default_requested:
    title: Whether the TSOs decide on default parameters, for a mistake in the input data
    source: {article: "20(25), 22(3)"}
    default: false

readings:
  what_fails:
    source: {article: "22(1)"}
    reason: >-
      A time unit fails if its grid model is missing or cannot be read or solved, if it lacks an element that the study names,
      or if a table that it cannot do without has no row for it. Any other fault of a table is bad input, and stops the run.
      So does a failure of every time unit, unless default parameters were requested.
  gap_length:
    source: {article: "22(2-3)"}
    reason: The gap is the time between the results before and after it. Time units that the study leaves out count in it. A gap at either end of the study cannot be spanned.
  spanned_rows:
    source: {article: "22(2)"}
    reason: >-
      The rows of both neighbours are taken after validation, where they already stand at zero net positions. The default NTCs of the
      third-country borders and the time unit's own nominations then come off. A limit is the lowest of the neighbours' and its own.
  lta_as_default:
    source: {article: "22(8)"}
    reason: The text defines them as capacities on borders, so they are an LTA domain, and ATCs of the same size. The time unit has no flow-based rows. An adjustment that is not given is zero.

tables:
  lta_adjustments:
    title: Each TSO's adjustment of the LTA for default parameters
    source: {article: "4(4)(b)"}
    per: border
    absent: Default parameters from LTAs get no adjustment.

inputs:
  exporter_adjustment:
    title: Adjustment by the TSO on the exporting side
    source: {article: "22(8)"}
    table: lta_adjustments
    column: exporter_mw
    unit: MW
    default: 0
  importer_adjustment:
    title: Adjustment by the TSO on the importing side
    source: {article: "22(8)"}
    table: lta_adjustments
    column: importer_mw
    unit: MW
    default: 0

procedures:
  lta_domain_alone:
    title: The net positions and exchanges that default parameters from LTAs allow
    source: {article: "22(8), 27(2)(d)(i-ii)"}
    readings: [lta_as_default]
    call: exchange_domain
    with: {tolerance: redundancy_tolerance, maxbex_links: maxbex_links, capacity: lta_after_nominations}
    gives: {lta_min: lowest, lta_max: highest, lta_maxbex: maxbex, has_lta_maxbex: traded}

rules:
  can_be_spanned:
    title: Whether the gap is short enough, and has results on both sides
    source: {article: "22(2-3)"}
    readings: [gap_length]
    formula: given(time_without_results) and time_without_results < spanning_limit and not default_requested
    examples:
      - {name: eleven quarter-hours, given: {time_without_results: 2.75}, expect: true}
      - {name: three hours, given: {time_without_results: 3}, expect: false}
      - {name: no neighbour, given: {time_without_results: null}, expect: false}
      - {name: the TSOs ask for defaults, given: {time_without_results: 1, default_requested: true}, expect: false}

  fallback_method:
    title: Fallback of a time unit that failed
    source: {article: "22(1-3), 22(8)"}
    choices:
      spanning: the rows of the time units before and after it
      lta: the long-term allocated capacities, adjusted
      none: the study has no data for a fallback
    formula: '"spanning" if can_be_spanned else "lta" if given(lta) and timeframe == "day-ahead" else "none"'
    examples:
      - {given: {can_be_spanned: true, lta: true, timeframe: day-ahead}, expect: spanning}
      - {given: {can_be_spanned: false, lta: true, timeframe: day-ahead}, expect: lta}
      - {given: {can_be_spanned: false, timeframe: day-ahead}, expect: none}

  lta_adjustment:
    title: Adjustment of the LTA for default parameters
    source: {article: "22(8)(a-b)"}
    per: border
    unit: MW
    formula: >-
      importer_adjustment if is_external_hub[exporter] else exporter_adjustment if is_external_hub[importer]
      else min(exporter_adjustment, importer_adjustment)
    examples:
      - name: the lower of the two, or that of the region's TSO
        given:
          exporter: {A>B: A, B>A: B, A>E: A, E>A: E}
          importer: {A>B: B, B>A: A, A>E: E, E>A: A}
          is_external_hub: {A: false, B: false, E: true}
          exporter_adjustment: {A>B: 200, B>A: 50, A>E: 70, E>A: -90}
          importer_adjustment: {A>B: 150, B>A: 80, A>E: 0, E>A: -30}
        expect: {A>B: 150, B>A: 50, A>E: 70, E>A: -30}

  default_lta:
    title: Capacity of the border in default parameters from LTAs
    source: {article: "22(8)"}
    readings: [lta_as_default]
    per: border
    unit: MW
    formula: 0 if is_itcp_border else max(given_lta + lta_adjustment, 0)
    examples:
      - {given: {is_itcp_border: false, given_lta: 800, lta_adjustment: 150}, expect: 950}
      - {name: never under zero, given: {is_itcp_border: false, given_lta: 100, lta_adjustment: -150}, expect: 0}

  has_failed:
    title: Whether the time unit has no results of its own
    source: {article: "21(7)"}
    formula: given(failure_cause)

checks:
  time_unit_spanned:
    source: {article: "22(2)"}
    severity: warning
    during: spanning
    holds: not has_failed
    message: "The time unit is spanned from its neighbours, because its calculation failed: {failure_cause}"
  time_unit_on_lta:
    source: {article: "22(3), 22(8)"}
    severity: warning
    during: default_from_lta
    holds: not has_failed
    message: "The time unit has default parameters from LTAs, in lta_domain.csv, and no flow-based rows: {failure_cause}"
  adjustment_increases_lta:
    source: {article: "22(8)(a)"}
    during: default_from_lta
    where: not is_ahc_border
    holds: lta_adjustment >= 0
    message: The adjustment on {border} is {lta_adjustment}, and the text allows only an increase.
  time_unit_without_parameters:
    source: {article: "21(7), 22(3)"}
    during: no_fallback
    holds: not has_failed
    message: "The time unit has no parameters. It cannot be spanned, and the study has no data for default ones: {failure_cause}"

results:
  time_unit_failure:
    title: Each time unit, and the fallback that it had
    source: {article: "21(7), 22(1)"}
    readings: [what_fails]
    part_of: calculation
    fails: {without: [cnecs, flows, gsk, exchanges], when: default_requested, method: fallback_method}
    cnecs: [{fallback: stood_in_by}]
    files:
      time_units:
        per: scenario
        columns: [{hours: duration}, {fallback: stood_in_by}, {cause: failure_cause}]

  spanning:
    title: The intersection of the domains before and after a short gap
    source: {article: "22(2)"}
    readings: [spanned_rows]
    part_of: calculation
    stand_in:
      method: spanning
      rows: neighbours
      carries: [ram_bn, ptdf, fmax, selected, hub_area]
      afresh: [nominations, ntc]
      lowest: {lta_capacity: neighbours, limit: with_own, limit_ram_bn: with_own}
      files:
        - cnecs
        - limits
        - time_units
        - cnecs_before_nominations
        - limits_before_nominations
        - allocation_constraints
        - interconnector_sets
        - ramping
        - ramped_borders
        - lta_domain
        - extended_net_positions
        - extended_maxbex
        - itcp_ntc
        - atc
        - atc_limiting_cnecs
        - atc_limiting_constraints

  spanning_in_intraday:
    title: A spanned time unit has its own market results and reductions
    source: {article: "22(2), 25(12)"}
    part_of: intraday
    stand_in:
      method: spanning
      afresh: [np_aac, itcp_shift, intraday_margins, intraday_validation, amr_withdrawn, atc_id]

  default_from_lta:
    title: Default parameters from long-term allocated capacities
    source: {article: "22(8)"}
    readings: [lta_as_default]
    part_of: calculation
    stand_in:
      method: lta
      takes:
        lta_capacity: default_lta
        extended_lta: has_failed
        extended_min: lta_min
        extended_max: lta_max
        extended_maxbex: lta_maxbex
        has_extended_maxbex: has_lta_maxbex
      files:
        - time_units
        - lta_domain
        - extended_net_positions
        - extended_maxbex
        - atc
        - itcp_ntc
        - allocation_constraints
        - interconnector_sets
        - ramping
        - ramped_borders

  no_fallback:
    title: A time unit that has no parameters
    source: {article: "22(3)"}
    part_of: calculation
    stand_in: {method: none, files: [time_units]}
