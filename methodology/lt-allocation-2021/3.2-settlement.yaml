# Sections 2.2, 3.1 and 3.2: returns, curtailment and remuneration, for one month of a product.

readings:
  return_pricing:
    source: &open Section 3.1 of the 2021 market design
    reason: The text asks for a price of returns and gives none. A return is for a whole month, and its holder still pays the instalment.
    default: resale
    choices:
      resale: the border's price in that month's auction, and no more than the highest bid there
      original: the price at which the right was sold
  curtailment_rounding:
    source: *open
    reason: The region says how many MW a border loses. All its holders lose the same share, and what each keeps is rounded down.
  compensation_pricing:
    source: *open
    reason: The text asks for a rule of compensation and gives none. No cap applies.
    default: spread
    choices:
      spread: the day-ahead price spread, where it is positive
      original: the price at which the right was sold
  no_nominations:
    source: &section Section 3.2 of the 2021 market design
    reason: Every right is remunerated as a financial option, or as a physical one that was not nominated.
  cost_sharing:
    source: &costs Section 5.1.4 of the 2021 market design
    reason: A border's TSOs bear its returns and remuneration as they share its income, and its compensation too unless it has a key for that.
  released_capacity:
    source: Section 2.2 of the 2021 market design
    reason: The monthly calculation has one value a border, so it gets back only the MW that are free in every hour of the month.

