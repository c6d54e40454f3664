amendment: ce-da-2026/harmonised-gsk
title: A harmonised shift key, in proportion to the size of each injection and withdrawal
document: March 2026 text
amends: ce-da-2025

add:
  readings:
    harmonised_key_units:
      source: {article: "9(3-4)"}
      reason: Each connected generator, battery and load counts by the size of its power in the grid file, so a generator and a load at one node add up. Converters of virtual hubs take no part.
    harmonised_key_by_choice:
      source: {article: "9(5-6)"}
      reason: TSOs are exempt until a later proposal is approved, and may deviate after it. So the study lists who applies the harmonised key, which then takes the place of their rows in `gsk`.
  tables:
    harmonised_gsk:
      title: Zones and TSOs that apply the harmonised shift key
      source: {article: "9(4)"}
      readings: [harmonised_key_units, harmonised_key_by_choice]
      reads: [zone, tso]

coverage:
  9(3-4): {as: procedure, by: [shift_key_sensitivities, harmonised_gsk]}
