# Article 25(25) and Annex 4(4): what is published of the intraday update, beside the items that
# 27-publication.yaml declares for both time frames.

inputs:
  intraday_violated_limit:
    {<<: &intraday_text {source: {article: "25(25)(xii)"}, table: intraday_validation, type: text, optional: true},
     title: Security limit that would have been violated, column: violated_limit}
  intraday_circumstances: {<<: *intraday_text, title: When it would have been violated, column: circumstances}
  atc_violated_limit:
    {<<: &atc_text {source: {annex: "4(4)(d)"}, table: atc_validation, type: text, optional: true},
     title: Security limit that would have been violated, column: violated_limit}
  atc_circumstances: {<<: *atc_text, title: When it would have been violated, column: circumstances}

rules:
  net_allocated:
    title: Net exchange that is already allocated on the border
    source: {article: "25(25)(ix)"}
    note: Net positions do not tell it, so without `allocated` it is blank.
    unit: MW
    optional: true
    formula: scheduled - scheduled[opposite_border] if given(allocated) else given_aac
    examples:
      - given: {allocated: true, scheduled: {A>B: 200, B>A: 0}, opposite_border: {A>B: B>A, B>A: A>B}}
        expect: {A>B: 200, B>A: -200}
  ntc_before_validation:
    title: "Initial NTC: the ATC before validation, and what is already allocated"
    source: {article: "25(25)(ix)"}
    readings: [intraday_ntc]
    unit: MW
    optional: true
    formula: id_atc_rounded + net_allocated
    examples:
      - {given: {id_atc_rounded: {A>B: 300}, net_allocated: {A>B: 200}}, expect: {A>B: 500}}
  ntc_after_validation:
    title: "Final NTC: the final ATC, and what is already allocated"
    source: {article: "25(25)(x)"}
    readings: [intraday_ntc]
    unit: MW
    optional: true
    formula: atc_id + net_allocated

readings:
  intraday_ntc:
    source: {article: "25(25)(ix-x)"}
    reason: The text does not define an intraday NTC. It is the ATC with the border's net allocated exchange added back.

reports:
  publish_intraday_names:
    <<: &intraday {report: publication, timeframes: [intraday]}
    source: {article: "25(25)(iii)"}
    title: Names of the CNECs and their TSOs
    file: cnecs
    where: [selected]
    data: [cnec_name, branch, contingency, tso]
  publish_intraday_eics:
    {<<: *intraday, source: {article: "25(25)(iv)"}, title: EICs of the elements, file: cnecs, data: [cnec_eic]}
  publish_intraday_breakdown:
    <<: *intraday
    source: {article: "25(25)(v)"}
    title: Breakdown of each RAM
    note: "`iva` is that of the day-ahead calculation."
    file: cnecs
    data: [imax, u, fmax, frm, fref, f0, f0_all, f_uaf, cva, iva, f_aac, iva_id, ram_id, ram_fb, ptdf]
    shows: [waterfall, ram_share]
  publish_intraday_redundancy:
    <<: *intraday
    source: {article: "25(25)(viii)"}
    title: Which CNECs are redundant
    note: A row is redundant where `presolved` is false.
    file: cnecs
    shows: [presolved]
  publish_intraday_limits:
    <<: *intraday
    source: {article: "25(25)(vi), (xi)"}
    title: Allocation constraints and limits of links
    file: limits
    where: [given(limit_id)]
    data: [constraint_kind, limit_id, limit_iva_id, limit_ram_fb]
    shows: [limit_presolved]
    none: There is no allocation constraint and no link.
  publish_intraday_defaults:
    <<: *intraday
    source: {article: "25(25)(vii), 25(24)"}
    title: Whether the intraday default parameters were applied
    file: time_units
    figures: [intraday_default]
  publish_intraday_atcs:
    <<: *intraday
    source: {article: "25(25)(ix-x)"}
    title: ATCs before and after validation
    file: atc
    where: [has_flow_based_rows, on_atc]
    figures: [id_atc_rounded, atc_id]
    none: No border has an ATC.
  publish_intraday_ntcs:
    <<: *intraday
    source: {article: "25(25)(ix-x)"}
    title: NTCs before and after validation
    note: They take the allocated exchange of each border, from the table `allocated`.
    readings: [intraday_ntc]
    file: atc
    figures: [ntc_before_validation, ntc_after_validation]
  publish_intraday_reductions:
    <<: *intraday
    source: {article: "25(25)(xii)"}
    title: Reductions in the intraday validation
    file: validation
    where: [selected, iva_id > 0]
    data: [iva_id, intraday_validating_tso, intraday_reason, intraday_justification, intraday_violated_limit, intraday_circumstances]
    none: No RAM is reduced.
  publish_intraday_limit_reductions:
    <<: *intraday
    source: {article: "25(25)(xii)"}
    title: Reductions of allocation constraints
    file: limit_validation
    where: [given(limit_id), limit_iva_id > 0]
    data: [limit_iva_id, limit_intraday_reason, limit_intraday_justification]
    none: No allocation constraint is reduced.
  publish_atc_validation: &atc_validation
    <<: *intraday
    source: {annex: "4(4)"}
    title: ATCs that a TSO limited, with the situation and the reason
    file: atc_validation
    where: [has_flow_based_rows, on_atc, given(atc_validated)]
    data: [atc_validated, atc_validating_tso, atc_validation_reason, atc_validation_justification, atc_violated_limit, atc_circumstances]
    figures: [id_atc_rounded]
    none: No TSO limits an ATC.
  report_atc_validation: {<<: *atc_validation, report: validation}
