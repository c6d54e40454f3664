# Article 25(12) to (17) and (24), and Annex 3: the RAM for the intraday market.

parameters:
  intraday_default_requested:
    title: Whether the TSOs decide on the intraday default parameters
    source: {article: "25(24)", annex: 3}
    default: false
  amr_withdrawn: &share
    title: Share of the day-ahead AMR that the TSO withdraws
    source: {article: "25(15)"}
    per: tso
    default: 0
    min: 0
    max: 1
  lta_margin_withdrawn: {<<: *share, title: Share of the day-ahead LTA margin that the TSO withdraws}
  least_intraday_lta:
    title: Least long-term capacity that the LTA margin allows for
    source: {article: "25(17)"}
    unit: MW
    default: 0.001
  most_intraday_lta:
    title: Most long-term capacity that the LTA margin allows for
    source: {article: "25(17)"}
    unit: MW
    default: 1500

readings:
  itcp_term:
    source: {article: "25(14)", equation: 35}
    reason: As written, a nomination above the reference exchange raises the RAM of a CNEC that it loads. The root sign in the equation comes from the conversion of the file.
    default: as_written
    choices:
      as_written: the flow of the reference exchanges less the nominated ones is deducted, with a finding
      reversed: the flow of the nominated exchanges less the reference ones is deducted
      released: the flow of the NTCs is given back, and that of the long-term and day-ahead nominations is deducted
  intraday_lta:
    source: {article: "25(15), 25(17)"}
    reason: The LTA margin is cut to what the long-term capacities need once each is within the bounds. A TSO's own withdrawal can cut it further.
  what_fails_intraday:
    source: {article: "25(24)"}
    reason: >-
      The default parameters need the results of the coupling too, so a time unit without them is bad input. One for which
      `itcp_exchanges` has no row gets the default parameters, and its third-country NTCs count as fully used.
  default_with_nominations:
    source: {article: "25(24)"}
    reason: Zero balance is the RAM before long-term nominations, so these are deducted again with the market results, and no floor applies. The NTCs of the third-country borders stay deducted.
  intraday_limits:
    source: {article: "25(10), 25(17)"}
    reason: Equation 35 updates allocation constraints and the limits of links too. A new value takes the place of the day-ahead one.

tables:
  intraday_margins:
    title: Margins that TSOs withdraw or reserve for the intraday market
    source: {article: "25(15-16), 25(20)"}
    per: cnec
  intraday_validation:
    title: Reductions in the intraday validation
    source: {article: "25(17)", annex: 3}
    per: cnec
  intraday_constraints:
    title: New values and reductions of limits for the intraday market
    source: {article: "25(10), 25(17)", annex: 3}
    per: constraint
    ignores: [tso]

inputs:
  asked_amr_reduction: &margin
    title: Part of the AMR that the TSO withdraws from this CNEC
    source: {article: "25(15)"}
    table: intraday_margins
    column: amr_reduction
    unit: MW
    min: 0
    optional: true
  asked_lta_reduction: {<<: *margin, title: Part of the LTA margin that the TSO withdraws from this CNEC, column: lta_margin_reduction}
  czca:
    title: Margin reserved for balancing capacity or for sharing reserves
    source: {article: "25(16)"}
    symbol: CZCA
    table: intraday_margins
    unit: MW
    min: 0
    default: 0
  iva_id: &iva
    title: Intraday individual validation adjustment
    source: {article: "25(17)", annex: 3}
    symbol: IVA_{ID}
    table: intraday_validation
    column: iva
    unit: MW
    min: 0
    default: 0
    required: true
  intraday_validating_tso:
    title: TSO that asks for the reduction
    source: {annex: 3}
    table: intraday_validation
    column: tso
    type: text
    optional: true
    required: true
  intraday_reason: &reason
    title: Reason for the reduction
    source: {annex: 3}
    readings: [validation_reasons]
    table: intraday_validation
    column: reason
    choices: [input_error, voltage, security, contingency]
    optional: true
    required: true
  intraday_justification: &justification
    title: Justification of the reduction
    source: {article: "25(25)(xii)"}
    table: intraday_validation
    column: justification
    type: text
    optional: true
  intraday_limit:
    title: Value of the limit for the intraday market, as given
    source: {article: "25(10)"}
    table: intraday_constraints
    column: mw
    unit: MW
    optional: true
  limit_iva_id: {<<: *iva, title: Intraday reduction of the limit, table: intraday_constraints, required: false}
  limit_intraday_reason: {<<: *reason, table: intraday_constraints, required: false}
  limit_intraday_justification: {<<: *justification, table: intraday_constraints}

