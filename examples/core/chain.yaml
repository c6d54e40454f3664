# Synthetic: every grid, TSO and number here is made up. README.md describes the files.
# The same month as monthly.yaml, on the folders that `flowledger auction` and `returns` write.
format: 1
name: Synthetic Core example, March 2027 after the yearly auction
methodology: core-lt-2021
timeframe: monthly
period: 2027-03
zones: [AT, BE, CZ, DE, FR, HR, HU, NL, PL, RO, SI, SK]
slack: DCENTR11
time_zone: Europe/Brussels
parameters:
  r_amr: {default: 0.1, TSO-CZ: 0.2, TSO-DE2: 0.15, TSO-FR: 0.2, TSO-NL: 0.15}
scenarios:
  - {id: mar10-peak, time: "2027-03-10T10:30+01:00", season: spring, grid: grids/mar10-peak.uct}
  - {id: mar14-valley, time: "2027-03-14T03:30+01:00", season: spring, grid: grids/mar14-valley.uct}
tables:
  borders: borders.csv
  hvdc: hvdc.csv
  cnecs: cnecs.csv
  contingencies: contingencies.csv
  gsk: gsk.csv
  gsk_weights: gsk_weights.csv
  external_constraints: external_constraints.csv
  outages: outages.csv
  exchanges: monthly/exchanges.csv
  validation: monthly/validation.csv
  allocated: auction-2027
  returns: returns-march/returns.csv
