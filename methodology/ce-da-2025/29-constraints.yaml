# Articles 7(4) and 29(6): the half-yearly report on allocation constraints.

parameters:
  constraint_trigger:
    title: Share of a half-year's hours with a shadow price above which a constraint must be analysed
    source: {article: "7(4)(b)"}
    default: 0.001
    min: 0
    max: 1

readings:
  hours_with_a_price:
    source: {article: "7(4)(b)"}
    reason: >-
      A time unit with a shadow price in any part of it counts by its whole length. The constraints on one zone and
      direction count as one. Time in which a constraint applied and its price is not given is left out of the share.

inputs:
  given_limit_loss:
    title: Surplus that the constraint costs
    source: {article: "7(4)(b)(i)"}
    table: limit_prices
    column: lost_surplus
    unit: EUR/h
    optional: true
  limit_effectiveness:
    {title: How well it prevented a violation, source: {article: "7(4)(b)(i)"}, table: limit_prices, column: effectiveness, type: text, optional: true}
  limit_alternatives:
    {title: Alternative solutions, source: {article: "7(4)(b)(ii)"}, table: limit_prices, column: alternatives, type: text, optional: true}

rules:
  is_allocation_constraint:
    title: Whether a TSO applies an allocation constraint to the zone and direction
    source: {article: "7(2)"}
    formula: >-
      constraint_kind == "external" and not is_external_hub[constraint_zone]
      and (given(limit) or goes_to_market or is_ramped)
  limit_loss:
    {title: Surplus lost in the time unit, source: {article: "7(4)(b)(i)"}, unit: EUR, optional: true, formula: given_limit_loss * duration}
  binding_hours:
    {title: Time with a shadow price, source: {article: "7(4)(b)"}, over_time: hours, skip_missing: true, formula: limit_shadow_price > 0}
  unpriced_hours:
    {title: Time for which no price is given, source: {article: "7(4)(b)"}, over_time: hours, formula: not given(limit_prices) or not given(limit_shadow_price)}
  binding_share:
    title: Share of the known time with a shadow price
    source: {article: "7(4)(b)"}
    readings: [hours_with_a_price]
    percent: true
    optional: true
    formula: binding_hours / (covered_hours - unpriced_hours)
    examples:
      - {given: {binding_hours: 2, covered_hours: 2100, unpriced_hours: 100}, expect: 0.001}
  exceeds_constraint_trigger:
    title: Whether that share is above the trigger
    source: {article: "7(4)(b)"}
    optional: true
    formula: binding_share > constraint_trigger + share_tolerance
    examples:
      - {name: exactly 0.1% is not more, given: {binding_hours: 4, covered_hours: 4000, unpriced_hours: 0}, expect: false}
      - {name: one more quarter-hour is, given: {binding_hours: 4.25, covered_hours: 4000, unpriced_hours: 0}, expect: true}
  owes_analysis:
    title: Whether the TSO owes its analysis, whatever the rest of the half-year brings
    source: {article: "7(4)(b)"}
    optional: true
    formula: binding_hours / period_hours > constraint_trigger + share_tolerance
    examples:
      - {given: {binding_hours: 4.25, period_hours: 4343}, expect: false}
      - {given: {binding_hours: 4.5, period_hours: 4343}, expect: true}
  may_owe_analysis:
    title: Whether the share is above the trigger so far, and the rest of the half-year decides
    source: {article: "7(4)(b)"}
    optional: true
    formula: exceeds_constraint_trigger and not owes_analysis
  stated_alternatives: {title: Alternatives that the TSO states, source: {article: "7(4)(b)(ii)"}, over_time: texts, formula: limit_alternatives}
  owed_alternatives:
    title: Alternative solutions
    source: {article: "7(4)(b)(ii)"}
    optional: true
    formula: stated_alternatives if owes_analysis else "not owed so far" if is_partly_covered or unpriced_hours > 0 else "not owed"

reports:
  report_half_year:
    <<: &half_yearly {report: allocation-constraints, timeframes: [day-ahead]}
    source: {article: "29(6)"}
    title: How much of each half-year the runs cover
    file: coverage
    by: [half_year]
    figures: [covered_time_units, covered_hours, period_hours, covered_share, failed_time_units]
    says:
      - {when: is_wholly_covered, text: "The runs cover all {covered_time_units} time units of {half_year}."}
      - {when: is_partly_covered, warns: true, text: "The runs cover only {covered_hours} of the {period_hours} of {half_year}, or {covered_share}."}
      - {when: has_no_lengths, warns: true, text: "A study states no time_unit, so how much of {half_year} the runs cover is not known."}
  report_constraint_trigger:
    <<: *half_yearly
    source: {article: "7(4)(b)"}
    title: How often each allocation constraint had a shadow price
    readings: [hours_with_a_price]
    file: constraint_trigger
    where: [is_allocation_constraint]
    by: [half_year, constraint]
    figures: [hours, unpriced_hours, binding_hours, binding_share, exceeds_constraint_trigger, owes_analysis]
    chart: {of: binding_share, against: constraint_trigger}
    none: No TSO applies an allocation constraint.
    says:
      - {when: owes_analysis, warns: true, text: "{constraint} must be analysed for {half_year}: it had a shadow price for {binding_hours}, or {binding_share} of the time."}
      - {when: may_owe_analysis, text: "{constraint} is above the trigger so far, at {binding_share}. The rest of {half_year} decides."}
  report_constraint_alternatives:
    {<<: *half_yearly, source: {article: "7(4)(b)(ii)"}, title: Alternative solutions, file: constraint_trigger, figures: [owed_alternatives]}
  report_binding_constraints:
    <<: *half_yearly
    source: {article: "7(4)(b)(i)"}
    title: Each time unit with a shadow price
    file: binding_constraints
    where: [is_allocation_constraint, limit_shadow_price > 0]
    figures: [limit_shadow_price]
    none: No allocation constraint had a shadow price.
  report_constraint_analysis:
    <<: *half_yearly
    source: {article: "7(4)(b)(i)"}
    title: The lost surplus and the effectiveness in each
    note: A shadow price values only the next MW. What the whole constraint costs takes the order books, so the TSO must give it.
    file: binding_constraints
    figures: [limit_loss, limit_effectiveness]
