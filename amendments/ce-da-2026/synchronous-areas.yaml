amendment: ce-da-2026/synchronous-areas
title: Each synchronous area has its own slack, and a link between two has external hubs
document: March 2026 text
amends: ce-da-2025

repeal:
  single_slack: {source: {article: "2(69)"}}

replace:
  has_internal_hubs:
    source: {article: "12(1), 12(5)"}
    readings: [virtual_hubs, links_between_areas]
    formula: hub_area[from_hub] == hub_area[to_hub]
    examples:
      - {given: {hub_area: {VA: main, VB: main}, from_hub: VA, to_hub: VB}, expect: true}
      - {given: {hub_area: {VA: main, VB: island}, from_hub: VA, to_hub: VB}, expect: false}

add:
  readings:
    links_between_areas:
      source: {article: "12(5)"}
      reason: A link between synchronous areas has an external hub at each end, and loses nothing. Its `mptc` is the limit of point (b).

coverage:
  2: {as: rule, by: [hub_area, is_cross_zonal], reason: Definitions. Those of the slack node and of a cross-zonal CNEC are computed on.}
  12(5): {as: rule, by: [has_internal_hubs, in_spread, available_mptc]}
