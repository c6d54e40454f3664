# Articles 17 and 19: the flows without exchanges, the minimum RAM, and the RAM before validation.

parameters:
  r_amr:
    title: Share of Fmax that is kept for trade on all borders
    source: {article: "17(9)"}
    symbol: R_{amr}
    per: tso
    default: 0.7
    min: 0
    max: 1
  standard_r_amr:
    title: That share where there is no derogation
    source: {article: "17(9)"}
    default: 0.7
  minimum_ram_share:
    title: Share of Fmax that is kept for trade in the region
    source: {article: "17(7)"}
    default: 0.2
    min: 0
    max: 1

readings:
  derogations:
    source: {article: "17(9)"}
    reason: A lower `r_amr` for a TSO stands for its derogation, and an `r_amr` in `cnecs` for one that covers single CNECs. Neither lowers the minimum of paragraph 7.
  f0_ptdf:
    source: {article: "12(4), 17(2)"}
    reason: Hub PTDFs are set to zero between the remedial actions and validation, and Equation 10 falls between them too.
    default: final
    choices:
      final: F0 uses the PTDFs that go to the market, so the reference point keeps its flow
      nrao: F0 uses the PTDFs before any is set to zero
  missing_f0_all:
    source: {article: "17(3-4)"}
    reason: F0,all takes the whole grid model, so `flows` must bring it. Without it the AMR can be too large or too small.
    default: refused
    choices:
      refused: a row of `flows` without it is bad input
      f0: it is F0, as if nothing were traded outside the region, with a finding

tables:
  exchanges:
    title: Commercial exchanges of the reference programme
    source: {article: "17(2)"}
    per: border
    outside: true

inputs:
  reference_exchange:
    title: Commercial exchange in the reference programme
    source: {article: "17(2)"}
    table: exchanges
    column: mw
    unit: MW
    default: 0
    required: true
  given_f0_all:
    title: Flow without any commercial exchange, from the user's own grid model
    source: {article: "17(3)", equation: 11}
    table: flows
    column: f0_all
    unit: MW
    signed: true
    optional: true
  cnec_derogation:
    title: Minimum RAM factor that a derogation sets for this CNEC
    source: {article: "17(9)"}
    table: cnecs
    column: r_amr
    min: 0
    max: 1
    optional: true

rules:
  programme_np:
    title: Net position in the reference programme
    source: {article: "17(2)"}
    readings: [virtual_hubs]
    per: hub
    unit: MW
    formula: >-
      sum(reference_exchange, over=border, where=exporter == hub or (is_hvdc and receiving_hub == hub))
      - sum(reference_exchange, over=border, where=importer == hub or (is_hvdc and sending_hub == hub))
    examples:
      - given:
          reference_exchange: {A>B: 600, C>A: 100}
          exporter: {A>B: A, C>A: C}
          importer: {A>B: B, C>A: A}
          is_hvdc: {A>B: true, C>A: false}
          sending_hub: {A>B: VA}
          receiving_hub: {A>B: VB}
        expect: {A: 500, B: -600, C: 100, VA: -600, VB: 600}

  f0:
    title: Flow without commercial exchanges in the region and on its hybrid borders
    source: {article: "11(7), 17(2)", equation: "6 and 10"}
    symbol: F_{0,CE}
    per: cnec
    unit: MW
    formula: fref - sum((ptdf if f0_ptdf == "final" else ptdf_nrao) * np_ref, over=hub)
    examples:
      - {given: {fref: 500, ptdf: {A: 0.3, B: -0.1}, np_ref: {A: 1000, B: -1000}}, expect: 100}
      - {given: {f0_ptdf: nrao, fref: 500, ptdf_nrao: {VA: 0.104, VB: 0.1}, np_ref: {VA: 1000, VB: -1000}}, expect: 496}

  f_uaf:
    title: Flow from commercial exchanges outside the region
    source: {article: "17(4)", equation: 12}
    symbol: F_{uaf}
    per: cnec
    unit: MW
    formula: f0 - f0_all
    examples:
      - {given: {f0: 100, f0_all: 130}, expect: -30}

  cnec_r_amr:
    title: Minimum RAM factor of the CNEC
    source: {article: "17(9)"}
    readings: [derogations]
    symbol: R_{amr,l}
    per: cnec
    formula: first(cnec_derogation, r_amr)
    examples:
      - {given: {r_amr: 0.7, cnec_derogation: 0.4}, expect: 0.4}

  amr:
    title: Adjustment for minimum RAM
    source: {article: "17(6), 17(8)", equation: "14 and 15"}
    symbol: AMR
    per: cnec
    unit: MW
    formula: max(cnec_r_amr * fmax - f_uaf - (fmax - frm - f0), minimum_ram_share * fmax - (fmax - frm - f0), 0)
    examples:
      - {name: 400 MW and 100 MW outside are lifted to 700, given: {r_amr: 0.7, fmax: 1000, frm: 100, f0: 500, f_uaf: 100}, expect: 200}
      - {name: 50 MW in the region are lifted to 200, given: {r_amr: 0.7, minimum_ram_share: 0.2, fmax: 1000, frm: 100, f0: 850, f_uaf: 600}, expect: 150}
      - {name: enough is left, given: {r_amr: 0.7, fmax: 1000, frm: 100, f0: 100, f_uaf: 0}, expect: 0}
      - {name: the shares of the text are the defaults, given: {fmax: 1000, frm: 100, f0: 900, f_uaf: 0}, expect: 700}
      - {name: a derogation leaves the fifth, given: {r_amr: 0.1, fmax: 1000, frm: 100, f0: 900, f_uaf: 0}, expect: 200}

  ram_bv:
    title: RAM before validation
    source: {article: "19(1)(d)", equation: 16}
    symbol: RAM_{bv}
    per: cnec
    unit: MW
    formula: fmax - frm - f0 + amr + lta_margin
    examples:
      - {given: {fmax: 1000, frm: 100, f0: 500, amr: 200, lta_margin: 30}, expect: 630}

