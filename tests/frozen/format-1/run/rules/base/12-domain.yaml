# Article 12(6): the domain that goes to the auction, and the split that follows it.

parameters:
  redundancy_tolerance:
    title: How far a row may be exceeded and still count as redundant
    source: {article: "12(6)(b)"}
    unit: MW
    default: 1e-6
    min: 1e-9
    max: 1
  splitting_factor:
    title: Share of the yearly capacity that the yearly auction offers
    source: Long-term splitting methodology, under Article 16 of the FCA Regulation
    above: 0
    max: 1
    optional: true

readings:
  redundant_rows:
    source: {article: "12(6)(b)"}
    reason: A row is redundant if no row can be exceeded by more than the tolerance without it. Of equal rows the first stays.
  balances:
    source: {article: "11(2)"}
    reason: In each synchronous area the net positions of zones and hubs sum to zero, and so do the two hubs of a link.
  maxbex_links:
    source: {article: "20(1)(h)"}
    reason: MaxBex is the largest exchange between two zones with all others at zero, before splitting. The text does not say what HVDC links do meanwhile.
    default: free
    choices:
      free: every link is free within its limits
      own: only links between the two zones carry power
  split_rows:
    source: Long-term splitting methodology, under Article 16 of the FCA Regulation
    reason: Splitting belongs to another methodology. A yearly run offers the splitting factor's share, and everything when it has no factor.
    default: all
    choices:
      all: the factor applies to every row of the domain
      cnecs: it applies to CNECs, and limits stay whole

rules:
  offered_share:
    title: Share of the margin that this auction offers
    source: Long-term splitting methodology, under Article 16 of the FCA Regulation
    readings: [split_rows]
    formula: first(splitting_factor, 1) if timeframe == "yearly" else 1
    examples:
      - {given: {timeframe: yearly, splitting_factor: 0.8}, expect: 0.8}
      - {name: no factor, given: {timeframe: yearly}, expect: 1}
      - {given: {timeframe: monthly, splitting_factor: 0.8}, expect: 1}

  ram_offered:
    title: RAM offered to the auction
    source: Long-term splitting methodology, under Article 16 of the FCA Regulation
    per: cnec
    unit: MW
    formula: ram * offered_share
    examples:
      - {given: {ram: 500, offered_share: 0.8}, expect: 400}

  limit_ram_offered:
    title: Margin of the limit that is offered to the auction
    source: Long-term splitting methodology, under Article 16 of the FCA Regulation
    per: constraint
    unit: MW
    optional: true
    formula: limit_ram * offered_share if split_rows == "all" else limit_ram
    examples:
      - {given: {limit_ram: 700, offered_share: 0.8, split_rows: all}, expect: 560}
      - {given: {limit_ram: 700, offered_share: 0.8, split_rows: cnecs}, expect: 700}