rules:
  lacks_itcp_exchanges:
    title: Whether the study gives the third-country exchanges, but none for this time unit
    source: {article: "25(7)(b), 25(24)"}
    formula: given(itcp_exchanges) and has_itcp and not any(given(given_ex_nom), over=border)

  intraday_default:
    title: Whether the time unit has the intraday default parameters
    source: {article: "25(24)"}
    readings: [what_fails_intraday]
    formula: intraday_default_requested or lacks_itcp_exchanges
    examples:
      - {given: {itcp_exchanges: true, has_itcp: true, given_ex_nom: {A>T: null, T>A: null}}, expect: true}
      - {given: {itcp_exchanges: true, has_itcp: true, given_ex_nom: {A>T: 0, T>A: null}}, expect: false}
      - {given: {intraday_default_requested: true}, expect: true}

  f_aac:
    title: Flow from the day-ahead coupling
    source: {article: "25(14)", equation: 35}
    symbol: F_{AAC}
    per: cnec
    unit: MW
    formula: sum(ptdf * np_aac, over=hub)
    examples:
      - {given: {ptdf: {A: 0.3, B: -0.1}, np_aac: {A: 600, B: -600}}, expect: 240}

  itcp_shift:
    title: Exchange on the third-country border whose flow is deducted
    source: {article: "25(14)", equation: 35}
    readings: [itcp_term]
    per: border
    unit: MW
    formula: >-
      0 if not is_itcp_border or lacks_itcp_exchanges else ex_ref - ex_nom if itcp_term == "as_written"
      else ex_nom - ex_ref if itcp_term == "reversed" else ex_nom + ltn
    examples:
      - {given: {is_itcp_border: true, ex_ref: 500, ex_nom: 800}, expect: -300}
      - {given: {is_itcp_border: true, ex_ref: 500, ex_nom: 800, itcp_term: reversed}, expect: 300}
      - {given: {is_itcp_border: true, ex_nom: 800, ltn: 50, itcp_term: released}, expect: 850}

  np_itcp_shift:
    title: Those exchanges as net positions
    source: {article: "25(14)", equation: 35}
    per: hub
    unit: MW
    formula: sum(border_incidence * itcp_shift, over=border, where=is_itcp_border)
    examples:
      - {given: {itcp_shift: {A>T: -300, T>A: 50}, exporter: {A>T: A, T>A: T}, importer: {A>T: T, T>A: A}, is_hvdc: false, is_itcp_border: true}, expect: {A: -350, T: 350}}

  f_itcp_id:
    title: Term of the third-country borders
    source: {article: "25(14)", equation: 35}
    per: cnec
    unit: MW
    formula: sum(z2z_ptdf * itcp_shift, over=border, where=is_itcp_border) - (f_itcp if itcp_term == "released" else 0)
    examples:
      - {given: {z2z_ptdf: {A>T: 0.1, T>A: -0.1}, ex_ref: {A>T: 500, T>A: 0}, ex_nom: {A>T: 800, T>A: 0}, is_itcp_border: true}, expect: -30}

  ram_updated:
    title: Day-ahead RAM less the market results
    source: {article: "25(14)", equation: 35}
    per: cnec
    unit: MW
    formula: ram - f_aac - f_itcp_id
    examples:
      - {given: {ram: 700, f_aac: 240, f_itcp_id: -30}, expect: 490}

  amr_reduction:
    title: Part of the AMR that is withdrawn
    source: {article: "25(15)"}
    per: cnec
    unit: MW
    formula: min(asked_amr_reduction, amr) if given(asked_amr_reduction) else amr_withdrawn * amr if amr_withdrawn > 0 else 0
    examples:
      - {given: {amr: 200, amr_withdrawn: 0.5}, expect: 100}
      - {name: no more than there is, given: {amr: 200, asked_amr_reduction: 350}, expect: 200}

  lta_in_effect:
    title: Long-term capacity that the intraday LTA margin allows for
    source: {article: "25(17)"}
    per: border
    unit: MW
    formula: min(max(lta_capacity, least_intraday_lta), most_intraday_lta) if has_atc else 0
    examples:
      - {given: {lta_capacity: {A>B: 4000, B>A: 0}, has_atc: true}, expect: {A>B: 1500, B>A: 0.001}}

  lta_margin_excess:
    title: Part of the LTA margin that those capacities do not need
    source: {article: "25(17)"}
    readings: [intraday_lta]
    per: cnec
    unit: MW
    formula: >-
      min(max(ram_bv - sum(positive_ptdf * lta_in_effect, over=border), 0), included_lta_margin)
      if included_lta_margin > 0 and given(lta) else 0
    examples:
      - {name: none of it is needed, given: {lta: true, included_lta_margin: 400, ram_bv: 800, positive_ptdf: 0.2, lta_in_effect: 1500}, expect: 400}
      - {given: {lta: true, included_lta_margin: 600, ram_bv: 800, positive_ptdf: 0.2, lta_in_effect: 1500}, expect: 500}

  lta_margin_reduction:
    title: Part of the LTA margin that is withdrawn
    source: {article: "25(15), 25(17)"}
    per: cnec
    unit: MW
    formula: max(min(first(asked_lta_reduction, lta_margin_withdrawn * included_lta_margin), included_lta_margin), lta_margin_excess)
    examples:
      - {given: {included_lta_margin: 80, lta_margin_withdrawn: 0.5, lta_margin_excess: 0}, expect: 40}
      - {name: the bounds cut more, given: {included_lta_margin: 80, lta_margin_withdrawn: 0.5, lta_margin_excess: 65}, expect: 65}

  ram_withdrawn:
    title: Updated RAM less what the TSO withdraws or reserves
    source: {article: "25(15-16)"}
    per: cnec
    unit: MW
    formula: ram_updated - amr_reduction - lta_margin_reduction - czca
    examples:
      - {given: {ram_updated: 490, amr_reduction: 100, lta_margin_reduction: 40, czca: 25}, expect: 325}

  ram_uid:
    title: Updated remaining available margin
    source: {article: "25(14-17)", equation: 35}
    symbol: RAM_{UID}
    per: cnec
    unit: MW
    formula: ram_withdrawn
    examples:
      - {name: this text has no floor, given: {ram_withdrawn: -40}, expect: -40}

  np_traded:
    title: Net position from nominations and from day-ahead and intraday trade
    source: {article: "25(24)"}
    per: hub
    unit: MW
    formula: np_ltn + np_aac + np_sidc

  ram_id_default:
    title: RAM of the intraday default parameters
    source: {article: "25(24)"}
    readings: [default_with_nominations]
    per: cnec
    unit: MW
    formula: ram_bn_ce - amr - sum(ptdf * np_traded, over=hub)
    examples:
      - {given: {ram_bn_ce: 700, amr: 200, ptdf: {A: 0.3, B: -0.1}, np_traded: {A: 900, B: -900}}, expect: 140}

  ram_id:
    title: Final intraday RAM
    source: {article: "25(17)", equation: 36}
    symbol: RAM_{f,ID}
    per: cnec
    unit: MW
    formula: (ram_id_default if intraday_default else ram_uid) - iva_id
    examples:
      - {given: {ram_uid: 325, iva_id: 100}, expect: 225}

  limit_id:
    title: Value of the limit for the intraday market
    source: {article: "25(10)"}
    readings: [intraday_limits]
    per: constraint
    unit: MW
    optional: true
    formula: first(intraday_limit, limit)

  limit_ram_uid:
    title: Updated margin of the limit
    source: {article: "25(14), 25(24)", equation: 35}
    readings: [intraday_limits]
    per: constraint
    unit: MW
    optional: true
    formula: >-
      first(intraday_limit - limit_f_itcp, limit_ram_bn_ce) - sum(limit_ptdf * np_traded, over=hub) if intraday_default
      else first(intraday_limit - limit_f_itcp - limit_f_ltn, limit_ram) - sum(limit_ptdf * (np_aac + np_itcp_shift), over=hub)
      + (limit_f_itcp if itcp_term == "released" else 0)
    examples:
      - {given: {limit_ram: 700, limit_f_itcp: 0, limit_f_ltn: 0, limit_ptdf: {A: 1, B: 0}, np_aac: {A: 600, B: -600}, np_itcp_shift: 0}, expect: 100}
      - name: a new value
        given: {intraday_limit: 900, limit_f_itcp: 0, limit_f_ltn: 50, limit_ptdf: {A: 1, B: 0}, np_aac: {A: 600, B: -600}, np_itcp_shift: 0}
        expect: 250
      - name: default parameters
        given: {intraday_default: true, limit_ram_bn_ce: 800, limit_f_itcp: 0, limit_ptdf: {A: 1, B: 0}, np_traded: {A: 750, B: -750}}
        expect: 50

  limit_ram_id:
    title: Final intraday margin of the limit
    source: {article: "25(17)", equation: 36}
    per: constraint
    unit: MW
    optional: true
    formula: limit_ram_uid - limit_iva_id
    examples:
      - {given: {limit_ram_uid: 250, limit_iva_id: 100}, expect: 150}