tables:
  rights: {title: Rights that the auction allocated, source: *section, per: [border, participant], ignores: [mwh], required: true}
  sold: {title: The auction's prices, source: *section, per: border, ignores: [allocated_mw, congestion_income], required: true}
  returns:
    title: Rights returned for the month
    source: Section 2.1 of the 2021 market design
    per: [border, participant]
    absent: No right is returned.
  resale:
    title: Prices of the month's auction
    source: *open
    per: border
    in_folder: market.csv
    ignores: [border, requested_mw, allocated_mw, clearing_price, surplus, congestion_income, starved]
  curtailments:
    title: Curtailments that the region has coordinated
    source: Section 2.4 of the 2021 market design
    per: [border, interval]
    absent: No right is curtailed.
  prices:
    title: Day-ahead prices
    source: *section
    per: [zone, interval]
    outside: true
    required: true
  firmness_keys:
    title: Keys for sharing the cost of compensation
    source: *costs
    per: [border, tso]
    both_directions: true
    absent: Compensation is shared as the income is.

inputs:
  held_mw: {title: MW won in the auction, source: *section, table: rights, column: mw, unit: MW, min: 0, default: 0}
  amount_due: {title: Cost of the rights for the whole period, source: *section, table: rights, column: payment, unit: EUR, default: 0}
  original_price: {title: Price in the auction, source: *section, table: sold, column: clearing_price, unit: EUR/MWh}
  returned_mw: {title: MW returned, source: *open, table: returns, column: mw, unit: MW, min: 0, default: 0, required: true}
  resale_price: {title: Price in the month's auction, source: *open, table: resale, unit: EUR/MWh, min: 0, optional: true, required: true}
  curtailed_mw: {title: MW curtailed on the border, source: *open, table: curtailments, column: mw, unit: MW, min: 0, default: 0, required: true}
  day_ahead_price: {title: Day-ahead price, source: *section, table: prices, column: price, unit: EUR/MWh, optional: true, required: true}
  given_firmness_key: {title: The TSO's share by the key, source: *costs, table: firmness_keys, column: share, min: 0, max: 1, default: 0, required: true}

procedures:
  income_before:
    {source: *section, call: share_among_tsos, with: {amount: border_paid_before, weight: income_key}, gives: {tso_paid_before: part}}
  income_through:
    {source: *section, call: share_among_tsos, with: {amount: border_paid_through, weight: income_key}, gives: {tso_paid_through: part}}
  return_sharing:
    {source: *costs, readings: [cost_sharing], call: share_among_tsos, with: {amount: return_cost, weight: income_key}, gives: {tso_return_cost: part}}
  remuneration_sharing:
    {source: *costs, call: share_among_tsos, with: {amount: remuneration_cost, weight: income_key}, gives: {tso_remuneration_cost: part}}
  compensation_sharing:
    {source: *costs, call: share_among_tsos, with: {amount: compensation_cost, weight: firmness_key}, gives: {tso_compensation_cost: part}}

rules:
  paid_price:
    title: Price that this auction gives for returned rights
    source: *open
    readings: [return_pricing]
    per: border
    unit: EUR/MWh
    formula: min(clearing_price, highest_bid)
    examples:
      - {name: nobody bid as much as the margin is worth, given: {clearing_price: 40, highest_bid: 3}, expect: 3}

  # What each holder has, hour by hour.
  is_holder: {title: Whether the participant holds MW on the border, source: *section, formula: held_mw > 0}
  bought_mw:
    title: Right after reduction periods
    source: Section 2.1 of the 2021 market design
    unit: MW
    formula: floor(held_mw * remaining_share + volume_tolerance)
  kept_mw:
    title: Right after returns too
    source: Section 2.1 of the 2021 market design
    unit: MW
    formula: floor((held_mw - returned_mw) * remaining_share + volume_tolerance)
  border_kept_mw: {title: Rights on the border before curtailment, source: *open, unit: MW, formula: "sum(kept_mw, over=participant)"}
  firm_mw:
    title: Right after curtailment too
    source: *open
    readings: [curtailment_rounding]
    unit: MW
    formula: >-
      floor(kept_mw * (max(border_kept_mw - curtailed_mw, 0) / border_kept_mw) + volume_tolerance)
      if border_kept_mw > 0 else 0
    examples:
      - {given: {kept_mw: {A>B: {P1: 70, P2: 30}}, curtailed_mw: 25}, expect: {A>B: {P1: 52, P2: 22}}}
  curtailed_energy:
    {title: Energy curtailed, source: *open, unit: MWh, formula: "sum((kept_mw - firm_mw) * hours, over=interval, where=in_month)"}
  released_mw:
    title: MW that the monthly calculation need not set aside
    source: Section 2.2 of the 2021 market design
    readings: [released_capacity]
    per: border
    unit: MW
    formula: sum(held_mw, over=participant) - max(sum(firm_mw, over=participant), over=interval, where=in_month)
    examples:
      - name: a curtailment of one day frees nothing for the month
        given: {held_mw: 100, in_month: true, firm_mw: {A>B: {P1: {day: 20, rest: 70}}}}
        expect: 30

  # What the holder pays. Instalments are differences of running totals, so they add up to the cent.
  bought_energy: {title: Energy of the whole period, source: *section, unit: MWh, formula: "sum(bought_mw * hours, over=interval)"}
  paid_before:
    title: Instalments of the earlier months
    source: *section
    unit: EUR
    formula: amount_due * (sum(bought_mw * hours, over=interval, where=before_month) / bought_energy) if bought_energy > 0 else 0
  paid_through:
    title: Instalments up to and with this month
    source: *section
    unit: EUR
    formula: amount_due * (sum(bought_mw * hours, over=interval, where=before_month or in_month) / bought_energy) if bought_energy > 0 else 0
  instalment:
    title: The month's part of the cost of the rights
    source: *section
    unit: EUR
    formula: paid_through - paid_before
    examples:
      - name: March of a year at 1 EUR/h
        given:
          amount_due: 8760
          bought_mw: 1
          hours: {winter: 1416, march: 743, rest: 6601}
          before_month: {winter: true, march: false, rest: false}
          in_month: {winter: false, march: true, rest: false}
        expect: 743

  # What the holder receives.
  spread:
    title: Day-ahead price spread, where it is positive
    source: *section
    per: [border, interval]
    unit: EUR/MWh
    optional: true
    formula: max(day_ahead_price[importer] - day_ahead_price[exporter], 0)
    examples:
      - {given: {day_ahead_price: {A: -10, B: 55}, exporter: {A>B: A, B>A: B}, importer: {A>B: B, B>A: A}}, expect: {A>B: 65, B>A: 0}}
  return_price:
    title: Price of a returned right
    source: *open
    per: border
    unit: EUR/MWh
    optional: true
    formula: resale_price if return_pricing == "resale" else original_price
  return_payment:
    title: Payment for returned rights
    source: *open
    unit: EUR
    formula: return_price * sum((bought_mw - kept_mw) * hours, over=interval, where=in_month) if returned_mw > 0 else 0
    examples:
      - {given: {held_mw: 50, returned_mw: 10, resale_price: 2, hours: 743, in_month: true}, expect: 14860}
  compensation:
    title: Compensation for curtailment
    source: *open
    unit: EUR
    formula: >-
      sum((kept_mw - firm_mw) * hours * (spread if compensation_pricing == "spread" else original_price),
      over=interval, where=in_month and kept_mw > firm_mw)
    examples:
      - {given: {kept_mw: 70, firm_mw: 52, hours: 4, spread: 12.5, in_month: true}, expect: 900}
  remuneration:
    title: Remuneration of the rights that stayed in force
    source: *section
    readings: [no_nominations]
    unit: EUR
    formula: sum(firm_mw * hours * spread, over=interval, where=in_month and firm_mw > 0)
    examples:
      - {given: {firm_mw: 52, hours: 4, spread: 12.5, in_month: true}, expect: 2600}
  participant_balance:
    title: What the participant receives, less what it pays
    source: *section
    per: participant
    unit: EUR
    formula: sum(return_payment + compensation + remuneration - instalment, over=border)

  # The TSOs' side of the same amounts.
  border_paid_before: {title: Income of the earlier months, source: *section, unit: EUR, formula: "sum(paid_before, over=participant)"}
  border_paid_through: {title: Income up to and with this month, source: *section, unit: EUR, formula: "sum(paid_through, over=participant)"}
  tso_instalment: {title: The TSO's income in the month, source: *section, unit: EUR, formula: tso_paid_through - tso_paid_before}
  return_cost: {title: Cost of returns, source: *costs, unit: EUR, formula: "sum(return_payment, over=participant)"}
  compensation_cost: {title: Cost of compensation, source: *costs, unit: EUR, formula: "sum(compensation, over=participant)"}
  remuneration_cost: {title: Cost of remuneration, source: *costs, unit: EUR, formula: "sum(remuneration, over=participant)"}
  firmness_key:
    title: The TSO's share of the border's compensation
    source: *costs
    readings: [cost_sharing]
    formula: given_firmness_key if sum(given_firmness_key, over=tso) > 0 else income_key
  has_any_share: {title: Whether the TSO has a share in the border, source: *costs, formula: income_key > 0 or firmness_key > 0}
  has_account: {title: Whether the TSO has a share in any border, source: *costs, formula: "any(has_any_share, over=border)"}
  tso_balance:
    title: What the TSO receives, less what it pays
    source: *costs
    per: tso
    unit: EUR
    formula: sum(tso_instalment - tso_return_cost - tso_compensation_cost - tso_remuneration_cost, over=border)

checks:
  return_within_right:
    source: Section 2.1 of the 2021 market design
    severity: refusal
    during: [release, settlement]
    holds: returned_mw <= held_mw and returned_mw == floor(returned_mw)
    message: "column `mw`: {participant} returns {returned_mw} on {border}, where it holds {held_mw}."
    remedy: Return whole MW, and no more than is held.
  return_to_a_shorter_product:
    source: Section 2.1 of the 2021 market design
    severity: refusal
    during: [release, settlement]
    where: months == 1
    holds: returned_mw == 0
    message: "{participant} returns a monthly right on {border}, which no later auction can sell."
    remedy: Give the returns with the yearly auction.
  return_has_price:
    source: *open
    severity: refusal
    during: settlement
    where: any(returned_mw > 0, over=participant)
    holds: given(return_price)
    message: Rights on {border} are returned, and there is no resale price.
    remedy: Give the month's auction with `--table resale=DIR`.
  every_hour_has_prices:
    source: *section
    severity: refusal
    during: settlement
    where: in_month and any(is_holder, over=participant)
    holds: given(spread)
    message: "{exporter} or {importer} has no day-ahead price for {interval}."
    remedy: Give both zones a price for every hour of the month.
  firmness_key_is_whole:
    source: *costs
    severity: refusal
    during: settlement
    where: sum(given_firmness_key, over=tso) > 0
    holds: sum(given_firmness_key, over=tso) == 1
    tolerance: 1e-6
    message: "column `share`: the shares of {border} do not add up to 1."
    remedy: Correct the key.
  curtailment_within_rights:
    source: *open
    severity: warning
    during: [release, settlement]
    where: in_month
    holds: curtailed_mw <= border_kept_mw
    message: "{curtailed_mw} are curtailed on {border} for {interval}, where the rights are {border_kept_mw}."
  month_books_balance:
    source: *section
    during: settlement
    holds: sum(participant_balance, over=participant) == -sum(tso_balance, over=tso)
    tolerance: 0.001
    message: What the participants receive is not what the TSOs pay.
