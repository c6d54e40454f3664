amendment: core-lt-2025/fallback
title: A monthly fallback starts from the preceding monthly calculation
document: 2025 proposal
status: proposal
amends: core-lt-2021

replace:
  fallback_basis:
    source: {article: "16(4)"}
    default: {yearly: previous_year, monthly: previous_month}
