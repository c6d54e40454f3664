# Synthetic: every grid, TSO and number here is made up. README.md describes the files.
format: 1
name: Synthetic day-ahead example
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
  season: spring
  grid: grids/day.uct
  except:
    - {time: "2027-03-17 00:00", until: "2027-03-17 07:00", grid: grids/night.uct}
    - {time: "2027-03-17 17:00", until: "2027-03-17 24:00", grid: grids/evening.uct}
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
  itcp_borders: itcp_borders.csv
