methodology: core-lt-2020
title: Core long-term capacity calculation, as proposed by the Core TSOs in November 2020
document: 2020 proposal
status: proposal
timeframes: [yearly, monthly]
seasons: [winter1, spring, summer, autumn, winter2]

results:
  calculation:
    title: The flow-based parameters of all scenarios, and the rows that are not redundant
    source: {article: "12(5)"}
    readings: [union_of_timestamps, redundant_rows, balances]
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
      - validation_adjustment: limit_validation_adjustment
      - ram: limit_ram
      - ram_offered: limit_ram_offered
      - ptdf: limit_ptdf
    domain:
      scope: union
      tolerance: redundancy_tolerance
      hub_area: hub_area
      maxbex_links: maxbex_links
