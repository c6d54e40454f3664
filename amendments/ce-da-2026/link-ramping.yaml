amendment: ce-da-2026/link-ramping
title: The flow on a link between synchronous areas may have a ramping constraint
document: March 2026 text
amends: ce-da-2025

add:
  zones_with_link_ramping:
    title: Zones whose TSOs may limit the ramp of a link to another synchronous area
    source: {article: "7(4)(d)"}
    default: [SEM, IE_SEM]

replace:
  link_ramp_allowed:
    source: {article: "7(2)(e), 7(4)(d), 25(10)(e)"}
    where: is_ramped and not ramp_is_of_a_zone
    holds: >-
      hub_area[sending_hub[constraint_border]] != hub_area[receiving_hub[constraint_border]]
      and (exporter[constraint_border] in zones_with_link_ramping or importer[constraint_border] in zones_with_link_ramping)
    message: "{constraint} is no link between synchronous areas whose TSOs may limit its ramp. The constraint goes to the market."

coverage:
  7(2)(e): {as: check, by: [ramp, link_ramp_allowed, market_ramps], reason: Only the market can apply it.}
