# Synthetic: every grid, TSO and number here is made up.
format: 1
name: Synthetic frozen study
methodology: core-lt-2021
amendments: [larger-frm.yaml]
timeframe: monthly
period: 2027-03
zones: [AT, CZ, DE]
parameters:
  r_amr: {default: 0.1, T2: 0.2}
scenarios:
  - {id: s1, time: "2027-03-03T10:30+01:00", season: spring, grid: grids/s1.uct}
  - {id: s2, time: "2027-03-28T03:30+02:00", season: spring, grid: grids/s2.uct}
tables:
  borders: borders.csv
  cnecs: cnecs.csv
  contingencies: contingencies.csv
  gsk: gsk.csv
  exchanges: exchanges.csv
  external_constraints: external_constraints.csv
  validation: validation.csv
