amendment: ce-da-2026/publication
title: The reference net positions and HVDC exchanges of the island of Ireland are published too
document: March 2026 text
amends: ce-da-2025

# The other changes to the reports go with their subjects, so that each can be left out: `lta`,
# `floors`, `forecast-error`, `default-history` and `default-parameters`.
replace:
  publish_forecasts:
    source: {article: "27(2)(d)(xiii)"}
    note: >-
      A net position here is the whole one. A row of the kind `terminal` is one end of a DC link. The text asks
      for Continental Europe and the island of Ireland; the rows are those of every area in the grid model.
