amendment: ce-da-2026/added-cnecs
title: TSOs may no longer add elements to the final list before validation
document: March 2026 text
amends: ce-da-2025

replace:
  listed:
    source: {article: "15(1)"}
    readings: [branch_out]
    formula: in_service and reaches_threshold and is_cnec
    examples:
      - {given: {in_service: true, reaches_threshold: true, role: cnec}, expect: true}
      - {name: an added element, given: {in_service: true, reaches_threshold: true, role: added, u_ref: 380}, expect: false}
      - {name: below the threshold, given: {in_service: true, reaches_threshold: false, role: cnec}, expect: false}
      - {name: the branch is out, given: {in_service: false, reaches_threshold: true, role: cnec}, expect: false}

  added_element_qualifies:
    source: {article: "15(2)"}
    readings: []
    message: The element is not added, since the paragraph that allowed it is deleted. Put it on the initial list, with the role `cnec`.

coverage:
  15(2): {as: check, by: added_element_qualifies, reason: Deleted.}
