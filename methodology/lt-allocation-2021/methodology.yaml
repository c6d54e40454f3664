methodology: lt-allocation-2021
title: Long-term flow-based allocation and settlement, after the market design of 10 December 2021
document: 2021 market design
note: >-
  The text is a high-level draft that leaves prices, returns, curtailment and income open. Each
  choice made here is a reading. Its sections are cited by the numbers that it prints.
vocabulary: allocation
timeframes: [yearly, monthly]

results:
  auction:
    title: One auction for all borders of the region
    source: Section 2.1 of the 2021 market design
    readings: [whole_cents]
    files:
      bids:
        per: bid
        columns:
          - bid
          - participant: bidder
          - from: bid_from
          - to: bid_to
          - link: bid_route
          - price: bid_price
          - mw: bid_mw
          - accepted_mw
          - clearing_price: bid_clearing_price
          - optimal_mw
          - status
      borders:  # what a monthly study reads as `allocated`
        per: border
        columns: [{from: exporter}, {to: importer}, {link: route}, allocated_mw, clearing_price, congestion_income]
      market:
        per: border
        columns:
          - border
          - from: exporter
          - to: importer
          - link: route
          - requested_mw
          - allocated_mw
          - clearing_price
          - resale_price: paid_price
          - surplus
          - congestion_income
          - starved
      constraints:
        per: constraint
        columns: [constraint, {kind: constraint_kind}, scenario, cnec, direction, flow, ram_offered, shadow_price]
      participants:
        per: participant
        columns: [participant, liability, blocked_elsewhere, credit_limit, within_credit, blocked_here, total_payment]
      rights:
        per: [border, participant]
        where: has_rights
        columns: [participant, {from: exporter}, {to: importer}, {link: route}, {mw: won_mw}, {mwh: won_energy}, payment]
      income:
        per: [border, tso]
        where: has_income_share
        columns: [{from: exporter}, {to: importer}, {link: route}, tso, {share: income_key}, {income: tso_income}]

  release:
    title: Capacity that goes back to the monthly calculation
    source: Section 2.2 of the 2021 market design
    files:
      returns:  # what a monthly study reads as `returns`
        per: border
        columns: [{from: exporter}, {to: importer}, {link: route}, {mw: released_mw}]

  settlement:
    title: One month's payments between holders and TSOs
    source: Section 2.2 of the 2021 market design
    readings: [whole_cents]
    files:
      holdings:
        per: [border, participant]
        where: is_holder
        columns:
          - participant
          - from: exporter
          - to: importer
          - link: route
          - held_mw
          - returned_mw
          - curtailed_mwh: curtailed_energy
          - instalment
          - return_payment
          - compensation
          - remuneration
      shares:
        per: [border, tso]
        where: has_any_share
        columns:
          - from: exporter
          - to: importer
          - link: route
          - tso
          - income: tso_instalment
          - return_cost: tso_return_cost
          - compensation_cost: tso_compensation_cost
          - remuneration_cost: tso_remuneration_cost
      participants:
        per: participant
        columns: [participant, {balance: participant_balance}]
      tsos:
        per: tso
        where: has_account
        columns: [tso, {balance: tso_balance}]
