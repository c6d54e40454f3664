# Article 25(7) and (8): what the day-ahead market leaves behind, as net positions.

parameters:
  market_balance_tolerance:
    title: How far rounded market results may be out of balance
    source: {article: "25(7)(a)"}
    unit: MW
    default: 1
    min: 0

readings:
  market_without_nominations:
    source: {article: "25(7), 25(14)"}
    reason: The final day-ahead RAM already allows for long-term nominations, so market results are given without them, and without the exchanges of the third-country borders.

tables:
  market_net_positions:
    title: Net positions in the region that the day-ahead coupling gave
    source: {article: "25(7)(a)"}
    per: hub
  allocated:
    title: Capacity that the day-ahead coupling allocated
    source: {article: "25(7)(a)"}
    per: border
  itcp_exchanges:
    title: Day-ahead exchanges on the third-country borders
    source: {article: "25(7)(b)"}
    per: border

inputs:
  given_np_aac: &position
    title: Net position from the day-ahead coupling, as given
    source: {article: "25(7)(a)"}
    table: market_net_positions
    column: mw
    unit: MW
    optional: true
    required: true
  given_np_sidc: {<<: *position, title: "Net position from intraday trade so far, as given", source: {article: "25(24)"}, column: intraday, required: false}
  given_aac: &exchange
    title: Capacity that the day-ahead coupling allocated, as given
    source: {article: "25(7)(a)"}
    table: allocated
    column: mw
    unit: MW
    min: 0
    optional: true
    required: true
  given_aac_sidc: {<<: *exchange, title: "Capacity allocated in intraday trade so far, as given", source: {article: "25(24)"}, column: intraday, required: false}
  given_ex_nom: {<<: *exchange, title: "Nominated exchange, as given", source: {article: "25(7)(b)"}, table: itcp_exchanges}
  given_ex_ref: {<<: *exchange, title: "Reference exchange, as given", source: {article: "25(14)"}, table: itcp_exchanges, column: reference, required: false}

rules:
  has_net_positions:
    title: Whether the time unit's market results are net positions
    source: {article: "25(7)(a)"}
    formula: given(market_net_positions) and any(given(given_np_aac), over=hub)

  has_allocations:
    title: Whether the time unit has market results for borders
    source: {article: "25(7)(a)"}
    formula: given(allocated) and any(given(given_aac), over=border)

  border_incidence:
    title: What one MW over the border adds to the hub's net position
    source: {article: "12(2), 25(8)"}
    readings: [virtual_hubs]
    per: [hub, border]
    formula: >-
      1 if exporter == hub or (is_hvdc and receiving_hub == hub)
      else -1 if importer == hub or (is_hvdc and sending_hub == hub) else 0
    examples:
      - {given: {exporter: A, importer: B, is_hvdc: true, sending_hub: VA, receiving_hub: VB}, expect: {A: 1, VA: -1, VB: 1, B: -1, C: 0}}

  np_allocated:
    title: Net position from the allocated capacities
    source: {article: "25(8)"}
    per: hub
    unit: MW
    formula: sum(border_incidence * given_aac, over=border, where=given(given_aac))
    examples:
      - {given: {given_aac: {A>B: 700, B>A: 100}, exporter: {A>B: A, B>A: B}, importer: {A>B: B, B>A: A}, is_hvdc: false}, expect: {A: 600, B: -600}}

  np_aac:
    title: Net position from the day-ahead coupling
    source: {article: "25(7-8)"}
    readings: [market_without_nominations]
    symbol: NP_{AAC,DA}
    per: hub
    unit: MW
    formula: 0 if is_held else given_np_aac if has_net_positions else np_allocated

  np_sidc:
    title: Net position from intraday trade so far
    source: {article: "25(24)"}
    per: hub
    unit: MW
    formula: >-
      first(given_np_sidc, 0) if any(given(given_np_sidc), over=hub)
      else sum(border_incidence * given_aac_sidc, over=border, where=given(given_aac_sidc))

  ex_nom:
    title: Nominated exchange on the third-country border
    source: {article: "25(7)(b)"}
    symbol: EX_{nom,iTCP}
    per: border
    unit: MW
    formula: first(given_ex_nom, 0)

  unknown_ex_nom:
    title: Most that can be nominated on a third-country border whose exchange is missing
    source: {article: "25(24)"}
    readings: [what_fails_intraday]
    per: border
    unit: MW
    formula: ntc_offered if lacks_itcp_exchanges else 0

  has_own_reference:
    title: Whether the reference exchange of the border is given beside its nomination
    source: {article: "25(14)"}
    per: border
    formula: given(given_ex_ref) or given(given_ex_ref[opposite_border])

  ex_ref:
    title: Reference exchange on the third-country border
    source: {article: "25(14)"}
    symbol: EX_{ref,iTCP}
    per: border
    unit: MW
    formula: first(given_ex_ref, 0) if has_own_reference else reference_exchange

