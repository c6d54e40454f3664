# Every section, by the number that the text prints, and what became of it. The text numbers its
# subsections one lower than its chapters, so chapters are left out where they only introduce.

articles:
  {"1": 1, "2": 1, "2.1": 1, "2.2": 1, "2.3": 1, "2.4": 1, "3.1": 1, "3.2": 1, "4.1": 1, "4.2": 1,
   "4.3": 1, "4.4": 1, "4.5": 1, "5.1.1": 1, "5.1.2": 1, "5.1.3": 1, "5.1.4": 1, "5.2.1": 1,
   "5.2.2": 1, "5.2.3": 1, "5.2.4": 1, "5.2.5": 1, "5.3": 1, "7": 1, "8": 1, "9": 1, "10": 1}

coverage:
  "1": {as: not_computable, reason: Introduction.}
  "2": {as: not_computable, reason: Tasks and dates of the regions.}
  "2.1": {as: rule, by: [adjacent_zones_only, no_negative_price, accepted_mw, remaining_share, released_mw]}
  "2.2": {as: rule, by: [participant_balance, tso_balance, released_mw], reason: The rest says who does what.}
  "2.3": {as: not_computable, reason: A figure of the processes.}
  "2.4": {as: rule, by: [liability, within_credit, blocked_elsewhere, firm_mw]}
  "3.1": {as: procedure, by: [clearing, positive_ptdf, clearing_price, return_price, compensation]}
  "3.2": {as: rule, by: [congestion_income, compensation_sharing, remuneration]}
  "4.1": {as: command, reason: "The simulation facility is `flowledger auction`, and `flowledger verify` audits a result."}
  "4.2": {as: not_computable, reason: Where data is published.}
  "4.3": {as: command, reason: "`flowledger returns` gives what the monthly calculation takes off the allocated capacity."}
  "4.4": {as: not_computable, reason: Changes to the TSOs' systems.}
  "4.5": {as: not_computable, reason: Changes to the traders' systems.}
  "5.1.1": {as: not_computable, reason: A methodology that is to be amended.}
  "5.1.2": {as: check, by: [price_on_tick, whole_bid], reason: It lists rules to be amended. No largest bid is set.}
  "5.1.3": {as: rule, by: [income_key, income_distribution]}
  "5.1.4": {as: rule, by: [firmness_key, compensation_sharing, remuneration_sharing]}
  "5.2.1": {as: input, by: ram_offered, reason: The capacity calculation does the splitting.}
  "5.2.2": {as: not_computable, reason: No change is foreseen.}
  "5.2.3": {as: not_computable, reason: No change is foreseen.}
  "5.2.4": {as: command, reason: "An auction clears on the run that `flowledger fallback` writes."}
  "5.2.5": {as: not_computable, reason: Regional annexes that are yet to be written.}
  "5.3": {as: not_computable, reason: Contracts.}
  "7": {as: not_computable, reason: Costs of the project.}
  "8": {as: not_computable, reason: Governance.}
  "9": {as: not_computable, reason: Timeline.}
  "10": {as: not_computable, reason: Acronyms.}
