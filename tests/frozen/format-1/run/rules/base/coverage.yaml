# Every article, with its number of paragraphs, and what became of each paragraph.

articles:
  {1: 3, 2: 3, 3: 2, 4: 5, 5: 4, 6: 5, 7: 3, 8: 2, 9: 2, 10: 4, 11: 4, 12: 6, 13: 4, 14: 6, 15: 3,
   16: 5, 17: 6, 18: 8, 19: 4, 20: 5, 21: 4, 22: 5, 23: 2}

coverage:
  1: {as: check, by: zone_in_region, reason: "Scope: the study lists the zones, and the head file the time frames."}
  2: {as: not_computable, reason: Definitions.}
  3: {as: not_computable, reason: "Names the three stages, which later articles set out."}
  4(1): {as: not_computable, reason: Explains why the day-ahead FRM is used.}
  4(2-3): {as: rule, by: [frm, declared_frm, new_element_frm]}
  4(4): {as: check, by: frm_is_part_of_fmax}
  4(5): {as: not_computable, reason: Duty to review.}
  5(1): {as: input, by: imax, reason: Seasonal limits are rows of `cnecs` with a `season`.}
  5(2): {as: rule, by: [fmax, u, cos_phi]}
  5(3): {as: input, by: imax}
  5(4): {as: not_computable, reason: Duty to review.}
  6(1): {as: rule, by: [limit, limit_ptdf, external_limit]}
  6(2): {as: not_computable, reason: Turns on the purpose of a constraint and on day-ahead practice.}
  6(3-5): {as: not_computable, reason: "Duties to update, notify and review."}
  7(1-2): {as: input, by: [cnecs, contingencies]}
  7(3): {as: not_computable, reason: Duty to review.}
  8(1): {as: procedure, by: [shift_key_sensitivities, gsk, gsk_weights]}
  8(2): {as: not_computable, reason: Deadline for a later proposal.}
  9(1): {as: check, by: [remedial_action_kinds, remedial_actions_left_out, no_remedial_action_applied]}
  9(2): {as: not_computable, reason: Duty to review.}
  10(1): {as: input, by: scenario, reason: Each scenario names its grid model.}
  10(2): {as: procedure, by: [outages, timestamp_choice, timestamps_within_limit]}
  10(3-4): {as: not_computable, reason: Transition and review.}
  11(1): {as: input, by: mptc}
  11(2-3): {as: rule, by: [ptdf_z2z, ptdf]}
  11(4): {as: rule, by: [available_mptc, limit]}
  12(1-3): {as: input, by: [gsk, hvdc, cnecs, external_constraints, outages, allocated, r_amr]}
  12(4): {as: not_computable, reason: Formats are agreed among the TSOs.}
  12(5-6): {as: procedure, by: [calculation, redundancy_tolerance]}
  13(1): {as: procedure, by: [shift_key_sensitivities, ptdf]}
  13(2): {as: check, by: single_slack, reason: A study has one slack for all its scenarios.}
  13(3): {as: rule, by: ptdf_z2z}
  13(4): {as: rule, by: max_z2z_ptdf}
  14(1): {as: rule, by: selected}
  14(2): {as: rule, by: [f0, np_ref]}
  14(3): {as: procedure, by: [reference_load_flow, fref]}
  14(4): {as: rule, by: [f_aac, amr, minimum_ram_kept]}
  14(5): {as: check, by: [r_amr, r_amr_in_legal_range]}
  14(6): {as: rule, by: ram_bv}
  15(1-2): {as: rule, by: f0, reason: Exchanges outside the region stay in the reference flow.}
  15(3): {as: not_computable, reason: Duty to study and report.}
  16(1-3): {as: not_computable, reason: "Retrying and postponing are decisions of the TSOs, so no run falls back by itself."}
  16(4): {as: rule, by: [fallback, fallback_ram_bv, basis_is_the_legal_one]}
  16(5): {as: rule, by: fallback_validation_adjustment}
  17(1): {as: check, by: [validation_reason_allowed, validation_justified]}
  17(2): {as: rule, by: [validation_adjustment, ram, validation_of_own_cnec, validation_only_reduces]}
  17(3): {as: report, by: [report_reductions, report_reductions_by_quarter, report_reductions_by_tso]}
  17(4): {as: report, by: [report_presolved_reductions, report_lost_surplus, report_general_measures]}
  17(5): {as: report, by: [derive_rams, derive_limits], reason: "`flowledger explain` derives any other value."}
  17(6): {as: not_computable, reason: Duty to review.}
  18: {as: not_computable, reason: Reviews and notice periods.}
  19: {as: not_computable, reason: Governance.}
  20(1):
    as: report
    by: [publish_names, publish_eics, publish_redundancy, publish_gsk_weights, publish_parameters,
         publish_external_constraints, publish_fallback, publish_maxbex, publish_load, publish_production,
         publish_reference_positions, publish_validation]
  20(2-3): {as: not_computable, reason: Platform and notice period.}
  20(4): {as: report, by: [publish_withheld, withheld]}
  20(5): {as: not_computable, reason: Requests by regulators.}
  21(1): {as: not_computable, reason: The framework is agreed with the regulators.}
  21(2): {as: report, by: publish_withheld, reason: The regulators' key is a file of its own.}
  21(3): {as: not_computable, reason: Requests by regulators.}
  21(4):
    as: report
    by: [monitor_data_quality, monitor_performance, monitor_outside_exchanges, monitor_validation,
         monitor_presolved_minimum, monitor_minimum_by_tso, monitor_minimum_by_period, monitor_minimum_size]
    reason: The assessments in words are the TSOs' own, and are inputs.
  22: {as: not_computable, reason: Implementation steps and deadlines.}
  23: {as: not_computable, reason: Language.}
