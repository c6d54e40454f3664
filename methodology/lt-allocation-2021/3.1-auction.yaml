# Section 3.1: the auction, and the prices that the text leaves open.

parameters:
  ptdf_tolerance:
    title: Largest PTDF that counts as zero
    source: &section Section 3.1 of the 2021 market design
    default: 1e-9
    min: 1e-10
    max: 1
  volume_tolerance:
    title: How far under a whole MW a volume may be and still count as it
    source: *section
    unit: MW
    default: 1e-8
    min: 0
    max: 1e-3
  price_precision:
    title: Steps in one EUR/MWh to which a clearing price is rounded; 100 gives cents
    source: *section
    default: 1e9
    min: 100
    max: 1e12
  next_to_nothing:
    title: Share of its requested MW at or under which a border is pointed out
    source: Not in the text; it changes no allocation
    default: 0.05
    min: 0
    max: 1

readings:
  all_rows:
    source: *section
    reason: >-
      The allocation respects every selected CNEC and every limit of every scenario. A limit is a
      row like any other, so an external constraint caps the sum of a zone's exports, or imports.
  negative_margin:
    source: *section
    reason: The programme has no solution if a RAM is negative, since options relieve no row. An empty domain offers nothing under either choice.
    default: zero
    choices:
      zero: the row offers nothing, and borders that do not load it are allocated
      cancel: nothing is allocated on any border
  ties:
    source: *section
    reason: >-
      The text does not rank bids of equal value. Where borders tie with each other, or bids are at
      zero, the smallest share filled is made as large as it can be, then the next.
    default: pro_rata
    choices:
      pro_rata: bids on one border at one price share in proportion to their MW
      equal: they get the same MW each, as far as they ask for it
  whole_mw:
    source: Section 2.1 of the 2021 market design
    reason: Rights are whole MW, and the programme's volumes are not.
    default: down
    choices:
      down: each accepted volume is rounded down
      hand_out: after that, a bid that lost a fraction gets one more MW if every row still holds
  shadow_price_choice:
    source: *section
    reason: >-
      Where several sets of shadow prices support the allocation, the income decides. Then come the
      lowest sum of prices, the lowest price of each border by name, and the earliest of equal rows.
    default: lowest
    choices:
      lowest: those with the least congestion income
      highest: those with the most
  price_formation:
    source: *section
    reason: The text leaves the price of a right open.
    default: shadow_prices
    choices:
      shadow_prices: the sum over all rows of shadow price times positive PTDF
      lowest_accepted: the lowest accepted bid of the border, and zero where all its bids are filled

procedures:
  clearing:
    title: The programme for options, on all borders at once
    source: *section
    readings: [all_rows]
    call: clear_options
    with:
      price: bid_price
      volume: admitted_mw
      burden: positive_ptdf
      capacity: capacity
      ties: ties
      duals: shadow_price_choice
    gives: {optimal_mw: accepted, shadow_price: shadow_price}
  rounding_rest:
    source: Section 2.1 of the 2021 market design
    call: hand_out
    with: {price: bid_price, volume: rounded_mw, fraction: lost_fraction, burden: positive_ptdf, capacity: capacity}
    gives: {handed_out_mw: extra}
  rights_won:
    source: *section
    call: total_of_bid_set
    with: {volume: accepted_mw}
    gives: {won_mw: total}

