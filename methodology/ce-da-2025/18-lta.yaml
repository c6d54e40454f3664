# Article 18: the inclusion of long-term allocated capacity.

tables:
  lta:
    title: Long-term allocated capacities
    source: {article: "4(4)(a), 18(1)(c)"}
    per: border
    absent: No long-term allocated capacity is included.

inputs:
  given_lta_margin:
    title: Margin for long-term allocated capacity, from the user's own calculation
    source: {article: "18"}
    table: flows
    column: lta_margin
    unit: MW
    min: 0
    default: 0

rules:
  lta_margin:
    title: Margin for long-term allocated capacity
    source: {article: "18"}
    symbol: LTA_{margin}
    per: cnec
    unit: MW
    formula: given_lta_margin
