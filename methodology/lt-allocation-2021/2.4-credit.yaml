# Section 2.4: a submission is checked against its participant's credit limit before the clearing.

readings:
  instalments_secured:
    source: &section Section 2.4 of the 2021 market design
    reason: Whether 1/N or 2/N applies turns on the end of the contestation period, and the text does not say how. The stricter is taken.
    default: two
    choices:
      two: the 2/N rule, for an auction so late that two instalments fall due together
      one: the 1/N rule
  one_submission:
    source: *section
    reason: All bids of a participant in the file are one submission, which is admitted or rejected whole.

tables:
  credit:
    title: Credit limits and tax rates
    source: *section
    per: participant
    outside: true
    absent: No credit limit is checked.
  blocked:
    title: Liabilities that other open auctions block
    source: *section
    per: participant
    outside: true
    absent: No other auction is open.

inputs:
  credit_limit:
    {title: Credit limit, source: *section, table: credit, unit: EUR, min: 0, optional: true, required: true}
  tax_rate:
    {title: Rate of taxes and levies, source: *section, table: credit, min: 0, max: 1, default: 0}
  blocked_elsewhere:
    title: Amount blocked by other open auctions
    source: *section
    table: blocked
    column: amount
    unit: EUR
    min: 0
    default: 0
    required: true

procedures:
  ranking:
    source: *section
    call: rank_bids
    with: {price: bid_price, volume: bid_mw}
    gives: {cumulative_mw: cumulative}
  worst_case:
    source: *section
    call: largest_of_bid_set
    with: {value: cost_if_marginal}
    gives: {worst_hourly_cost: largest}

rules:
  cost_if_marginal:
    title: Hourly cost of the bid set if this bid sets the price
    source: *section
    per: bid
    unit: EUR/h
    formula: bid_price * cumulative_mw
    examples:
      - {given: {bid_price: 2, cumulative_mw: 30}, expect: 60}

  secured_share:
    title: Share of the product's cost that the credit must cover
    source: *section
    formula: (2 if instalments_secured == "two" else 1) / months if months > 1 else 1
    examples:
      - {given: {months: 12, instalments_secured: two}, expect: 0.1666666667}
      - {given: {months: 12, instalments_secured: one}, expect: 0.0833333333}
      - {name: a monthly product, given: {months: 1}, expect: 1}

  liability:
    title: Potential liability, with taxes
    source: *section
    per: participant
    unit: EUR
    formula: secured_share * sum(product_hours * worst_hourly_cost, over=border) * (1 + tax_rate)
    examples:
      - name: two borders in a yearly auction
        given: {secured_share: 0.25, product_hours: 8760, worst_hourly_cost: {A>B: 60, B>A: 40}, tax_rate: 0.2}
        expect: 262800

  credit_needed:
    title: Liability in this auction and in the other open ones
    source: *section
    per: participant
    unit: EUR
    formula: liability + blocked_elsewhere

  within_credit:
    title: Whether the submission is admitted
    source: *section
    readings: [one_submission]
    per: participant
    formula: not given(credit) or credit_needed <= credit_limit
    examples:
      - {name: exactly at the limit, given: {credit: true, liability: 700, blocked_elsewhere: 300, credit_limit: 1000}, expect: true}
      - {given: {credit: true, liability: 700.01, blocked_elsewhere: 300, credit_limit: 1000}, expect: false}

  blocked_here:
    title: Amount that this auction blocks until it is cleared
    source: *section
    per: participant
    unit: EUR
    formula: liability if within_credit else 0

checks:
  credit_limit_known:
    source: *section
    severity: refusal
    where: given(credit)
    holds: given(credit_limit)
    message: "{participant} bids, and has no `credit_limit`."
    remedy: Add its row to the table `credit`.
  blocked_against_a_limit:
    source: *section
    severity: refusal
    holds: given(credit) or not given(blocked)
    message: Other auctions block credit, and no credit limits are given.
    remedy: Add `--table credit=FILE`.
  submission_within_credit:
    source: *section
    severity: warning
    holds: within_credit
    message: All bids of {participant} are rejected. Their potential liability is {liability}, other auctions block {blocked_elsewhere}, and its credit limit is {credit_limit}.
