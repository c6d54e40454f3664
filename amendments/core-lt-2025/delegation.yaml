amendment: core-lt-2025/delegation
title: A TSO may have another TSO provide its inputs and its minimum RAM
document: 2025 proposal
status: proposal
amends: core-lt-2021

add:
  readings:
    delegation_changes_no_value:
      source: {article: "12(1), 14(5)"}
      reason: A delegate hands in values on the owner's behalf. They stay the owner's, `r_amr` included, and only the owner validates its CNECs.

  tables:
    delegations:
      title: Who provides a TSO's inputs or its minimum share of Fmax
      source: {article: "12(1), 14(5)"}
      per: tso
      absent: Each TSO provides its own inputs.

  inputs:
    inputs_delegate:
      title: TSO that provides the inputs in the owner's place
      source: {article: "12(1)"}
      table: delegations
      column: inputs_by
      type: text
      optional: true
    r_amr_delegate:
      title: TSO that provides the minimum share of Fmax in the owner's place
      source: {article: "14(5)"}
      table: delegations
      column: r_amr_by
      type: text
      optional: true

  rules:
    inputs_provider:
      title: TSO that provides the inputs
      source: {article: "12(1)"}
      readings: [delegation_changes_no_value]
      per: tso
      formula: first(inputs_delegate, tso)
      examples:
        - {given: {tso: A, inputs_delegate: B}, expect: B}
        - {given: {tso: A}, expect: A}
    r_amr_provider:
      title: TSO that provides the minimum share of Fmax
      source: {article: "14(5)"}
      readings: [delegation_changes_no_value]
      per: tso
      formula: first(r_amr_delegate, tso)

  checks:
    inputs_by_owner:
      source: {article: "12(1)"}
      severity: info
      holds: inputs_provider == tso
      message: "{inputs_provider} provides the inputs of {tso}."
    r_amr_by_owner:
      source: {article: "14(5)"}
      severity: info
      holds: r_amr_provider == tso
      message: "{r_amr_provider} provides the r_amr of {tso}, which is {r_amr}."
