# Article 18: the inclusion of long-term allocated capacity, by an extended domain or by a margin.
# This text's paragraphs 18(5) to (9) and 20(28) survive only as deleted fragments.

readings:
  lta_inclusion:
    source: {article: "18(1a), 18(5)"}
    reason: The extended approach is the rule. The margin is allowed for a limited time, as a stopgap or a rollback.
    default: extended
    choices:
      extended: the market gets the flow-based domain and an LTA domain
      margin: each RAM grows until the flow-based domain holds every use of the LTAs
  lta_while_given:
    source: {article: "18(1)"}
    reason: Inclusion lasts until the TSOs end it. Here it is on when the study has the table `lta`, and a border that the table leaves out has none.
  extended_domain_is_the_hull:
    source: {article: "18(1a), 20(3)"}
    reason: >-
      The definitions call the capacity the union of the two domains, and Article 20(3) their convex hull. It is the hull.
      An LTA over a link goes through its hubs. Limits are rows of the flow-based domain, and do not bind the LTA domain.
  lta_less_nominations:
    source: {article: "21(5)"}
    reason: The adjustment has no formula. As in Article 24(6), a nomination comes off its own orientation, here down to zero, and frees nothing in the other.
  lta_margin_formulas:
    source: {article: "18(6-9)"}
    reason: >-
      The deleted equations cannot be recovered. The largest flow is taken as F0 plus each border's LTA in the orientation
      that loads the row, and the margin as the least that keeps its RAM at zero or more there, which is the stated purpose
      and what the deleted Equation 21 implies. An allocation constraint gets a margin too. The limit of a link is physical, and gets none.
  validation_under_lta_margin:
    source: {article: "20(28)", equation: "21, deleted"}
    reason: The equation bounds the sum of CVA and IVA. What is asked beyond it is not applied, and the CVA, which comes first, is served first.

tables:
  lta:
    title: Long-term allocated capacities
    source: {article: "4(4)(a), 18(1)(c)"}
    per: border
    absent: No long-term allocated capacity is included.

inputs:
  given_lta:
    title: Long-term allocated capacity that the study gives
    source: {article: "18(1)(c)"}
    readings: [lta_while_given]
    table: lta
    column: mw
    also: [lta]
    unit: MW
    min: 0
    max: 1e6
    default: 0
    required: true
  given_lta_margin:
    title: Margin for long-term allocated capacity, from the user's own calculation
    source: {article: "18(6-9)"}
    table: flows
    column: lta_margin
    unit: MW
    one_way: true
    min: 0
    optional: true

procedures:
  extension_by_lta:
    title: The convex hull of the final flow-based domain and the LTA domain
    source: {article: "18(1a), 21(6)"}
    readings: [extended_domain_is_the_hull]
    call: extended_domain
    with:
      selected: selected
      ptdf: ptdf
      ram: ram
      limit_ptdf: limit_ptdf
      limit_ram: limit_ram
      hub_area: hub_area
      held: is_held
      tolerance: redundancy_tolerance
      maxbex_links: maxbex_links
      capacity: lta_after_nominations
    gives: {extended_min: lowest, extended_max: highest, extended_maxbex: maxbex, has_extended_maxbex: traded}

