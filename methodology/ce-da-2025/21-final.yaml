# Article 21: the third-country deduction, long-term nominations, and the final parameters.

parameters:
  redundancy_tolerance:
    title: How far a row may be exceeded and still count as redundant
    source: {article: "21(2), 21(6)"}
    unit: MW
    default: 1e-6
    min: 1e-9
    max: 1
  publish_before_nominations:
    title: Whether a study with nominations also gets the presolved parameters before them
    source: {article: "21(2)"}
    default: true

readings:
  redundant_rows:
    source: {article: "21(2), 21(6)"}
    reason: A row is redundant if no row can be exceeded by more than the tolerance without it. Of equal rows the first stays.
  balances:
    source: {article: "12(4)"}
    reason: In each synchronous area the net positions of zones and hubs sum to zero, and so do the two hubs of a link.
  itcp_outside_domain:
    source: {article: "21(1)"}
    reason: The third-country borders have their NTCs, which are deducted. In the final domain that zone and its links are therefore held at zero.
  itcp_nominations:
    source: {article: "21(3)"}
    reason: Nominations on third-country borders stay out of Equation 21. They use the NTCs, which Equation 20 deducts whole.
  maxbex_links:
    source: {article: "27(2)(d)"}
    reason: MaxBex is the largest exchange between two zones with all others at zero. The text does not say what HVDC links do meanwhile.
    default: free
    choices:
      free: every link is free within its limits
      own: only links between the two zones carry power

tables:
  nominations:
    title: Long-term nominations
    source: {article: "4(4)(c), 21(3)"}
    per: border
    absent: Nothing is nominated.

inputs:
  ltn:
    title: Long-term nomination
    source: {article: "21(3)"}
    symbol: LTN
    table: nominations
    column: mw
    unit: MW
    min: 0
    default: 0
    required: true

procedures:
  presolve_before_nominations:
    title: The rows that are not redundant before long-term nominations
    source: {article: "21(2)"}
    readings: [redundant_rows, balances]
    call: presolve
    with:
      selected: selected
      ptdf: ptdf
      ram: ram_bn_ce
      limit_ptdf: limit_ptdf
      limit_ram: limit_ram_bn_ce
      hub_area: hub_area
      held: is_held
      tolerance: redundancy_tolerance
    gives: {presolved_before_nominations: presolved, limit_presolved_before_nominations: limit_presolved}

