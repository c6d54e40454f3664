# What the engine offers to a version of the allocation rules, in place of ../vocabulary.yaml.
# Nothing here is law, and no amendment changes it.

facts:
  timeframe: {title: Time frame of the product, type: text, choices_from: timeframes}
  months: {title: Months in the product's period}
  domain_is_empty: {title: Whether no net positions satisfy all rows of the run, type: flag}

  zone: {title: Bidding zone, per: zone, names: zone}
  tso: {title: "TSO that a key names, or a zone for its TSOs together", per: tso, names: tso}

  border: {title: "Border, in one orientation and over one route", per: border, names: border}
  exporter: {title: Exporting zone, per: border, names: zone}
  importer: {title: Importing zone, per: border, names: zone}
  route: {title: "HVDC link, where the border has several routes", per: border, type: text, optional: true}

  constraint: {title: Row of the domain, per: constraint, names: constraint}
  constraint_kind: {title: Kind of row, per: constraint, choices: [cnec, external, hvdc, ntc]}
  scenario: {title: Scenario of the row, per: constraint, type: text}
  cnec: {title: CNEC of the row, per: constraint, type: text, optional: true}
  direction: {title: Monitored direction, per: constraint, type: text, optional: true}
  ram_offered: {title: Margin that the run offers, per: constraint, unit: MW}
  ptdf_z2z: {title: Flow on the row for each MW on the border, per: [border, constraint]}

  participant: {title: Market participant, per: participant, names: participant}
  bid: {title: Bid, per: bid, names: bid}
  bidder: {title: Participant that made the bid, per: bid, names: participant}
  bid_from: {title: Source zone of the bid, per: bid, type: text}
  bid_to: {title: Sink zone of the bid, per: bid, type: text}
  bid_border: {title: "Border of the bid, if the region has it", per: bid, names: border, optional: true}

  # The period is cut wherever a table's row, or the month that is settled, starts or ends.
  interval: {title: Stretch of time in which nothing changes, per: interval, names: interval}
  hours: {title: "Its length by the calendar, clock changes included", per: interval, unit: h}
  in_month: {title: Whether it lies in the month that is settled, per: interval, type: flag}
  before_month: {title: Whether it lies before that month, per: interval, type: flag}

tables:
  bids:
    title: Bids
    per: bid
    reads: [participant, from, to, link]
    required: true

procedures:
  # Called before any table of times is read.
  calendar:
    title: The instants at which the product's period and its months start and end
    with:
      time_zone: {title: the name of the time zone, type: text}
    gives: {}

  clear_options:
    title: The volumes with the most bid value that no row's capacity forbids, and the shadow prices
    with:
      price: &price {title: the price of each bid, per: bid, unit: EUR/MWh}
      volume: &volume {title: the MW of each bid, per: bid, unit: MW}
      burden: &burden {title: the flow on each row for each MW on a border, per: [border, constraint]}
      capacity: &capacity {title: the flow that each row can carry, per: constraint, unit: MW}
      ties: {title: how bids on one border at one price share, choices: [pro_rata, equal]}
      duals: {title: which of several sets of shadow prices to take, choices: [lowest, highest]}
    gives:
      accepted: {title: Volume accepted before rounding, per: bid, unit: MW}
      shadow_price: {title: Bid value of one more MW on the row, per: constraint, unit: EUR/MWh}

  hand_out:
    title: One more MW for each bid that lost a fraction, by price, fraction and name, while the rows hold
    with:
      price: *price
      volume: *volume
      fraction: {title: the MW that each bid lost in rounding, per: bid, unit: MW}
      burden: *burden
      capacity: *capacity
    gives:
      extra: {title: MW handed out after rounding, per: bid, unit: MW}

  # A bid set is all the bids of one participant on one border.
  rank_bids:
    title: The MW that a bid set asks for at each bid's price or more
    with: {price: *price, volume: *volume}
    gives:
      cumulative: {title: MW of the bid set at this price or more, per: bid, unit: MW}
  largest_of_bid_set:
    title: The largest value in each bid set
    with:
      value: {title: a value for each bid, per: bid, unit: EUR/h}
    gives:
      largest: {title: Largest value in the bid set, per: [border, participant], unit: EUR/h}
  total_of_bid_set:
    title: The MW of each bid set
    with: {volume: *volume}
    gives:
      total: {title: Total of the bid set, per: [border, participant], unit: MW}

  # Whole cents that add up: each part is rounded down, and the largest remainders get the rest.
  share_among_participants:
    title: Each border's amount in proportion to the participants' energy
    with:
      amount: &amount {title: the amount of each border, per: border, unit: EUR}
      weight: {title: each participant's energy, per: [border, participant], unit: MWh}
    gives:
      part: {title: The participant's part, per: [border, participant], unit: EUR}
  share_among_tsos:
    title: Each border's amount in proportion to a key
    with:
      amount: *amount
      weight: {title: the key, per: [border, tso]}
    gives:
      part: {title: The TSO's part, per: [border, tso], unit: EUR}