rules:
  lta_capacity:
    title: Long-term allocated capacity that is included
    source: {article: "18(1)(c)"}
    note: Only the region's borders and those under advanced hybrid coupling count.
    symbol: LTA
    per: border
    unit: MW
    formula: 0 if is_itcp_border else given_lta
    examples:
      - {given: {given_lta: {A>B: 400, A>T: 300}, is_itcp_border: {A>B: false, A>T: true}}, expect: {A>B: 400, A>T: 0}}

  extended_lta:
    title: Whether the capacity is a flow-based domain and an LTA domain
    source: {article: "18(1a)"}
    readings: [lta_while_given]
    formula: given(lta) and lta_inclusion == "extended"
    examples:
      - {given: {lta: true}, expect: true}
      - {given: {}, expect: false}
      - {given: {lta: true, lta_inclusion: margin}, expect: false}

  offers_lta_domain:
    title: Whether the market gets an LTA domain
    source: {article: "21(2), 21(6)"}
    formula: timeframe == "day-ahead" and extended_lta

  lta_after_nominations:
    title: Largest exchange in the LTA domain after long-term nominations
    source: {article: "21(5)"}
    readings: [lta_less_nominations]
    per: border
    unit: MW
    formula: max(lta_capacity - counted_ltn, 0)
    examples:
      - {given: {lta_capacity: {A>B: 400, B>A: 300}, counted_ltn: {A>B: 150, B>A: 0}}, expect: {A>B: 250, B>A: 300}}
      - {name: never under zero, given: {lta_capacity: 100, counted_ltn: 150}, expect: 0}

  lta_by_margin:
    title: Whether the LTA margin approach applies
    source: {article: "18(5)(a)"}
    formula: given(lta) and lta_inclusion == "margin"
    examples:
      - {given: {lta: true, lta_inclusion: margin}, expect: true}
      - {given: {lta: true}, expect: false}

  f_lta_max:
    title: Largest flow when long-term allocated capacities are fully used
    source: {article: "18(6-8)"}
    readings: [lta_margin_formulas]
    symbol: F_{LTA,max}
    per: cnec
    unit: MW
    formula: f0 + sum(positive_ptdf * lta_capacity, over=border)
    examples:
      - {given: {f0: 500, positive_ptdf: {A>B: 0.4, B>A: 0, C>B: 0.1}, lta_capacity: {A>B: 1000, B>A: 900, C>B: 2000}}, expect: 1100}

  lta_margin:
    title: Margin for long-term allocated capacity
    source: {article: "18(9)"}
    readings: [lta_margin_formulas]
    symbol: LTA_{margin}
    per: cnec
    unit: MW
    formula: first(given_lta_margin, max(f_lta_max + frm - amr - fmax, 0) if lta_by_margin else 0)
    examples:
      - {given: {lta_by_margin: true, f_lta_max: 1100, frm: 100, amr: 50, fmax: 1000}, expect: 150}
      - {name: the LTAs fit, given: {lta_by_margin: true, f_lta_max: 900, frm: 100, amr: 50, fmax: 1000}, expect: 0}
      - {name: the extended approach, given: {lta_by_margin: false}, expect: 0}

  included_lta_margin:
    title: LTA margin that the day-ahead RAM includes
    source: {article: "25(15)"}
    per: cnec
    unit: MW
    formula: lta_margin

  largest_validation:
    title: Largest sum of CVA and IVA under the LTA margin approach
    source: {article: "20(28)", equation: "21, deleted"}
    readings: [validation_under_lta_margin]
    per: cnec
    unit: MW
    formula: max(fmax - frm + amr + lta_margin - f_lta_max, 0)
    examples:
      - {given: {fmax: 1000, frm: 100, amr: 50, lta_margin: 0, f_lta_max: 900}, expect: 50}
      - {name: a row with a margin has no room, given: {fmax: 1000, frm: 100, amr: 50, lta_margin: 150, f_lta_max: 1100}, expect: 0}
      - {name: a margin beyond the need is room, given: {fmax: 1000, frm: 100, amr: 50, lta_margin: 180, f_lta_max: 1100}, expect: 30}

  limit_f_lta_max:
    title: Largest use of the limit by long-term allocated capacities
    source: {article: "18(6-8)"}
    readings: [lta_margin_formulas]
    per: constraint
    unit: MW
    formula: sum(limit_positive_ptdf * lta_capacity, over=border)
    examples:
      - {given: {limit_positive_ptdf: {A>B: 1, B>A: 0, A>C: 1}, lta_capacity: {A>B: 300, B>A: 900, A>C: 200}}, expect: 500}

  limit_lta_margin:
    title: Margin of the limit for long-term allocated capacity
    source: {article: "18(9)"}
    readings: [lta_margin_formulas]
    per: constraint
    unit: MW
    formula: max(limit_f_lta_max - limit, 0) if lta_by_margin and given(limit) and constraint_kind == "external" else 0
    examples:
      - {given: {lta_by_margin: true, constraint_kind: external, limit_f_lta_max: 500, limit: 330}, expect: 170}
      - {name: a link, given: {lta_by_margin: true, constraint_kind: hvdc, limit: 330}, expect: 0}
      - {name: the LTAs fit, given: {lta_by_margin: true, constraint_kind: external, limit_f_lta_max: 200, limit: 330}, expect: 0}

  limit_largest_validation:
    title: Largest reduction of the limit under the LTA margin approach
    source: {article: "20(28)", equation: "21, deleted"}
    readings: [validation_under_lta_margin]
    per: constraint
    unit: MW
    optional: true
    formula: max(limit + limit_lta_margin - limit_f_lta_max, 0)
    examples:
      - {given: {limit: 700, limit_lta_margin: 0, limit_f_lta_max: 500}, expect: 200}

