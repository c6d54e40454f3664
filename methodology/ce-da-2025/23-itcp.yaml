# Article 23: the capacities of the third-country TSO's borders.

tables:
  itcp_ntc:
    title: NTCs of the third-country borders, computed elsewhere
    source: {article: "23"}
    per: border

inputs:
  given_ntc:
    title: NTC that the study gives
    source: {article: "23"}
    table: itcp_ntc
    column: mw
    unit: MW
    min: 0
    optional: true
    required: true

rules:
  ntc:
    title: NTC of the third-country border
    source: {article: "23(4)"}
    symbol: NTC_{iTCP}
    per: border
    unit: MW
    formula: given_ntc if is_itcp_border else 0

  ntc_deducted:
    title: NTC whose flow comes off the region's margins
    source: {article: "19(2), 21(1)"}
    per: border
    unit: MW
    formula: ntc
