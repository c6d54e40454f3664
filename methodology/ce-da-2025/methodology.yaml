methodology: ce-da-2025
title: Central Europe day-ahead capacity calculation, in the text of September 2025
document: September 2025 text
note: >-
  Recovered from the deleted text of the March 2026 version with tracked changes. Articles and
  equations have that version's numbers.
timeframes: [day-ahead, intraday]
seasons: [winter, spring, summer, autumn, winter1, winter2]

results:
  calculation:
    title: The final flow-based parameters of each time unit, and the rows that are not redundant
    source: {article: "21(6)"}
    readings: [redundant_rows, balances]
    cnecs:
      - branch
      - contingency
      - tso
      - selected
      - load_flow
      - imax
      - imax_method
      - u
      - cos_phi
      - fmax
      - frm
      - fref_init
      - f_nrao
      - fref
      - f0
      - f0_all
      - f_uaf
      - max_z2z_ptdf
      - amr
      - ram_bv
      - cva
      - ram_biv
      - iva
      - ram_bn
      - f_itcp
      - ram_bn_ce
      - f_ltn
      - ram
      - role
      - is_mnec
      - removal_reason
      - name: cnec_name
      - eic: cnec_eic
      - ptdf
    limits:
      - kind: constraint_kind
      - limit
      - iva: limit_iva
      - ram_bn: limit_ram_bn
      - f_itcp: limit_f_itcp
      - ram_bn_ce: limit_ram_bn_ce
      - f_ltn: limit_f_ltn
      - ram: limit_ram
      - ptdf: limit_ptdf
    domain:
      scope: scenario
      tolerance: redundancy_tolerance
      hub_area: hub_area
      maxbex_links: maxbex_links
      held: is_held
