# Sections 3.2 and 5.1.3: what the rights cost, and how the TSOs share it.

parameters:
  exporter_share:
    title: Share of the exporting side, on a border with no key
    source: &sharing Section 5.1.3 of the 2021 market design
    default: 0.5
    min: 0
    max: 1

readings:
  whole_cents:
    source: &section Section 3.2 of the 2021 market design
    reason: >-
      Every quantity in EUR is rounded to the nearest cent as soon as it is computed, a half away
      from zero. An amount that is shared goes by largest remainders, so its parts add up to it.
  income_sharing:
    source: *sharing
    reason: >-
      Congestion income is price times the energy of the rights, and stays on its border. Where no
      key names the TSOs, each side is known by its zone.
    default: key
    choices:
      key: by the border's key if it has one, and otherwise between the two sides
      sides: between the two sides, whatever the keys say

tables:
  income_keys:
    title: Keys for sharing congestion income
    source: *sharing
    per: [border, tso]
    both_directions: true
    absent: The two sides of each border share its income.

inputs:
  given_income_key:
    {title: The TSO's share by the key, source: *sharing, table: income_keys, column: share,
     min: 0, max: 1, default: 0, required: true}

procedures:
  payments:
    source: *section
    readings: [whole_cents]
    call: share_among_participants
    with: {amount: congestion_income, weight: won_energy}
    gives: {payment: part}
  income_distribution:
    source: *sharing
    call: share_among_tsos
    with: {amount: congestion_income, weight: income_key}
    gives: {tso_income: part}

rules:
  has_rights:
    title: Whether the participant won MW on the border
    source: *section
    formula: won_mw > 0

  won_energy:
    title: Energy of the rights that were won
    source: Section 2.1 of the 2021 market design
    readings: [reduction_periods]
    per: [border, participant]
    unit: MWh
    formula: sum(floor(won_mw * remaining_share + volume_tolerance) * hours, over=interval)
    examples:
      - name: 15 MW are 7 MW for two days
        given: {won_mw: 15, hours: {rest: 695, reduced: 48}, remaining_share: {A>B: {rest: 1, reduced: 0.5}}}
        expect: 10761

  congestion_income:
    title: Congestion income of the border
    source: *section
    readings: [whole_cents]
    per: border
    unit: EUR
    formula: clearing_price * sum(won_energy, over=participant)
    examples:
      - {given: {clearing_price: 2.5, won_energy: {A>B: {P1: 7430, P2: 14860}}}, expect: 55725}

  total_payment:
    title: What the participant owes for its rights
    source: *section
    per: participant
    unit: EUR
    formula: sum(payment, over=border)

  surplus:
    title: What the winners bid, less what they pay
    source: Section 3.1 of the 2021 market design
    per: border
    unit: EUR
    formula: >-
      sum((bid_price - bid_clearing_price) * accepted_mw, over=bid, where=bid_border == border)
      * (sum(won_energy, over=participant) / allocated_mw) if allocated_mw > 0 else 0

  income_key:
    title: The TSO's share of the border's income
    source: *sharing
    per: [border, tso]
    formula: >-
      given_income_key if income_sharing == "key" and sum(given_income_key, over=tso) > 0
      else exporter_share if tso == exporter else 1 - exporter_share if tso == importer else 0
    examples:
      - {given: {exporter: A, importer: B}, expect: {A>B: {A: 0.5, B: 0.5, C: 0}}}
      - given: {exporter: A, importer: B, given_income_key: {A>B: {A: 0, T1: 0.3, T2: 0.7}}}
        expect: {A>B: {A: 0, T1: 0.3, T2: 0.7}}

  has_income_share:
    title: Whether the TSO shares in the border's income
    source: *sharing
    formula: income_key > 0

checks:
  income_key_is_whole:
    source: *sharing
    severity: refusal
    during: [auction, settlement]
    where: sum(given_income_key, over=tso) > 0
    holds: sum(given_income_key, over=tso) == 1
    tolerance: 1e-6
    message: "column `share`: the shares of {border} do not add up to 1."
    remedy: Correct the key.
  auction_books_balance:
    source: *section
    holds: sum(payment, over=participant) == sum(tso_income, over=tso)
    tolerance: 0.001
    message: On {border} the participants do not pay what the TSOs receive.