checks:
  market_results_are_given:
    source: {article: "25(7)(a)"}
    severity: refusal
    during: intraday
    holds: has_net_positions or has_allocations
    message: The intraday update has no results of the day-ahead market.
    remedy: Give the table `market_net_positions` (hub, mw) or `allocated` (from, to, mw), with rows for each time unit.
  market_is_balanced:
    source: {article: "25(7)(a)"}
    severity: refusal
    during: intraday
    where: has_net_positions
    holds: >-
      abs(sum(np_aac, over=hub, where=hub_area == hub_area[zone])) <= market_balance_tolerance
      and abs(sum(np_sidc, over=hub, where=hub_area == hub_area[zone])) <= market_balance_tolerance
    message: The net positions in the synchronous area of {zone} do not sum to zero.
    remedy: Give net positions in the region, without other borders. `market_balance_tolerance` allows for rounding.
  link_is_balanced:
    source: {article: "12(4), 25(7)(a)"}
    severity: refusal
    during: intraday
    where: has_net_positions
    holds: >-
      abs(np_aac[from_hub] + np_aac[to_hub]) <= market_balance_tolerance
      and abs(np_sidc[from_hub] + np_sidc[to_hub]) <= market_balance_tolerance
    message: The net positions of {from_hub} and {to_hub} do not sum to zero.
    remedy: The hub at the receiving end has the flow of the link, and the other one its negative.
  itcp_is_not_coupled:
    source: {article: "25(7)(b)"}
    severity: refusal
    during: intraday
    where: is_held
    holds: first(given_np_aac, 0) == 0 and first(given_np_sidc, 0) == 0
    message: "{hub} is outside the coupling, and has a net position from it."
    remedy: Give the exchanges of the third-country borders in `itcp_exchanges`, and the net positions without them.
  allocation_is_in_its_table: &wrong_table
    source: {article: "25(7)"}
    severity: refusal
    during: intraday
    where: is_itcp_border
    holds: not given(given_aac)
    message: The exchange on {border} is in the wrong table.
    remedy: Give third-country borders in `itcp_exchanges`, and all others in `allocated`.
  nomination_is_in_its_table: {<<: *wrong_table, where: not is_itcp_border, holds: not given(given_ex_nom)}
  itcp_exchange_is_given:
    source: {article: "25(7)(b)"}
    severity: refusal
    during: intraday
    where: is_itcp_border and not lacks_itcp_exchanges
    holds: given(given_ex_nom) or given(given_ex_nom[opposite_border])
    message: The nominated exchange on {border} is missing.
    remedy: Give one orientation in `itcp_exchanges` (from, to, mw), even if it is zero.
  itcp_reference_is_given:
    source: {article: "25(14)"}
    severity: refusal
    during: intraday
    where: is_itcp_border and itcp_term != "released" and not lacks_itcp_exchanges
    holds: has_own_reference or given(exchanges)
    message: The reference exchange on {border} is missing.
    remedy: Give it as `reference` in `itcp_exchanges`, or give the table `exchanges`.
  market_results_agree:
    source: {article: "25(8)"}
    severity: warning
    during: intraday
    where: has_net_positions and has_allocations
    holds: abs(np_aac - np_allocated) <= market_balance_tolerance
    message: The net position of {hub} is {np_aac}, which is used, and the allocated capacities give {np_allocated}.
  intraday_trade_is_used:
    source: {article: "25(24)"}
    severity: warning
    during: intraday
    where: not intraday_default
    holds: all(np_sidc == 0, over=hub)
    message: Intraday trade is given, and only default parameters allow for it.
