methodology: ce-da-2026
title: Central Europe day-ahead capacity calculation, with the changes of March 2026
document: March 2026 text
extends: ce-da-2025
amendments:
  - ce-da-2026/floors
  - ce-da-2026/lta
  - ce-da-2026/forecast-error
  - ce-da-2026/default-history
  - ce-da-2026/default-parameters
  - ce-da-2026/harmonised-gsk
  - ce-da-2026/added-cnecs
  - ce-da-2026/synchronous-areas
  - ce-da-2026/sem
  - ce-da-2026/fallback-atc
  - ce-da-2026/link-ramping
  - ce-da-2026/intraday-floor
  - ce-da-2026/publication

# Each article with tracked changes, and what became of them. Insertions are not marked in the
# text, so they are told from the words deleted around them.
articles:
  {2: 1, 4: 1, 6: 1, 7: 1, 8: 1, 9: 1, 11: 1, 12: 1, 15: 1, 17: 1, 18: 1, 19: 1, 20: 1, 21: 1, 22: 1, 24: 1, 25: 1,
   26: 1, 27: 1, 29: 1, 30: 1, Annex 1: 1, Annex 3: 1}
coverage:
  2: {as: amendment, by: [ce-da-2026/synchronous-areas, ce-da-2026/lta, ce-da-2026/floors], reason: Definitions.}
  4: {as: not_computable, reason: Wording.}
  6: {as: not_computable, reason: Limits need no longer be thermal ones. They are inputs in both versions.}
  7: {as: amendment, by: [ce-da-2026/sem, ce-da-2026/link-ramping, ce-da-2026/fallback-atc]}
  8: {as: not_computable, reason: Wording.}
  9: {as: amendment, by: [ce-da-2026/harmonised-gsk, ce-da-2026/forecast-error]}
  11: {as: not_computable, reason: "The earlier form of Equation 5 cannot be recovered, so both versions use the later one."}
  12: {as: amendment, by: ce-da-2026/synchronous-areas, reason: "Nothing shows that the threshold of paragraph 4 is new, so both versions have it."}
  15: {as: amendment, by: ce-da-2026/added-cnecs}
  17: {as: amendment, by: ce-da-2026/synchronous-areas, reason: "F0,all now names the island of Ireland. Both versions take every area of the grid model."}
  18: {as: amendment, by: ce-da-2026/lta}
  19: {as: amendment, by: ce-da-2026/lta}
  20: {as: amendment, by: [ce-da-2026/floors, ce-da-2026/lta]}
  21: {as: amendment, by: ce-da-2026/floors}
  22: {as: amendment, by: [ce-da-2026/default-history, ce-da-2026/default-parameters]}
  24: {as: amendment, by: ce-da-2026/fallback-atc}
  25: {as: amendment, by: ce-da-2026/intraday-floor}
  26: {as: not_computable, reason: Reviews.}
  27: {as: amendment, by: [ce-da-2026/publication, ce-da-2026/lta, ce-da-2026/default-parameters]}
  29: {as: amendment, by: [ce-da-2026/floors, ce-da-2026/forecast-error, ce-da-2026/default-parameters], reason: The points that report on what is new.}
  30: {as: not_computable, reason: The date on which LTA inclusion ends. A study ends it by having no `lta`.}
  Annex 1: {as: amendment, by: ce-da-2026/sem, reason: "The formula of the Italian ramp is new, and both versions accept its terms."}
  Annex 3: {as: not_computable, reason: Wording.}
