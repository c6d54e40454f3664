# Synthetic: every grid, TSO and number here is made up. README.md describes the files.
format: 1
name: Synthetic Core example
methodology: core-lt-2021
timeframe: yearly
period: 2027
zones: [AT, BE, CZ, DE, FR, HR, HU, NL, PL, RO, SI, SK]
slack: DCENTR11
time_zone: Europe/Brussels
parameters:
  r_amr: {default: 0.2, TSO-CZ: 0.4, TSO-DE2: 0.3, TSO-FR: 0.35, TSO-NL: 0.25}
  splitting_factor: 0.8
scenarios:
  - {id: jan-peak, time: "2027-01-20T10:30+01:00", season: winter1, grid: grids/jan-peak.uct}
  - {id: mar-valley, time: "2027-03-21T03:30+01:00", season: spring, grid: grids/mar-valley.uct}
  - {id: jul-peak, time: "2027-07-21T10:30+02:00", season: summer, grid: grids/jul-peak.uct}
  - {id: oct-peak, time: "2027-10-20T10:30+02:00", season: autumn, grid: grids/oct-peak.uct}
tables:
  borders: borders.csv
  hvdc: hvdc.csv
  cnecs: cnecs.csv
  contingencies: contingencies.csv
  gsk: gsk.csv
  gsk_weights: gsk_weights.csv
  external_constraints: external_constraints.csv
  outages: outages.csv
  exchanges: exchanges.csv
  validation: validation.csv
