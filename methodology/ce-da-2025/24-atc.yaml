# Article 24(5) and (6): the ATCs for the fallback of the market coupling.

parameters:
  iteration_precision:
    title: The steps end when the sum of the capacities grows by less
    source: {article: "23(4)(b)(vii), 24(5)(b)(vi), 25(21)(d)(vi)"}
    unit: MW
    default: 0.001
    min: 1e-9
  zero_margin:
    title: A row with no more than this left after the steps is a limiting one
    source: {article: "23(4)(b)(ix), 24(5)(b)(viii), 25(21)(d)(viii)"}
    note: The steps end early, so a limiting row keeps up to a few kW for each border that loads it.
    unit: MW
    default: 0.1
    min: 0
  whole_mw_tolerance:
    title: A capacity this close under a whole MW is rounded down to that MW, and not to the one below
    source: {article: "24(5)(b)(vii)"}
    unit: MW
    default: 1e-9
    min: 0
    max: 0.01

readings:
  presolved_rows:
    source: {article: "21(6), 24(5)"}
    reason: >-
      The steps work on the presolved rows, and a negative margin counts as zero. Beside such a margin a redundant
      row could be exceeded; it then joins the others. In an empty domain all rows that a border loads do.
  strictly_positive:
    source: {article: "24(5)(b)(ii)"}
    reason: A PTDF of at most `ptdf_tolerance` is not strictly positive.
  route_shares:
    source: {article: "24(5)(e), 25(21)(f)"}
    reason: The text splits the share of a border between AC and HVDC, and does not say how.
    default: split
    choices:
      split: the border has one share of a row, in equal parts for its routes that load the row
      own: each route has a share like any other border
  unbounded_borders:
    source: {article: "24(5)(b)(iv)"}
    reason: A border that loads no row has no smallest additional exchange. Its ATC is left blank, with a finding.
  atc_not_negative:
    source: {article: "24(5)(b)(vii)"}
    reason: Where more is nominated than there is, the ATC is zero, with a finding.
  lta_prevails:
    source: {article: "24(6)"}
    reason: ATCs that are set equal to the LTAs less nominations are not lowered for allocation constraints or ramps. An allocation constraint that they exceed gets a finding.

procedures:
  atc_presolve:
    title: The rows that the ATCs are drawn from
    source: {article: "21(2), 21(6)"}
    call: presolve
    with:
      selected: selected
      ptdf: ptdf
      ram: atc_ram
      limit_ptdf: atc_limit_ptdf
      limit_ram: atc_limit_ram
      hub_area: hub_area
      held: is_held
      tolerance: redundancy_tolerance
    gives: {atc_presolved: presolved, atc_limit_presolved: limit_presolved}
  atc_iteration:
    title: Each step shares what is left of each row equally among the borders that load it
    source: {article: "24(5)(b)", equation: 33}
    readings: [presolved_rows, strictly_positive, unbounded_borders]
    call: extract_capacities
    with:
      selected: selected
      presolved: atc_presolved
      ptdf: positive_ptdf
      ram: atc_ram
      limit_presolved: atc_limit_presolved
      limit_ptdf: atc_limit_positive_ptdf
      limit_ram: atc_limit_ram
      grows: has_atc
      start: atc_start
      route_shares: route_shares
      least_ptdf: ptdf_tolerance
      precision: iteration_precision
      tolerance: redundancy_tolerance
    gives: {atc_iterated: capacity, atc_bound: bound, atc_row_used: used, atc_limit_used: limit_used}