checks:
  lta_only_where_included:
    source: {article: "18(1)(c)"}
    severity: warning
    where: given(lta) and is_itcp_border
    holds: given_lta == 0
    message: The LTA of {given_lta} on {border} is left out, since the third-country borders have their NTCs.
  nominations_within_lta:
    source: {article: "21(5)"}
    severity: warning
    where: given(lta)
    holds: counted_ltn <= lta_capacity
    tolerance: 1e-6
    message: "{ltn} are nominated on {border}, more than its LTA of {lta_capacity}."
  lta_within_limit:
    source: {article: "18(1)(a)"}
    readings: [extended_domain_is_the_hull]
    severity: warning
    during: [calculation, default_from_lta]
    where: given(lta) and given(limit)
    holds: limit_f_lta_max <= limit
    tolerance: 1e-6
    message: The LTAs can use {limit_f_lta_max} of {constraint}, which is limited to {limit}.
  lta_margin_has_lta:
    source: {article: "18(5)(a)"}
    severity: refusal
    holds: given(lta) or lta_inclusion != "margin"
    message: The LTA margin approach is chosen, and the study has no table `lta`.
    remedy: "Add `lta: lta.csv` under `tables`, or leave `lta_inclusion` as it is."
  lta_included_once:
    source: {article: "18(5)"}
    severity: warning
    where: extended_lta and selected
    holds: lta_margin == 0
    message: The RAM has an LTA margin of {lta_margin}, although the LTA domain is offered beside it.
  validation_leaves_lta:
    source: {article: "20(28)", equation: "21, deleted"}
    severity: warning
    where: lta_by_margin and selected
    holds: asked_cva + first(given_iva, 0) <= largest_validation
    tolerance: 1e-6
    message: Validation asks for more than the {largest_validation} that the LTAs leave. A CVA of {cva} and an IVA of {iva} are applied.
  limit_validation_leaves_lta:
    source: {article: "20(28)", equation: "21, deleted"}
    severity: warning
    where: lta_by_margin and given(limit)
    holds: given_limit_iva <= limit_largest_validation
    tolerance: 1e-6
    message: Validation asks for {given_limit_iva} of {constraint}, and the LTAs leave {limit_largest_validation}, which is applied.

results:
  lta_results:
    title: The LTA domain after nominations, and what the two domains allow together
    source: {article: "21(2), 21(5-6)"}
    part_of: calculation
    cnecs: [lta_margin]
    limits: [{lta_margin: limit_lta_margin}]
    files:
      lta_domain:
        per: border
        when: offers_lta_domain
        columns:
          - link: border_link
          - from_hub: sending_hub
          - to_hub: receiving_hub
          - lta: lta_capacity
          - ltn: counted_ltn
          - mw: lta_after_nominations
      extended_net_positions:
        per: hub
        when: offers_lta_domain
        columns: [{min: extended_min}, {max: extended_max}]
      extended_maxbex:
        per: [zone, hub]
        keys: {from: zone, to: hub}
        when: offers_lta_domain
        where: has_extended_maxbex
        columns: [{mw: extended_maxbex}]
