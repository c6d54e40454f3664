# Synthetic: every grid, TSO and number here is made up. README.md describes the files.
format: 1
name: Synthetic coordinated validation
methodology: ce-da-2026
timeframe: day-ahead
period: 2027-03-17
time_zone: Europe/Brussels
zones: [AT, BE, CH, CZ, DE, FR, HR, HU, NL, NO2, PL, RO, SI, SK]
slack: DCENTR11
parameters:
  positions_in_f0_all: grid  # `exchanges` leaves out the trade with the outside
  r_amr: {default: 0.7, TSO-NL: 0.6, TSO-RO: 0.5}
  coordinated_validation: computed
  circumstance_count: 3
  circumstance_range: generators
scenarios:
  - {id: night, time: "2027-03-17T06:00+01:00", season: spring, grid: grids/night.uct}
  - {id: day, time: "2027-03-17T12:00+01:00", season: spring, grid: grids/day.uct}
  - {id: evening, time: "2027-03-17T18:00+01:00", season: spring, grid: grids/evening.uct}
tables:
  borders: borders.csv
  hvdc: hvdc.csv
  zone_kinds: zone_kinds.csv
  external_hubs: external_hubs.csv
  cnecs: cnecs.csv
  contingencies: contingencies.csv
  gsk: gsk.csv
  gsk_weights: gsk_weights.csv
  exchanges: exchanges.csv
  external_constraints: external_constraints.csv
  itcp_ntc: itcp_ntc.csv
  remedial_actions: coordinated/remedies.csv
  action_limits: coordinated/action_limits.csv
