# Articles 12, 13(5) and 18(2): allocation constraints and the limits of links, as rows of the domain.

readings:
  limit_rows:
    source: {article: "12(1), 18(2)"}
    reason: A link has a row for each orientation, with PTDF +1 for the hub at the receiving end. A link in a planned outage has no capacity.
  set_rows:
    source: {article: "7(2)(c), 18(2)"}
    reason: >-
      The text makes rows of option (a) only. A limit on a set binds the domain too where net positions give its sum,
      which is when the set has all or none of the zone's borders that no hub stands for. A zone has one row for each
      direction, so beside a limit of option (a) only a set of all its borders does. Any other goes to the market alone.

inputs:
  mptc:
    title: Largest exchange over the link
    source: {article: "12(1), 12(5)(b)"}
    symbol: MPTC
    table: hvdc
    unit: MW
    min: 0

procedures:
  planned_link_outages:
    source: {article: "12(1)"}
    call: link_outages
    gives: {link_in_outage: in_outage}

rules:
  available_mptc:
    title: Capacity of the link in this time unit
    source: {article: "12(1)"}
    readings: [limit_rows]
    per: link
    unit: MW
    formula: 0 if given(outages) and link_in_outage else mptc
    examples:
      - {given: {outages: true, link_in_outage: true, mptc: 1000}, expect: 0}
      - {given: {mptc: 1000}, expect: 1000}

  has_own_hub:
    title: Whether one hub's net position is the exchange over the border
    source: {article: "12(4), 13(4)(b)"}
    per: border
    formula: is_hvdc or is_ahc_border

  exchange_ptdf:
    title: Share of each hub's net position in the exchange over such a border
    source: {article: "12(4), 13(4)(b)"}
    per: [hub, border]
    formula: >-
      (1 if hub == receiving_hub else 0) if is_hvdc
      else 1 if hub == exporter and is_external_hub[exporter]
      else -1 if hub == importer and is_external_hub[importer] else 0
    examples:
      - {given: {is_hvdc: false, exporter: A, importer: E, is_external_hub: {A: false, E: true}}, expect: {A: 0, E: -1}}
      - {given: {is_hvdc: false, exporter: E, importer: A, is_external_hub: {A: false, E: true}}, expect: {A: 0, E: 1}}
      - {given: {is_hvdc: true, receiving_hub: VB}, expect: {VA: 0, VB: 1}}

  set_has_meshed_borders:
    title: Whether the set has a border that no hub stands for
    source: {article: "7(2)(c)"}
    per: constraint
    formula: any(in_set and not has_own_hub, over=border)

  set_is_row:
    title: Whether the limit on the set is a row of the domain
    source: {article: "7(2)(c), 18(2)"}
    readings: [set_rows]
    per: constraint
    formula: >-
      given(set_limit) and (all(in_set, over=border, where=faces) if given(regional_limit)
      else not set_has_meshed_borders or all(in_set, over=border, where=faces and not has_own_hub))
    examples:
      - {name: all borders, given: {set_limit: 900, regional_limit: 700, in_set: true, faces: true}, expect: true}
      - name: one of two AC borders
        given: {set_limit: 900, regional_limit: null, in_set: {A>C: true, B>C: false}, faces: true, has_own_hub: false}
        expect: false
      - name: all but a link
        given: {set_limit: 900, regional_limit: null, in_set: {A>C: true, B>C: false}, faces: true, has_own_hub: {A>C: false, B>C: true}}
        expect: true

  limit:
    title: Value of the allocation constraint or of the link's limit
    source: {article: "12(1), 13(5), 18(2)(c)"}
    per: constraint
    unit: MW
    optional: true
    formula: >-
      available_mptc[border_link[constraint_border]] if constraint_kind == "hvdc"
      else min(first(regional_limit, set_limit), set_limit) if set_is_row else regional_limit
    examples:
      - {given: {constraint_kind: external, regional_limit: 700, set_limit: 600, set_is_row: true}, expect: 600}
      - {given: {constraint_kind: external, regional_limit: 700, set_limit: 600, set_is_row: false}, expect: 700}
      - {given: {constraint_kind: external, regional_limit: 500, set_limit: 600, set_is_row: true}, expect: 500}

  net_position_ptdf:
    title: PTDF of a limit on the zone's net position
    source: {article: "18(2)(a-b)"}
    per: [hub, constraint]
    formula: 0 if not given(constraint_zone) or hub != constraint_zone else 1 if constraint_direction == "export" else -1
    examples:
      - {given: {constraint_zone: A, constraint_direction: import}, expect: {A: -1, B: 0}}
      - {given: {constraint_zone: A, constraint_direction: export}, expect: {A: 1, B: 0}}

  limit_ptdf:
    title: PTDF of the limit
    source: {article: "12(1), 18(2)(a-b)"}
    readings: [limit_rows]
    per: [hub, constraint]
    formula: >-
      (1 if hub == receiving_hub[constraint_border] else 0) if constraint_kind == "hvdc"
      else net_position_ptdf if not set_is_row or all(in_set, over=border, where=faces)
      else net_position_ptdf - sum(exchange_ptdf, over=border, where=faces and not in_set) if set_has_meshed_borders
      else sum(exchange_ptdf, over=border, where=in_set)
    examples:
      - given: {constraint_kind: external, set_is_row: false, constraint_zone: A, constraint_direction: export}
        expect: {A: 1, B: 0}
      - name: a link
        given: {constraint_kind: hvdc, constraint_border: A>B, receiving_hub: {A>B: VB, B>A: VA}}
        expect: {VA: 0, VB: 1}
      - name: the import of C, less that over its link
        given: &set_of_c
          constraint_kind: external
          set_is_row: true
          net_position_ptdf: {C: -1, VC: 0}
          exchange_ptdf: {C: {A>C: 0, B>C: 0}, VC: {A>C: 0, B>C: 1}}
          faces: true
          has_own_hub: {A>C: false, B>C: true}
          in_set: {A>C: true, B>C: false}
        expect: {C: -1, VC: -1}
      - {name: the link alone, given: {<<: *set_of_c, in_set: {A>C: false, B>C: true}}, expect: {C: 0, VC: 1}}

  limit_positive_ptdf:
    title: Positive zone-to-zone PTDF of the limit
    source: {article: "18(2), 21(1)"}
    per: [border, constraint]
    formula: >-
      max(0, (limit_ptdf[exporter] - limit_ptdf[sending_hub]) + (limit_ptdf[receiving_hub] - limit_ptdf[importer])
      if is_hvdc else limit_ptdf[exporter] - limit_ptdf[importer])
    examples:
      - given: {limit_ptdf: {A: -1, B: 0}, is_hvdc: false, exporter: {A>B: A, B>A: B}, importer: {A>B: B, B>A: A}}
        expect: {A>B: 0, B>A: 1}
      - name: a link uses its own limit
        given: {limit_ptdf: {A: 0, B: 0, VA: 0, VB: 1}, is_hvdc: true, exporter: A, importer: B, sending_hub: VA, receiving_hub: VB}
        expect: 1
      - name: and the import limit of its zone
        given: {limit_ptdf: {A: 0, B: -1, VA: 0, VB: 0}, is_hvdc: true, exporter: A, importer: B, sending_hub: VA, receiving_hub: VB}
        expect: 1

  limit_ram_bv:
    title: Margin of the limit before validation
    source: {article: "18(2)(c-e), 19(1)(d)", equation: 16}
    note: F0, FRM and AMR are zero for a limit.
    per: constraint
    unit: MW
    optional: true
    formula: limit + limit_lta_margin
    examples:
      - {given: {limit: 330}, expect: 330}
      - {given: {limit: 330, limit_lta_margin: 170}, expect: 500}

  goes_to_market:
    title: Whether there is a limit on the global net position or on a set
    source: {article: "7(2)(b-c)"}
    per: constraint
    formula: given(global_limit) or given(set_limit)

  has_market_constraints:
    title: Whether the time unit has such a limit
    source: {article: "7(2)(b-c)"}
    formula: any(goes_to_market, over=constraint)

  in_limited_set:
    title: Whether the oriented border counts towards a limit on a set
    source: {article: "7(2)(c)"}
    per: [border, constraint]
    formula: given(set_limit) and in_set

  has_set_limits:
    title: Whether the time unit has a limit on a set
    source: {article: "7(2)(c)"}
    formula: any(given(set_limit), over=constraint)