checks:
  flows_come_with_exchanges:
    source: {article: "17(2)"}
    severity: refusal
    where: given(flows)
    holds: given(exchanges)
    message: The study has `flows` and no table `exchanges`, so nothing gives the reference net positions.
    remedy: "Add `exchanges: exchanges.csv` under `tables`."
  flows_come_with_f0_all:
    source: {article: "17(3)", equation: 11}
    severity: refusal
    note: A CNEC with no row at all is refused for its flow first.
    where: given(flows) and missing_f0_all == "refused" and given(fref_init)
    holds: given(given_f0_all)
    message: "`flows` has no `f0_all` for {cnec}, and the minimum RAM needs the flow without any commercial exchange."
    remedy: Give that column, or set `missing_f0_all` to `f0` if nothing is traded outside the region.
  f0_all_is_known:
    source: {article: "17(3-4)"}
    severity: warning
    where: given(flows) and missing_f0_all == "f0"
    holds: all(given(given_f0_all), over=cnec)
    message: Where `flows` has no `f0_all`, Fuaf is taken as zero.
  exchange_is_given_once:
    source: {article: "17(2)"}
    severity: refusal
    where: reference_exchange < 0
    holds: reference_exchange != -reference_exchange[opposite_border]
    message: "{border} has {reference_exchange} and {opposite_border} its negative, so that exchange would count twice."
    remedy: Keep one of the two rows.
  programme_has_exchanges:
    source: {article: "17(2)"}
    severity: warning
    where: given(exchanges)
    holds: any(reference_exchange != 0, over=border)
    message: "`exchanges` has no exchange in this scenario, so F0 is the reference flow."
  r_amr_without_derogation:
    source: {article: "17(9)"}
    severity: info
    holds: r_amr == standard_r_amr
    tolerance: 1e-9
    message: r_amr of {tso} is {r_amr} in place of {standard_r_amr}, which takes a derogation.
  cnec_without_derogation:
    source: {article: "17(9)"}
    severity: info
    where: selected and given(cnec_derogation)
    holds: cnec_derogation == standard_r_amr
    tolerance: 1e-9
    message: The CNEC's factor is {cnec_derogation} in place of {standard_r_amr}, which takes a derogation.
  margin_for_all_trade:
    source: {article: "17(1), 17(5)", equation: 13}
    where: selected
    holds: ram_bv + f_uaf >= cnec_r_amr * fmax
    tolerance: 1e-6
    message: The RAM of {ram_bv} and the outside flow of {f_uaf} are under {cnec_r_amr} times the Fmax of {fmax}.
  margin_for_the_region:
    source: {article: "17(7)"}
    where: selected
    holds: ram_bv >= minimum_ram_share * fmax
    tolerance: 1e-6
    message: Before validation the RAM is {ram_bv}, under {minimum_ram_share} times the Fmax of {fmax}.
