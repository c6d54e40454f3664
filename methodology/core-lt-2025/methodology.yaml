methodology: core-lt-2025
title: Core long-term capacity calculation, with the first amendment proposed in September 2025
document: 2025 proposal
status: proposal
extends: core-lt-2021
amendments:
  - core-lt-2025/benchmark
  - core-lt-2025/hvdc-outages
  - core-lt-2025/delegation
  - core-lt-2025/slack
  - core-lt-2025/fallback
  - core-lt-2025/publication
  - core-lt-2025/sem-fr

# The amending text has one article, with eleven points.
articles: {1: 11}
coverage:
  1(1): {as: amendment, by: core-lt-2025/benchmark, reason: "Definitions, of which the two correction factors carry numbers."}
  1(2): {as: amendment, by: core-lt-2025/benchmark}
  1(3): {as: amendment, by: core-lt-2025/hvdc-outages}
  1(4): {as: amendment, by: [core-lt-2025/delegation, core-lt-2025/benchmark]}
  1(5): {as: amendment, by: core-lt-2025/slack}
  1(6): {as: amendment, by: [core-lt-2025/delegation, core-lt-2025/benchmark]}
  1(7): {as: not_computable, reason: Moves the deadline of a study.}
  1(8): {as: amendment, by: core-lt-2025/fallback}
  1(9): {as: amendment, by: [core-lt-2025/publication, core-lt-2025/benchmark]}
  1(10): {as: amendment, by: core-lt-2025/sem-fr, reason: The new go-live dates are not computable.}
  1(11): {as: amendment, by: core-lt-2025/benchmark}