rules:
  has_atc:
    title: Whether the border is one of the region, or under advanced hybrid coupling
    source: {article: "24(1), 24(5)(b)(ii)"}
    per: border
    formula: not is_itcp_border

  atc_method:
    title: Where the ATCs come from
    source: {article: "24(5-6)"}
    choices: [iteration, lta, earlier]
    formula: '"lta" if extended_lta else "iteration"'
    examples:
      - {given: {extended_lta: true}, expect: lta}

  offers_atcs:
    title: Whether the run gives ATCs for the fallback of the day-ahead coupling
    source: {article: "24(1)"}
    formula: timeframe == "day-ahead"

  iterates_atcs:
    title: Whether they come from the steps
    source: {article: "24(5)"}
    formula: offers_atcs and atc_method == "iteration"

  atc_start:
    title: ATC before the first step
    source: {article: "24(5)(a)", equation: 29}
    symbol: ATC_{k=0}
    per: border
    unit: MW
    formula: lta_capacity if has_atc else 0
    examples:
      - {given: {lta_capacity: 400, has_atc: true}, expect: 400}

  atc_ram:
    title: RAM that the ATCs are drawn from
    source: {article: "24(3)(b)"}
    per: cnec
    unit: MW
    formula: ram_bn_ce

  atc_margin_left:
    title: RAM left after the last step
    source: {article: "24(5)(b)(i)", equation: 33}
    symbol: RAM_{ATC}
    per: cnec
    unit: MW
    formula: atc_ram - sum(positive_ptdf * atc_iterated, over=border, where=given(atc_iterated))
    examples:
      - {given: {atc_ram: 500, positive_ptdf: {A>B: 0.4, B>A: 0, A>C: 0.1}, atc_iterated: {A>B: 625, B>A: 900, A>C: 2000}}, expect: 50}

  atc_limit_margin_left:
    title: Margin of the limit left after the last step
    source: {article: "24(5)(b)(i)", equation: 33}
    per: constraint
    unit: MW
    optional: true
    formula: atc_limit_ram - sum(atc_limit_positive_ptdf * atc_iterated, over=border, where=given(atc_iterated))
    examples:
      - {given: {atc_limit_ram: 66, atc_limit_positive_ptdf: {A>B: 1, A>C: 1, B>A: 0}, atc_iterated: {A>B: 22, A>C: 44, B>A: 900}}, expect: 0}

  limits_atcs:
    title: Whether the CNEC is a limiting constraint
    source: {article: "24(4)(b), 24(5)(b)(viii)"}
    per: cnec
    formula: atc_row_used and atc_margin_left <= zero_margin
    examples:
      - {given: {atc_row_used: true, atc_margin_left: 0.002}, expect: true}
      - {given: {atc_row_used: true, atc_margin_left: 50}, expect: false}

  limit_limits_atcs:
    title: Whether the limit is a limiting constraint
    source: {article: "24(4)(b), 24(5)(b)(viii)"}
    per: constraint
    formula: atc_limit_used and atc_limit_margin_left <= zero_margin

  atc_limited_by:
    title: Row on which the steps end for the border
    source: {article: "24(5)(b)(viii)"}
    per: border
    optional: true
    formula: atc_bound if atc_method == "iteration" else ""

  atc_rounded:
    title: ATC of the last step, rounded down
    source: {article: "24(5)(b)(vii)"}
    symbol: ATC_k
    per: border
    unit: MW
    optional: true
    formula: floor(atc_iterated + whole_mw_tolerance)
    examples:
      - {given: {atc_iterated: 309.98}, expect: 309}

  atc_extracted:
    title: ATC before the constraints on sets of interconnectors and on ramps
    source: {article: "24(5)(b)(vii)"}
    readings: [atc_not_negative]
    per: border
    unit: MW
    optional: true
    formula: floor(max(atc_rounded - ltn, 0) + whole_mw_tolerance)
    examples:
      - {given: {atc_rounded: 309, ltn: 250}, expect: 59}
      - {given: {atc_rounded: 309, ltn: 400}, expect: 0}

  atc_from_lta:
    title: Long-term allocated capacity that is not nominated
    source: {article: "24(6)", equation: 34}
    readings: [lta_prevails]
    per: border
    unit: MW
    formula: lta_after_nominations
    examples:
      - {given: {lta_capacity: 400, counted_ltn: 250}, expect: 150}

  atc:
    title: ATC for the fallback of the market coupling
    source: {article: "24(4)(a)"}
    symbol: ATC
    per: border
    unit: MW
    optional: true
    formula: 0 if not has_atc else atc_from_lta if atc_method == "lta" else atc_within_constraints

  atc_flow:
    title: Flow when all ATCs are used at once
    source: {article: "24(5)"}
    per: cnec
    unit: MW
    formula: sum(positive_ptdf * atc, over=border, where=given(atc))

  atc_limit_flow:
    title: Use of the limit when all ATCs are used at once
    source: {article: "24(5)"}
    per: constraint
    unit: MW
    formula: sum(limit_positive_ptdf * atc, over=border, where=given(atc))

checks:
  atcs_fit_cnec:
    source: {article: "24(5)"}
    severity: warning
    note: The steps start from the LTAs and come before nominations, so in this text the final RAM does not always hold them.
    where: iterates_atcs and selected
    holds: atc_flow <= max(ram, 0)
    tolerance: 0.001
    message: All ATCs at once load the CNEC with {atc_flow}, and its RAM is {ram}.
  atcs_fit_limit:
    source: {article: "24(3), 24(5)"}
    severity: warning
    where: offers_atcs and given(limit)
    holds: atc_limit_flow <= max(limit_ram, 0)
    tolerance: 0.001
    message: All ATCs at once use {atc_limit_flow} of {constraint}, which has {limit_ram}.
  atc_is_bounded:
    source: {article: "24(5)(b)(iv)"}
    readings: [unbounded_borders]
    severity: warning
    where: iterates_atcs
    holds: given(atc)
    message: No row bounds the ATC of {border}, which is left blank.
  atc_covers_nomination:
    source: {article: "24(5)(b)(vii)"}
    severity: warning
    where: iterates_atcs and has_atc and ltn > 0 and given(atc_rounded)
    holds: ltn <= atc_rounded
    tolerance: 1e-6
    message: "{ltn} are nominated on {border}, and the steps give it {atc_rounded}. Its ATC is zero."

results:
  fallback_atcs:
    title: The ATCs for the fallback of the market coupling, and the rows that limit them
    source: {article: "24(4)"}
    part_of: calculation
    files:
      atc:
        per: border
        where: has_atc
        columns: [{mw: atc}, {link: border_link}, {method: atc_method}, {limited_by: atc_limited_by}]
      atc_limiting_cnecs:
        per: cnec
        when: iterates_atcs
        where: limits_atcs
        columns: [tso, {ram: atc_ram}, {margin_left: atc_margin_left}]
      atc_limiting_constraints:
        per: constraint
        when: iterates_atcs
        where: limit_limits_atcs
        columns: [{ram: atc_limit_ram}, {margin_left: atc_limit_margin_left}]
