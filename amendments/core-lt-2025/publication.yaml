amendment: core-lt-2025/publication
title: Zone-to-slack PTDFs and the Irish reference positions are published
document: 2025 proposal
status: proposal
amends: core-lt-2021

# The new item on the benchmark, Article 20(1)(k), comes with core-lt-2025/benchmark.
replace:
  publish_parameters:
    source: {article: "20(1)(e)"}
    title: Flow-based parameters of each CNEC, with zone-to-slack PTDFs
    data: [imax, u, cos_phi, fmax, fref, f0, frm, f_aac, amr, ram, ptdf]
  publish_reference_positions:
    source: {article: "20(1)(i)(iii)"}
    title: Reference net positions and HVDC exchanges of Continental Europe and the island of Ireland