checks:
  limit_allows_zero:
    source: {article: "18(2)"}
    severity: warning
    where: given(limit)
    holds: limit >= 0
    message: "{constraint} is {limit}, which forces an exchange the other way."
  set_limit_binds_domain:
    source: {article: "7(2)(c)"}
    readings: [set_rows]
    severity: warning
    where: given(set_limit)
    holds: set_is_row
    message: No row of the domain holds the {set_limit} on the set of {constraint}. The market must apply it, from allocation_constraints.csv.
  global_limit_binds_domain:
    source: {article: "7(2)(b)"}
    severity: info
    holds: not given(global_limit)
    message: The {global_limit} on the global net position of {constraint} is no row of the domain. The market must apply it, from allocation_constraints.csv.

results:
  market_constraints:
    title: The allocation constraints that the market coupling takes beside the domain
    source: {article: "7(2)(b-c)"}
    part_of: calculation
    files:
      allocation_constraints:
        per: constraint
        when: has_market_constraints
        where: goes_to_market
        columns:
          - zone: constraint_zone
          - direction: constraint_direction
          - global_mw: global_limit
          - set_mw: set_limit
          - set_in_domain: set_is_row
      interconnector_sets:
        per: [border, constraint]
        when: has_set_limits
        where: in_limited_set
        columns: [{link: border_link}, {set_mw: set_limit}]
