# Synthetic: six hours of the example, with LTAs and with what happened afterwards.
format: 1
name: Synthetic day-ahead example, observed
methodology: ce-da-2026
timeframe: day-ahead
period: 2027-03-17
time_zone: Europe/Brussels
time_unit: 1 h
zones: [AT, BE, CH, CZ, DE, FR, HR, HU, NL, NO2, PL, RO, SI, SK]
slack: DCENTR11
parameters:
  positions_in_f0_all: grid  # `exchanges` leaves out the trade with the outside
  r_amr: {default: 0.7, TSO-NL: 0.6, TSO-RO: 0.5}
scenarios:
  - {id: h02, time: "2027-03-17 02:00", season: spring, grid: grids/night.uct}
  - {id: h08, time: "2027-03-17 08:00", season: spring, grid: grids/day.uct, realised_grid: observed/cleared.uct}
  - {id: h10, time: "2027-03-17 10:00", season: spring, grid: grids/day.uct, realised_grid: observed/cleared.uct}
  - {id: h12, time: "2027-03-17 12:00", season: spring, grid: grids/day.uct, realised_grid: observed/cleared.uct}
  - {id: h14, time: "2027-03-17 14:00", season: spring, grid: grids/day.uct, realised_grid: observed/cleared.uct}
  - {id: h18, time: "2027-03-17 18:00", season: spring, grid: grids/evening.uct}
tables:
  borders: borders.csv
  hvdc: hvdc.csv
  zone_kinds: zone_kinds.csv
  external_hubs: external_hubs.csv
  cnecs: cnecs.csv
  contingencies: contingencies.csv
  gsk: gsk.csv
  gsk_weights: gsk_weights.csv
  harmonised_gsk: harmonised_gsk.csv
  exchanges: exchanges.csv
  external_constraints: external_constraints.csv
  validation: validation.csv
  nominations: nominations.csv
  itcp_ntc: itcp_ntc.csv
  lta: lta.csv
  realised_net_positions: observed/net_positions.csv
  realised_flows: observed/flows.csv
