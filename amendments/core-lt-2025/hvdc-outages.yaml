amendment: core-lt-2025/hvdc-outages
title: A planned outage no longer sets a link's MPTC to zero
document: 2025 proposal
status: proposal
amends: core-lt-2021

replace:
  available_mptc:
    source: {article: "11(4)"}
    formula: mptc
    examples:
      - {given: {link_in_outage: true, mptc: 500}, expect: 500}

add:
  checks:
    mptc_reflects_outage:
      source: {article: "11(4)"}
      severity: info
      where: link_in_outage
      holds: mptc == 0
      message: "{link} is in a planned outage and keeps the MPTC of {mptc} that the study gives for this scenario."
