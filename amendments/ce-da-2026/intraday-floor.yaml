amendment: ce-da-2026/intraday-floor
title: The updated intraday RAM is never negative, in place of the bounds on long-term capacities
document: March 2026 text
amends: ce-da-2025

repeal: [least_intraday_lta, most_intraday_lta, lta_in_effect, lta_margin_excess, intraday_lta]

replace:
  lta_margin_reduction:
    source: {article: "25(15)"}
    formula: min(first(asked_lta_reduction, lta_margin_withdrawn * included_lta_margin), included_lta_margin)
    examples:
      - {given: {included_lta_margin: 80, lta_margin_withdrawn: 0.5}, expect: 40}

  ram_uid:
    source: {article: "25(14-17)", equation: 35}
    readings: [raised_to_zero]
    formula: max(ram_withdrawn, 0)
    examples:
      - {given: {ram_withdrawn: 325}, expect: 325}
      - {given: {ram_withdrawn: -40}, expect: 0}

add:
  raised_to_zero:
    source: {article: "25(17)"}
    reason: Each TSO must see that the updated RAM is not negative. One that would be is raised to zero, with a finding. The IVA comes after that.
  updated_ram_not_negative:
    source: {article: "25(17)"}
    severity: warning
    during: intraday
    where: selected and not intraday_default
    holds: ram_withdrawn >= 0
    tolerance: 1e-6
    message: The update gives a RAM of {ram_withdrawn}, which is raised to zero.

coverage:
  25(17): {as: rule, by: [ram_uid, ram_id, limit_ram_id, updated_ram_not_negative]}