rules:
  positive_ptdf:
    title: Burden of one MW on the row, with no netting
    source: *section
    symbol: PTDF^{+}
    per: [border, constraint]
    formula: ptdf_z2z if ptdf_z2z > ptdf_tolerance else 0
    examples:
      - {given: {ptdf_z2z: {A>B: 0.4, B>A: -0.4}}, expect: {A>B: 0.4, B>A: 0}}

  capacity:
    title: Flow that the auction may put on the row
    source: *section
    readings: [negative_margin]
    symbol: RAM
    per: constraint
    unit: MW
    formula: max(ram_offered, 0)
    examples:
      - {given: {ram_offered: -20}, expect: 0}

  cancelled:
    title: Whether nothing can be allocated
    source: *section
    formula: >-
      domain_is_empty
      or (negative_margin == "cancel" and any(ram_offered < -volume_tolerance, over=constraint))

  admitted_mw:
    title: Volume that enters the clearing
    source: Section 2.4 of the 2021 market design
    per: bid
    unit: MW
    formula: bid_mw if within_credit[bidder] and not cancelled else 0

  rounded_mw:
    title: Accepted volume, rounded down
    source: Section 2.1 of the 2021 market design
    per: bid
    unit: MW
    formula: floor(optimal_mw + volume_tolerance)
    examples:
      - {given: {optimal_mw: 12.9}, expect: 12}
      - {name: the solver's last digit, given: {optimal_mw: 12.999999999999}, expect: 13}

  lost_fraction:
    title: MW lost in rounding
    source: Section 2.1 of the 2021 market design
    per: bid
    unit: MW
    formula: optimal_mw - rounded_mw if optimal_mw - rounded_mw > volume_tolerance else 0

  accepted_mw:
    title: Accepted volume
    source: Section 2.1 of the 2021 market design
    symbol: v^{acc}
    per: bid
    unit: MW
    formula: rounded_mw + handed_out_mw if whole_mw == "hand_out" else rounded_mw

  status:
    title: What became of the bid
    source: *section
    per: bid
    formula: >-
      "over_credit" if not within_credit[bidder] else "cancelled" if cancelled
      else "filled" if accepted_mw == bid_mw else "partial" if optimal_mw > 0 else "outbid"

  requested_mw:
    title: MW asked for by the submissions within their credit
    source: *section
    per: border
    unit: MW
    formula: sum(bid_mw, over=bid, where=bid_border == border and within_credit[bidder])

  allocated_mw:
    title: MW allocated on the border
    source: *section
    per: border
    unit: MW
    formula: sum(won_mw, over=participant)

  flow:
    title: Flow if every right that loads the row is used, and no other
    source: *section
    per: constraint
    unit: MW
    formula: sum(positive_ptdf * allocated_mw, over=border)
    examples:
      - name: the opposite right relieves nothing
        given: {ptdf_z2z: {A>B: 0.4, B>A: -0.4}, allocated_mw: {A>B: 100, B>A: 250}}
        expect: 40

  congestion_price:
    title: Value of the margin that one MW on the border takes
    source: *section
    per: border
    unit: EUR/MWh
    formula: sum(shadow_price * positive_ptdf, over=constraint, where=shadow_price > 0)
    examples:
      - {given: {shadow_price: {L1: 10, L2: 4, L3: 0}, ptdf_z2z: {A>B: {L1: 0.3, L2: -0.5, L3: 0.9}}}, expect: 3}

  unrounded_price:
    title: Price of the border before rounding
    source: *section
    per: border
    unit: EUR/MWh
    formula: >-
      congestion_price if price_formation == "shadow_prices"
      else 0 if all(optimal_mw == admitted_mw, over=bid, where=bid_border == border)
      else min(bid_price, over=bid, where=bid_border == border and optimal_mw > 0, empty=highest_bid)

  clearing_price:
    title: Price of a right on the border
    source: *section
    per: border
    unit: EUR/MWh
    formula: floor(unrounded_price * price_precision + 0.5) / price_precision
    examples:
      - {given: {unrounded_price: 3.21678, price_precision: 100}, expect: 3.22}

  bid_clearing_price:
    title: Price of the bid's border
    source: *section
    per: bid
    unit: EUR/MWh
    formula: clearing_price[bid_border]

  highest_bid:
    title: Highest admitted bid on the border
    source: *section
    per: border
    unit: EUR/MWh
    formula: max(bid_price, over=bid, where=bid_border == border and admitted_mw > 0, empty=0)

  starved:
    title: Whether the border was asked for and gets next to nothing
    source: Not in the text; it changes no allocation
    per: border
    formula: requested_mw > 0 and allocated_mw <= next_to_nothing * requested_mw
    examples:
      - {given: {requested_mw: 400, allocated_mw: 20}, expect: true}
      - {name: nobody asked, given: {requested_mw: 0, allocated_mw: 0}, expect: false}

checks:
  no_row_exceeded:
    source: *section
    holds: flow <= capacity
    tolerance: 1e-6
    message: The rights put {flow} on {constraint}, which offers {capacity}.
  within_request:
    source: *section
    holds: 0 <= accepted_mw <= bid_mw
    message: Bid {bid} gets {accepted_mw}, and asked for {bid_mw}.
  prices_support_allocation:
    source: *section
    where: admitted_mw > 0
    holds: >-
      (bid_price <= bid_clearing_price or accepted_mw == bid_mw)
      and (bid_price >= bid_clearing_price or accepted_mw == 0)
    tolerance: 1e-6
    message: Bid {bid} at {bid_price} gets {accepted_mw} of {bid_mw}, at a price of {bid_clearing_price}.
  auction_takes_place:
    source: *section
    readings: [negative_margin]
    holds: not cancelled
    message: Nothing is allocated, because the run's domain is empty or has a negative margin.
  margin_not_negative:
    source: *section
    readings: [negative_margin]
    severity: warning
    holds: ram_offered >= 0
    tolerance: 1e-6
    message: "{constraint} offers {ram_offered}. No border that loads it gets anything."
  border_is_bounded:
    source: *section
    severity: warning
    where: allocated_mw > 0
    holds: any(positive_ptdf > 0, over=constraint)
    message: No row bounds {border}, so all its bids are filled, {allocated_mw} in all.
