# Article 25(23): the flow-based domain beside borders on ATCs, and what an intraday run writes.

readings:
  reduced_dimensions:
    source: {article: "25(23)(b)"}
    reason: >-
      A hub with no flow-based border is held at zero, and each group of hubs that flow-based borders join is balanced
      by itself. Where every border has an ATC, the domain is the one that the ATCs are drawn from.

procedures:
  flow_based_groups:
    source: {article: "25(23)(b)"}
    call: trading_areas
    with: {coupled: is_flow_based}
    gives: {flow_based_group: hub_area}

rules:
  is_flow_based:
    title: Whether the intraday market takes flow-based parameters on the border
    source: {article: "25(23)"}
    per: border
    formula: shares_intraday and not on_atc

  has_flow_based_borders:
    title: Whether it does on any border
    source: {article: "25(23)"}
    formula: any(is_flow_based, over=border)

  f_atc:
    title: Flow when all intraday ATCs are used at once
    source: {article: "25(23)(a)", equation: 41}
    per: cnec
    unit: MW
    formula: sum(positive_ptdf * atc_id, over=border, where=on_atc and given(atc_id))
    examples:
      - {given: {positive_ptdf: {A>B: 0.4, A>T: 0.1}, atc_id: {A>B: 300, A>T: 850}, on_atc: {A>B: false, A>T: true}}, expect: 85}

  limit_f_atc:
    title: Use of the limit when all intraday ATCs are used at once
    source: {article: "25(23)(a)", equation: 41}
    per: constraint
    unit: MW
    formula: sum(limit_positive_ptdf * atc_id, over=border, where=on_atc and given(atc_id))
    examples:
      - {given: {limit_positive_ptdf: {A>B: 1, A>T: 1, T>A: 0}, atc_id: 60, on_atc: {A>B: false, A>T: true, T>A: true}}, expect: 60}

  ram_fb:
    title: RAM of the intraday flow-based domain
    source: {article: "25(23)(a)", equation: 41}
    readings: [reduced_dimensions]
    symbol: RAM_{fb,ID}
    per: cnec
    unit: MW
    formula: ram_id - (f_atc if has_flow_based_borders else 0)
    examples:
      - given: {ram_id: 225, positive_ptdf: {A>B: 0.4, A>T: 0.1}, atc_id: {A>B: 0, A>T: 850}, on_atc: {A>B: false, A>T: true}, shares_intraday: true}
        expect: 140
      - {name: all borders have ATCs, given: {ram_id: 225, on_atc: true, shares_intraday: true}, expect: 225}

  limit_ram_fb:
    title: Margin of the limit in the intraday flow-based domain
    source: {article: "25(23)(a)", equation: 41}
    per: constraint
    unit: MW
    optional: true
    formula: limit_ram_id - (limit_f_atc if has_flow_based_borders else 0)
    examples:
      - {given: {limit_ram_id: 150, limit_f_atc: 60, has_flow_based_borders: true}, expect: 90}

  is_held_intraday:
    title: Whether the hub's net position is zero in the intraday domain
    source: {article: "25(23)(b)"}
    readings: [reduced_dimensions]
    per: hub
    formula: has_flow_based_borders and not any(border_incidence != 0, over=border, where=is_flow_based)

  intraday_area:
    title: Group of hubs whose net positions sum to zero in the intraday domain
    source: {article: "25(23)(b)"}
    per: hub
    formula: flow_based_group if has_flow_based_borders and has_intraday_atcs else hub_area

results:
  intraday:
    title: The capacities that the day-ahead market leaves for the intraday one
    source: {article: "25(12), 25(20), 25(23)"}
    extends: calculation
    timeframes: [intraday]
    cnecs:
      - ram: ram_fb
      - ram_da: ram
      - f_aac
      - f_itcp_id
      - amr_reduction
      - czca
      - ram_uid
      - iva_id
      - iva_id_reason: intraday_reason
      - iva_id_justification: intraday_justification
      - ram_id
      - f_atc
      - intraday_default
    limits:
      - limit: limit_id
      - ram: limit_ram_fb
      - ram_da: limit_ram
      - ram_uid: limit_ram_uid
      - iva_id: limit_iva_id
      - ram_id: limit_ram_id
      - f_atc: limit_f_atc
    domain:
      hub_area: intraday_area
      held: is_held_intraday
    files:
      atc:
        per: border
        when: has_intraday_atcs
        where: on_atc
        columns:
          - mw: atc_id
          - link: border_link
          - limited_by: id_atc_bound
          - extracted: id_atc_rounded
          - validated: atc_validated
          - validated_by: atc_validating_tso
          - reason: atc_validation_reason
          - justification: atc_validation_justification
          - adjusted_by: atc_adjusting_tso
      atc_limiting_cnecs:
        per: cnec
        when: has_intraday_atcs
        where: limits_id_atcs
        columns: [tso, {ram: ram_id}, {margin_left: id_margin_left}]
      atc_limiting_constraints:
        per: constraint
        when: has_intraday_atcs
        where: limit_limits_id_atcs
        columns:
          - ram: limit_ram_id
          - margin_left: id_limit_margin_left
          - set_margin_left: id_set_margin_left
          - global_margin_left: id_global_margin_left
