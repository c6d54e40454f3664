# Section 2.1: what may be bid for, and when a right is in force.

parameters:
  market_time_zone:
    title: Time zone in which a product starts and ends, and of times that give no offset
    source: &section Section 2.1 of the 2021 market design
    type: text
    default: Europe/Brussels
  lowest_price:
    title: Lowest price of a bid
    source: *section
    unit: EUR/MWh
    default: 0
    min: 0
  smallest_bid:
    title: Smallest volume of a bid
    source: *section
    unit: MW
    default: 1
    min: 0
  price_tick:
    title: Step of bid prices, which the text leaves to later rules
    source: Section 5.1.2 of the 2021 market design
    unit: EUR/MWh
    above: 0
    optional: true

readings:
  reduction_periods:
    source: *section
    reason: >-
      The text foresees reduction periods and gives them no form. In one, each holder keeps a stated
      share of its right on the border, rounded down, and pays for no more. The auction clears once,
      on the capacity outside them.

tables:
  reductions:
    title: Reduction periods
    source: *section
    per: [border, interval]
    absent: The product has no reduction period.

inputs:
  bid_price:
    title: Price of the bid
    source: Section 3.1 of the 2021 market design
    symbol: P^{off}
    table: bids
    column: price
    unit: EUR/MWh
  bid_mw:
    title: Requested volume
    source: Section 3.1 of the 2021 market design
    symbol: V^{req}
    table: bids
    column: mw
    unit: MW
  remaining_share:
    title: Share of each right that remains in a reduction period
    source: Section 2.4 of the 2021 market design
    readings: [reduction_periods]
    symbol: RC
    table: reductions
    column: share
    min: 0
    max: 1
    default: 1
    required: true

procedures:
  delivery_hours:
    title: A product runs from local midnight to local midnight
    source: *section
    call: calendar
    with: {time_zone: market_time_zone}
    gives: {}

rules:
  bid_route:
    title: HVDC link of the bid, where its border has several routes
    source: *section
    per: bid
    optional: true
    formula: route[bid_border]

  product_hours:
    title: Hours of the product, each weighted by the share that remains
    source: Section 2.4 of the 2021 market design
    per: border
    unit: h
    formula: sum(remaining_share * hours, over=interval)
    examples:
      - name: March, with two days at a half
        given: {hours: {rest: 695, reduced: 48}, remaining_share: {A>B: {rest: 1, reduced: 0.5}}}
        expect: 719

checks:
  adjacent_zones_only:
    source: *section
    severity: refusal
    holds: given(bid_border)
    message: "columns `from` and `to`: {bid_from} and {bid_to} are not adjacent zones of the region."
    remedy: Bid on each border of the path; the run's study lists the borders.
  no_negative_price:
    source: *section
    severity: refusal
    holds: bid_price >= lowest_price
    message: "column `price`: {bid_price} is under the lowest price of {lowest_price}."
    remedy: Raise the price, or remove the bid.
  price_on_tick:
    source: Section 5.1.2 of the 2021 market design
    severity: refusal
    where: given(price_tick)
    holds: bid_price == floor(bid_price / price_tick + 0.5) * price_tick
    tolerance: 1e-9
    message: "column `price`: {bid_price} is not a multiple of {price_tick}."
    remedy: Round the price.
  whole_bid:
    source: *section
    severity: refusal
    holds: bid_mw >= smallest_bid and bid_mw == floor(bid_mw)
    message: "column `mw`: {bid_mw} is not a whole number of at least {smallest_bid}."
    remedy: Ask for whole MW.
