amendment: core-lt-2025/sem-fr
title: The SEM-FR border joins the region, as an HVDC link
document: 2025 proposal
status: proposal
amends: core-lt-2021

replace:
  zones_not_covered:
    source: {article: "22(6)"}
    default: []

add:
  parameters:
    island_zones:
      title: Zones that only an HVDC link joins to the region
      source: {article: "22(6)"}
      default: [SEM]

  readings:
    sem_fr_in_operation:
      source: {article: "22(6)"}
      reason: The border counts once the cable is in commercial operation. A study says that it is by listing the zone and the link.

  checks:
    island_border_is_hvdc:
      source: {article: "22(6)"}
      readings: [sem_fr_in_operation]
      where: exporter in island_zones
      holds: is_hvdc
      message: The border {border} has no link in `hvdc`, and must be integrated under Article 11.

articles: {22: 6}
coverage:
  22(6): {as: check, by: [zones_not_covered, island_border_is_hvdc]}
