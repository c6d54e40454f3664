amendment: core-lt-2025/slack
title: Each synchronous area has its own slack node
document: 2025 proposal
status: proposal
amends: core-lt-2021

# A study names one slack for each area, the same in all scenarios. What goes is the finding
# that a second area earned.
repeal:
  single_slack: {source: {article: "13(2)"}}

coverage:
  13(2): {as: procedure, by: shift_key_sensitivities, reason: A study has one slack for each synchronous area.}
