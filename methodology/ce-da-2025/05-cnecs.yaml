# Articles 5, 14 and 15: the lists of CNECs and MNECs, and the 5% filter.

parameters:
  ptdf_threshold:
    title: A CNEC is removed below this maximum zone-to-zone PTDF
    source: {article: "15(1)"}
    default: 0.05
    min: 0
    max: 1
  ptdf_tolerance:
    title: A PTDF this close to a threshold is at it
    source: {article: "15(1)"}
    default: 1e-9
    min: 0
    max: 0.001
  lowest_added_voltage:
    title: Lowest voltage level of an element that a TSO adds to the final list
    source: {article: "15(2), 20(22)"}
    unit: kV
    default: 110
    min: 0

readings:
  at_the_threshold:
    source: {article: "15(1)"}
    reason: A CNEC at exactly the threshold stays. One that is added in validation must be above it, as Article 20(22) says.
  branch_out:
    source: {article: "15(1)"}
    reason: A CNEC whose branch is out keeps its row, and leaves the final list.
  voltage_level:
    source: {article: "15(2), 20(22)"}
    reason: An element's voltage level is its reference voltage. An added one that does not qualify stays off the final list, with a finding.

inputs:
  role:
    title: List that the row is on
    source: {article: "5(5), 15(2), 20(6)(d), 20(22)"}
    table: cnecs
    choices:
      cnec: the initial list of CNECs
      mnec: the list of MNECs
      both: both of them
      added: added to the final list under Article 15(2)
      exceptional: added to it in individual validation, under Article 20(22)
      validation: only watched in coordinated validation
    default: cnec
  declared_cross_zonal:
    title: Whether the TSO declares the element cross-zonal
    source: {article: "2(18), 5(1)"}
    table: cnecs
    column: cross_zonal
    type: flag
    optional: true
  cnec_name:
    title: Name of the CNEC
    source: {article: "27(2)(d)"}
    table: cnecs
    column: name
    type: text
    optional: true
  cnec_eic:
    title: Energy identification code of the CNEC
    source: {article: "27(2)(d)"}
    table: cnecs
    column: eic
    type: text
    optional: true

rules:
  is_cnec:
    title: Whether the row is on the initial list of CNECs
    source: {article: "5(4), 14(1)"}
    per: cnec
    formula: role in ["cnec", "both"]
    examples:
      - {given: {role: both}, expect: true}
      - {given: {role: mnec}, expect: false}

  is_mnec:
    title: Whether the row is on the list of MNECs
    source: {article: "5(5), 15(3)"}
    per: cnec
    formula: role in ["mnec", "both"]
    examples:
      - {given: {role: both}, expect: true}
      - {given: {role: cnec}, expect: false}

  is_cross_zonal:
    title: Whether the element is cross-zonal
    source: {article: "2(18), 5(1)"}
    per: cnec
    formula: first(declared_cross_zonal, false if given(flows) else grid_cross_zonal)

  critical_tie_lines:
    title: Number of the border's tie lines that are critical network elements
    source: {article: "5(1)"}
    per: border
    formula: count(grid_border == border, over=cnec, where=stands_for_tie_line and given(grid_border))
    examples:
      - {given: {stands_for_tie_line: true, grid_border: A>B}, expect: {A>B: 1, B>A: 0}}

  in_service:
    title: Whether the monitored branch is in service
    source: {article: "15(1)"}
    per: cnec
    formula: given(flows) or grid_in_service

  reaches_threshold:
    title: Whether the maximum zone-to-zone PTDF is not below the threshold
    source: {article: "15(1)"}
    readings: [at_the_threshold]
    per: cnec
    formula: max_z2z_ptdf >= ptdf_threshold - ptdf_tolerance
    examples:
      - {name: at the threshold, given: {max_z2z_ptdf: 0.05, ptdf_threshold: 0.05}, expect: true}
      - {name: just below it, given: {max_z2z_ptdf: 0.04999, ptdf_threshold: 0.05}, expect: false}
      - {name: at it but for rounding, given: {max_z2z_ptdf: 0.04999999999999999}, expect: true}

  listed:
    title: Whether the CNEC is on the final list before validation
    source: {article: "15(1-2)"}
    readings: [branch_out, voltage_level]
    per: cnec
    formula: in_service and reaches_threshold and (is_cnec or (role == "added" and u_ref >= lowest_added_voltage))
    examples:
      - {given: {in_service: true, reaches_threshold: true, role: cnec}, expect: true}
      - {name: the branch is out, given: {in_service: false, reaches_threshold: true, role: cnec}, expect: false}
      - {name: an added element, given: {in_service: true, reaches_threshold: true, role: added, u_ref: 110}, expect: true}
      - {name: its voltage is too low, given: {in_service: true, reaches_threshold: true, role: added, u_ref: 63}, expect: false}
      - {name: below the threshold, given: {in_service: true, reaches_threshold: false, role: cnec}, expect: false}
      - {name: an MNEC, given: {in_service: true, reaches_threshold: true, role: mnec, u_ref: 380}, expect: false}

  selected:
    title: Whether the CNEC is on the final list
    source: {article: "15(1), 20(22)"}
    per: cnec
    formula: listed or added_in_validation
    examples:
      - {given: {listed: false, added_in_validation: true}, expect: true}
      - {given: {listed: true, added_in_validation: false}, expect: true}

  removal_reason:
    title: Why the row is not on the final list
    source: {article: "15(1)"}
    per: cnec
    optional: true
    formula: >-
      "" if selected
      else "it is only monitored" if role in ["mnec", "validation"]
      else "the monitored branch is out of service" if not in_service
      else "the maximum zone-to-zone PTDF is below the threshold" if not reaches_threshold
      else "it may not be added" if not is_cnec
      else "an amended rule removes it"

checks:
  tie_lines_are_critical:
    source: {article: "5(1-2)"}
    severity: warning
    where: not given(flows) and not is_ahc_border
    holds: critical_tie_lines >= tie_line_count
    message: Of the {tie_line_count} tie lines of {border} in the grid model, `cnecs` watches {critical_tie_lines} in that direction.
  monitored_branch_in_service:
    source: {article: "15(1)"}
    severity: warning
    where: role != "validation"
    holds: in_service
    message: The monitored branch {branch} is out of service, so the row leaves the final lists.
  added_element_qualifies:
    source: {article: "15(2)"}
    readings: [voltage_level]
    where: role == "added" and in_service
    holds: listed
    message: >-
      The element is not added. It has {u_ref} and a maximum zone-to-zone PTDF of {max_z2z_ptdf},
      and needs at least {lowest_added_voltage} and {ptdf_threshold}.
