# Every article, with its number of paragraphs, and what became of each paragraph.

articles:
  {1: 3, 2: 3, 3: 3, 4: 3, 5: 4, 6: 5, 7: 4, 8: 2, 9: 3, 10: 10, 11: 4, 12: 5, 13: 3, 14: 4, 15: 3,
   16: 4, 17: 4, 18: 9, 19: 5, 20: 7, 21: 5, 22: 2, Annex 1: 2}

coverage:
  1: {as: check, by: zone_in_region, reason: "Scope: the study lists the zones, and the head file the time frames."}
  2: {as: not_computable, reason: Definitions.}
  3: {as: not_computable, reason: "Names the three stages, which later articles set out."}
  4(1-2): {as: rule, by: [frm, declared_frm, new_element_frm]}
  4(3): {as: not_computable, reason: Duty to review.}
  5(1): {as: rule, by: [fmax, imax, u, cos_phi]}
  5(2-3): {as: input, by: imax, reason: Seasonal limits are rows of `cnecs` with a `season`.}
  5(4): {as: not_computable, reason: Duty to review.}
  6(1): {as: rule, by: [limit, limit_ptdf, external_limit]}
  6(2): {as: check, by: constraint_in_listed_zone, reason: The transition period is not checked.}
  6(3-5): {as: not_computable, reason: "Duties to propose, notify and review."}
  7(1): {as: input, by: [cnecs, contingencies]}
  7(2-3): {as: rule, by: [selected, max_z2z_ptdf]}
  7(4): {as: input, by: cnecs}
  8(1): {as: procedure, by: [shift_key_sensitivities, gsk, gsk_weights]}
  8(2): {as: not_computable, reason: Deadline for a later proposal.}
  9(1-2): {as: procedure, by: [remedial_actions, remedial_action_kinds], reason: A move to another busbar is one `open` and one `close`.}
  9(3): {as: not_computable, reason: The common procedure is left to later.}
  10(1-3): {as: input, by: scenario, reason: Each scenario names its grid model.}
  10(4): {as: procedure, by: outages}
  10(5): {as: procedure, by: [timestamp_choice, timestamps_within_limit]}
  10(6): {as: input, by: outages, reason: A further outage is a row for the scenario that it applies to.}
  10(7): {as: report, by: [base_case_overloads, base_case_presolved]}
  10(8): {as: not_computable, reason: Duty to act on the report.}
  10(9): {as: input, by: [min_ram_factor, remedial_actions, sensitivity_threshold, outages]}
  10(10): {as: report, by: [base_case_overloads_by_scenario, monitor_base_case]}
  11(1): {as: input, by: [mptc, limit]}
  11(2-3): {as: rule, by: [full_ptdf_z2z, ptdf]}
  11(4): {as: rule, by: available_mptc}
  12(1-3): {as: input, by: [gsk, hvdc, cnecs, remedial_actions, external_constraints, outages, allocated, min_ram_factor]}
  12(4): {as: not_computable, reason: Formats are agreed among the TSOs.}
  12(5): {as: procedure, by: calculation}
  13(1): {as: procedure, by: [shift_key_sensitivities, ptdf, full_ptdf_z2z]}
  13(2): {as: rule, by: [f0, fref, reference_load_flow]}
  13(3): {as: rule, by: ptdf_z2z}
  14(1): {as: rule, by: ram_before_minimum}
  14(2): {as: input, by: min_ram_factor}
  14(3): {as: check, by: minimum_ram_kept}
  14(4): {as: rule, by: [amr, ram_bv]}
  15(1-2): {as: rule, by: f0, reason: Exchanges outside the region stay in the reference flow.}
  15(3): {as: not_computable, reason: Duty to study.}
  16(1-2): {as: not_computable, reason: "Retrying is a decision of the calculator, so no run falls back by itself."}
  16(3-4): {as: rule, by: [fallback, validated_ntc]}
  17(1): {as: check, by: [validation_reason_allowed, constraint_reason_allowed]}
  17(2): {as: input, by: validation_stage}
  17(3-4): {as: rule, by: [validation_adjustment, ram_to_validate, limit_validation_adjustment, validation_of_own_cnec]}
  18: {as: not_computable, reason: Reviews and notice periods.}
  19(1): {as: not_computable, reason: Platform and handbook.}
  19(2): {as: report, by: [publish_names, publish_eics, publish_parameters, publish_external_constraints, publish_fallback]}
  19(3): {as: not_computable, reason: Notice period.}
  19(4): {as: report, by: [publish_withheld, withheld]}
  19(5): {as: not_computable, reason: Requests by regulators.}
  20(1): {as: not_computable, reason: The framework is agreed with the regulators.}
  20(2): {as: report, by: publish_withheld, reason: The regulators' key is a file of its own.}
  20(3): {as: not_computable, reason: Requests by regulators.}
  20(4):
    as: report
    by: [monitor_remedial_actions, monitor_outages, monitor_data_quality, monitor_performance, monitor_outside_exchanges]
    reason: The assessments in words are the TSOs' own, and are inputs.
  20(5): {as: report, by: [report_reductions, report_limit_reductions, report_ntc_reductions]}
  20(6): {as: report, by: [report_reductions_by_tso, report_lost_surplus, report_general_measures]}
  20(7): {as: report, by: [monitor_no_capacity, monitor_no_fallback_capacity]}
  21: {as: not_computable, reason: Implementation steps and deadlines.}
  22: {as: not_computable, reason: Language.}
  Annex 1(1): {as: input, by: external_limit, reason: The Dutch values come from studies that the annex only describes.}
  Annex 1(2): {as: rule, by: [balance_export_limit, balance_import_limit]}
