methodology: core-lt-2021
title: Core long-term capacity calculation, as decided by ACER on 3 November 2021
document: 2021 decision
timeframes: [yearly, monthly]
seasons: [winter1, spring, summer, autumn, winter2]

results:
  calculation:
    title: The flow-based parameters of all scenarios, and the rows that are not redundant
    source: {article: "12(6)"}
    readings: [redundant_rows, balances]
    cnecs:
      - branch
      - contingency
      - tso
      - selected
      - load_flow
      - solver
      - imax
      - u
      - cos_phi
      - fmax
      - frm
      - fref
      - f0
      - max_z2z_ptdf
      - f_aac
      - amr
      - ram_bv
      - validation_adjustment
      - ram
      - ram_offered
      - removal_reason
      - name: cnec_name
      - eic: cnec_eic
      - ptdf
    limits:
      - kind: constraint_kind
      - limit
      - aac: limit_aac
      - ram: limit_ram
      - ram_offered: limit_ram_offered
      - ptdf: limit_ptdf
    domain:
      scope: union
      tolerance: redundancy_tolerance
      hub_area: hub_area
      maxbex_links: maxbex_links
