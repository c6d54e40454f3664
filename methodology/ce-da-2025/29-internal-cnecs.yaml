# Articles 5(6) to (8) and 27(2)(h): the list of internal CNECs, and what a higher threshold would do.

parameters:
  analysed_threshold:
    title: Threshold on the maximum zone-to-zone PTDF whose impact is assessed
    source: {article: "5(7)(b)"}
    default: 0.1
    min: 0.1
    max: 1
  longest_average:
    title: Longest time that the PTDFs are averaged over
    source: {article: "5(7)(a)"}
    note: Twelve months with a leap day.
    unit: h
    default: 8784

readings:
  threshold_impact:
    source: {article: "5(7)(b)"}
    reason: >-
      In each time unit the internal CNECs under the threshold leave the final domain, and all other rows stay as they are.
      Remedial actions, validation and third-country NTCs are not computed again, and the LTA domain is left aside.
      A CNEC that validation added stays.

procedures:
  ranges_under_threshold:
    title: The domain without the internal CNECs under the analysed threshold
    source: {article: "5(7)(b)"}
    call: ranges_of_rows
    with:
      selected: stays_under_threshold
      ptdf: ptdf
      ram: ram
      limit_ptdf: limit_ptdf
      limit_ram: limit_ram
      hub_area: hub_area
      held: is_held
      tolerance: redundancy_tolerance
    gives: {thinned_min: lowest, thinned_max: highest}

rules:
  is_internal:
    title: Whether the element is an internal one; with no grid model only the study can tell
    source: {article: "5(6)"}
    optional: true
    formula: not (declared_cross_zonal if given(flows) else is_cross_zonal)
  falls_under_threshold:
    title: Whether the analysed threshold would remove the CNEC
    source: {article: "5(7)(b)"}
    optional: true
    formula: listed and max_z2z_ptdf < analysed_threshold - ptdf_tolerance and is_internal
    examples:
      - {given: {listed: true, is_internal: true, max_z2z_ptdf: 0.099}, expect: true}
      - {name: one at the threshold stays, given: {listed: true, is_internal: true, max_z2z_ptdf: 0.1}, expect: false}
      - {name: so does a cross-zonal one, given: {listed: true, is_internal: false, max_z2z_ptdf: 0.06}, expect: false}
  stays_under_threshold:
    title: Whether the CNEC stays on the final list
    source: {article: "5(7)(b)"}
    optional: true
    formula: selected and not falls_under_threshold
  threshold_changes_domain:
    title: Whether a presolved CNEC would go
    source: {article: "5(7)(b)"}
    optional: true
    formula: any(falls_under_threshold, over=cnec, where=in_domain)
  import_gain:
    title: Further import
    source: {article: "5(7)(b)"}
    readings: [threshold_impact]
    unit: MW
    optional: true
    formula: min_net_position - thinned_min if threshold_changes_domain and thinned_min < min_net_position else 0
    examples:
      - {given: {threshold_changes_domain: true, min_net_position: {A: -900}, thinned_min: {A: -1200}}, expect: {A: 300}}
  export_gain:
    title: Further export
    source: {article: "5(7)(b)"}
    readings: [threshold_impact]
    unit: MW
    optional: true
    formula: thinned_max - max_net_position if threshold_changes_domain and thinned_max > max_net_position else 0
    examples:
      - {given: {threshold_changes_domain: true, max_net_position: {A: 900}, thinned_max: {A: 1000}}, expect: {A: 100}}

  mean_max_z2z_ptdf: {title: Time average of the maximum zone-to-zone PTDF, source: {article: "5(7)(a)"}, over_time: mean, percent: true, formula: max_z2z_ptdf}
  share_under_threshold:
    {<<: &assessed {source: {article: "5(7)(b)"}, over_time: mean}, title: Share that the analysed threshold would remove, percent: true, formula: falls_under_threshold}
  share_presolved: {<<: *assessed, title: Share in the presolved domain, percent: true, formula: in_domain}
  share_changed: {<<: *assessed, title: Share of the time in which the domain would grow, percent: true, formula: threshold_changes_domain}
  mean_import_gain: {<<: *assessed, title: Mean further import, formula: import_gain}
  mean_export_gain: {<<: *assessed, title: Mean further export, formula: export_gain}
  mean_lowest_np: {<<: *assessed, title: Mean lowest net position today, formula: min_net_position}
  mean_highest_np: {<<: *assessed, title: Mean highest net position today, formula: max_net_position}
  largest_gain: {title: Largest gain in either direction, source: {article: "5(7)(b)"}, over_time: max, formula: "max(import_gain, export_gain)"}
  averages_too_long: {title: Whether the runs span more than that, source: {article: "5(7)(a)"}, formula: period_hours > longest_average}

reports:
  report_average_period:
    <<: &internal {report: internal-cnecs, timeframes: [day-ahead]}
    source: {article: "5(7)(a)"}
    title: The time that the averages are over
    file: coverage
    figures: [covered_time_units, covered_hours, period_hours, covered_share, failed_time_units]
    shows: [span]
    says:
      - text: The averages are over {covered_hours}, which is {covered_share} of the days from the first run to the last.
      - {when: averages_too_long, warns: true, text: The runs span more than the twelve months that the averages should be over.}
  report_internal_cnecs:
    <<: *internal
    source: {article: "5(6), 5(7)(a), 27(2)(h)"}
    title: Internal CNECs, with their time-averaged maximum zone-to-zone PTDF
    note: Each average is over the time units in which the TSO's list has the CNEC and its element is in service, also those in which the filter removes it.
    file: internal_cnecs
    where: [not has_failed, 'role in ["cnec", "both", "added"]', in_service, is_internal]
    by: [tso, cnec, direction, branch, contingency]
    data: [is_cross_zonal]
    figures: [time_units, mean_max_z2z_ptdf, share_presolved, share_under_threshold]
    none: No CNEC is internal.
  report_threshold_by_tso:
    <<: *internal
    source: {article: "5(7)(b)"}
    title: Rows of the final list that the higher threshold would remove, by TSO
    file: threshold_by_tso
    where: [not has_failed, selected]
    by: [tso]
    figures: [share_under_threshold]
    chart: {of: share_under_threshold}
    lacks: no time unit has results of its own.
  report_threshold_effect:
    <<: *internal
    source: {article: "5(7)(b)"}
    title: How often the domain would grow
    readings: [threshold_impact]
    file: threshold_effect
    where: [not has_failed]
    figures: [analysed_threshold, time_units, share_changed]
    lacks: no time unit has results of its own.
    says:
      - text: A threshold of {analysed_threshold} for internal CNECs would enlarge the domain in {share_changed} of the time.
  report_threshold_gains:
    <<: *internal
    source: {article: "5(7)(b)"}
    title: What each zone and hub would gain
    file: threshold_gains
    where: [not has_failed]
    by: [hub]
    data: [sending_hub, receiving_hub]
    figures: [mean_lowest_np, mean_import_gain, mean_highest_np, mean_export_gain, largest_gain]
    chart: {of: mean_export_gain}
    lacks: no time unit has results of its own.