checks:
  time_unit_on_intraday_defaults:
    source: {article: "25(24)"}
    severity: warning
    during: intraday
    holds: not intraday_default
    message: The time unit has the intraday default parameters, since they were requested or `itcp_exchanges` has no row for it.
  itcp_term_sign:
    source: {article: "25(14)", equation: 35}
    readings: [itcp_term]
    severity: warning
    during: intraday
    where: is_itcp_border and itcp_term == "as_written" and not intraday_default
    holds: itcp_shift >= itcp_shift[opposite_border]
    message: >-
      More is nominated on {border} than its reference exchange. As Equation 35 is written, that raises the RAM of the
      CNECs that it loads. The reading `itcp_term` has the other sign.
  market_within_domain:
    source: {article: "25(14)"}
    severity: warning
    during: intraday
    where: selected and not intraday_default
    holds: f_aac <= ram + market_balance_tolerance
    message: The market results load the CNEC with {f_aac}, and its day-ahead RAM was {ram}.
  reduction_within_amr:
    source: {article: "25(15)"}
    severity: warning
    during: intraday
    where: given(asked_amr_reduction)
    holds: asked_amr_reduction <= amr
    tolerance: 1e-6
    message: "{asked_amr_reduction} are to be withdrawn from an AMR of {amr}. No more than that is."
  reduction_within_lta_margin:
    source: {article: "25(15)"}
    severity: warning
    during: intraday
    where: given(asked_lta_reduction)
    holds: asked_lta_reduction <= included_lta_margin
    tolerance: 1e-6
    message: "{asked_lta_reduction} are to be withdrawn from an LTA margin of {included_lta_margin}. No more than that is."
  intraday_validation_of_own_cnec:
    source: {article: "25(17)", annex: 3}
    severity: refusal
    during: intraday
    where: given(intraday_validating_tso)
    holds: intraday_validating_tso == tso
    message: "{intraday_validating_tso} reduces {cnec}, which belongs to {tso}."
    remedy: A TSO may reduce only its own CNECs; correct `tso` or remove the row.
  intraday_validation_justified:
    source: {article: "25(25)(xii)"}
    during: intraday
    where: iva_id > 0
    holds: given(intraday_justification)
    message: The intraday reduction of {iva_id}, for the reason `{intraday_reason}`, has no justification.
  intraday_ram_is_left:
    source: {article: "25(17), 25(21)(c)"}
    severity: warning
    during: intraday
    where: selected
    holds: ram_id >= 0
    tolerance: 1e-6
    message: The intraday RAM is {ram_id}. The ATCs count it as zero.
  intraday_limit_is_left:
    source: {article: "25(17), 25(21)(c)"}
    severity: warning
    during: intraday
    where: given(limit_id)
    holds: limit_ram_id >= 0
    tolerance: 1e-6
    message: The intraday margin of {constraint} is {limit_ram_id}. The ATCs count it as zero.
  intraday_limit_exists:
    source: {annex: 3}
    severity: refusal
    during: intraday
    where: limit_iva_id > 0
    holds: given(limit_id)
    message: "{constraint} is reduced by {limit_iva_id}, and is no row of the domain."
    remedy: Give its value as `mw`, or remove the row.
  intraday_limit_allowed:
    source: {article: "25(10)"}
    readings: [constraint_not_allowed]
    during: intraday
    where: given(intraday_limit) and constraint_kind == "external" and not is_external_hub[constraint_zone]
    holds: constraint_zone in zones_with_constraints
    message: The TSOs of {constraint_zone} may use no allocation constraint, and {constraint} is applied.
  intraday_limit_reason_allowed:
    source: {annex: 3}
    during: intraday
    where: limit_iva_id > 0
    holds: given(limit_intraday_reason) and limit_intraday_reason in reasons_to_adapt_limits and given(limit_intraday_justification)
    message: The reduction of {constraint} by {limit_iva_id} is applied, and needs the reason `contingency` and a justification.
