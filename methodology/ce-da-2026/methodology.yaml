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