rules:
  f_itcp:
    title: Margin that the third-country borders take
    source: {article: "21(1)", equation: 20}
    symbol: F_{iTCP}
    per: cnec
    unit: MW
    formula: sum(positive_ptdf * ntc_deducted, over=border, where=is_itcp_border)
    examples:
      - given: {positive_ptdf: {A>T: 0.1, T>A: 0, A>B: 0.4}, ntc_deducted: {A>T: 500, T>A: 800, A>B: 900}, is_itcp_border: {A>T: true, T>A: true, A>B: false}}
        expect: 50

  ram_bn_ce:
    title: RAM for the region's borders before long-term nominations
    source: {article: "21(1)", equation: 20}
    symbol: RAM'_{bn}
    per: cnec
    unit: MW
    formula: ram_bn - f_itcp
    examples:
      - {given: {ram_bn: 460, f_itcp: 50}, expect: 410}

  counted_ltn:
    title: Nomination whose flow is deducted
    source: {article: "21(3)"}
    readings: [itcp_nominations]
    per: border
    unit: MW
    formula: 0 if is_itcp_border else ltn
    examples:
      - {given: {ltn: 250, is_itcp_border: {A>B: false, A>T: true}}, expect: {A>B: 250, A>T: 0}}

  np_ltn:
    title: Net position from long-term nominations
    source: {article: "21(3)"}
    readings: [virtual_hubs]
    symbol: NP_{LTN}
    per: hub
    unit: MW
    formula: >-
      sum(counted_ltn, over=border, where=exporter == hub or (is_hvdc and receiving_hub == hub))
      - sum(counted_ltn, over=border, where=importer == hub or (is_hvdc and sending_hub == hub))
    examples:
      - name: opposite nominations net out
        given: {counted_ltn: {A>B: 250, B>A: 100}, exporter: {A>B: A, B>A: B}, importer: {A>B: B, B>A: A}, is_hvdc: false}
        expect: {A: 150, B: -150}
      - name: over a link
        given: {counted_ltn: 250, exporter: A, importer: B, is_hvdc: true, sending_hub: VA, receiving_hub: VB}
        expect: {A: 250, B: -250, VA: -250, VB: 250}

  f_ltn:
    title: Flow from long-term nominations
    source: {article: "21(3)", equation: 21}
    symbol: F_{LTN}
    per: cnec
    unit: MW
    formula: sum(ptdf * np_ltn, over=hub)
    examples:
      - {given: {ptdf: {A: 0.3, B: -0.1}, np_ltn: {A: 150, B: -150}}, expect: 60}

  ram:
    title: Final remaining available margin
    source: {article: "21(4)", equation: 22}
    symbol: RAM_f
    per: cnec
    unit: MW
    formula: ram_bn_ce - f_ltn
    examples:
      - {given: {ram_bn_ce: 410, f_ltn: 60}, expect: 350}

  limit_f_itcp:
    title: Part of the limit that the third-country borders take
    source: {article: "21(1)", equation: 20}
    per: constraint
    unit: MW
    formula: sum(limit_positive_ptdf * ntc_deducted, over=border, where=is_itcp_border)
    examples:
      - {given: {limit_positive_ptdf: {T>A: 1, A>T: 0}, ntc_deducted: {T>A: 800, A>T: 500}, is_itcp_border: true}, expect: 800}

  limit_ram_bn_ce:
    title: Margin of the limit for the region's borders before long-term nominations
    source: {article: "21(1)", equation: 20}
    per: constraint
    unit: MW
    optional: true
    formula: limit_ram_bn - limit_f_itcp
    examples:
      - {given: {limit_ram_bn: 4500, limit_f_itcp: 800}, expect: 3700}

  limit_f_ltn:
    title: Part of the limit that long-term nominations use
    source: {article: "21(3)", equation: 21}
    per: constraint
    unit: MW
    formula: sum(limit_ptdf * np_ltn, over=hub)
    examples:
      - {name: an export frees an import limit, given: {limit_ptdf: {A: -1, B: 0}, np_ltn: {A: 300, B: -300}}, expect: -300}

  limit_ram:
    title: Final margin of the limit
    source: {article: "21(4)", equation: 22}
    per: constraint
    unit: MW
    optional: true
    formula: limit_ram_bn_ce - limit_f_ltn
    examples:
      - {given: {limit_ram_bn_ce: 330, limit_f_ltn: 300}, expect: 30}

  is_held:
    title: Whether the hub's net position is zero in the final domain
    source: {article: "21(1)"}
    readings: [itcp_outside_domain]
    per: hub
    formula: >-
      any(hub == zone, over=zone, where=is_itcp)
      or any(hub == sending_hub, over=border, where=is_itcp_border and is_hvdc)

  has_own_pre_final:
    title: Whether the parameters before nominations are written apart from the final ones
    source: {article: "21(2)"}
    formula: timeframe == "day-ahead" and given(nominations) and publish_before_nominations

checks:
  itcp_nominations_deducted:
    source: {article: "21(1), 21(3)"}
    severity: warning
    where: is_itcp_border and ltn > 0
    holds: ltn <= ntc
    tolerance: 1e-6
    message: "{ltn} are nominated on {border}, more than its NTC of {ntc}. No RAM allows for the rest."
  itcp_leaves_margin:
    source: {article: "21(1)"}
    severity: warning
    where: selected and f_itcp > 0
    holds: ram_bn_ce >= 0
    tolerance: 1e-6
    message: The third-country borders take {f_itcp} of a RAM of {ram_bn}.
  nominations_fit_limit:
    source: {article: "21(3-4)"}
    severity: warning
    where: given(limit) and limit_f_ltn > 0
    holds: limit_f_ltn <= limit_ram_bn_ce
    tolerance: 1e-6
    message: Nominations use {limit_f_ltn} of {constraint}, which has {limit_ram_bn_ce}.

results:
  before_nominations:
    title: The presolved flow-based parameters before long-term nominations
    source: {article: "21(2)"}
    part_of: calculation
    files:
      cnecs_before_nominations:
        per: cnec
        when: has_own_pre_final
        where: presolved_before_nominations
        columns: [{ram: ram_bn_ce}, ptdf]
      limits_before_nominations:
        per: constraint
        when: has_own_pre_final
        where: limit_presolved_before_nominations
        columns: [{ram: limit_ram_bn_ce}, {ptdf: limit_ptdf}]
