# Every article, with its number of paragraphs, and what became of each paragraph.
# The numbers are those of the March 2026 text, the only ones that the tracked changes show.

articles:
  {1: 1, 2: 2, 3: 1, 4: 8, 5: 10, 6: 5, 7: 9, 8: 12, 9: 9, 10: 11, 11: 7, 12: 5, 13: 7, 14: 3, 15: 3, 16: 8,
   17: 9, 18: 2, 19: 2, 20: 31, 21: 8, 22: 9, 23: 7, 24: 7, 25: 26, 26: 8, 27: 8, 28: 4, 29: 7, 30: 6, 31: 1,
   Annex 1: 3, Annex 2: 1, Annex 3: 6, Annex 4: 4, Annex 5: 4}

coverage:
  1: {as: check, by: border_touches_region, reason: "Scope: the study lists the zones and borders."}
  2: {as: check, by: [single_slack, is_cross_zonal], reason: Definitions. Those of the slack node and of a cross-zonal CNEC are computed on.}
  3: {as: not_computable, reason: "Scope: the head file lists the time frames."}
  4(1-2): {as: procedure, by: calculation, reason: A scenario is a time unit.}
  4(3-4): {as: input, by: [cnecs, external_constraints, gsk, remedial_actions, lta, nominations]}
  4(5-6): {as: not_computable, reason: Formats and the process description are agreed among the TSOs.}
  4(7): {as: input, by: scenario, reason: Each scenario names its merged grid model.}
  4(8): {as: rule, by: ram, reason: The order of the steps follows from the formulas.}
  5(1-4): {as: input, by: [cnecs, contingencies, is_cnec, is_cross_zonal, tie_lines_are_critical], reason: Which other elements and contingencies to list is the TSOs' choice.}
  5(5): {as: input, by: [role, is_mnec]}
  5(6-8): {as: report, by: [report_internal_cnecs, report_threshold_by_tso, report_threshold_effect, report_threshold_gains]}
  5(9-10): {as: not_computable, reason: Duties to review and to propose an amendment.}
  6(1): {as: not_computable, reason: Turns on the TSOs' operational security analysis.}
  6(2): {as: rule, by: [imax, imax_method, own_fmax, u, cos_phi], reason: A temporary limit is the `imax` of the CNEC that has the contingency.}
  6(3): {as: report, by: [imax_method, report_limit_methods, report_costly_elements], reason: The studies of cost and benefit are the TSOs' own.}
  6(4): {as: rule, by: [fmax, affected_element_is_listed]}
  6(5): {as: not_computable, reason: Duty to review.}
  7(1): {as: not_computable, reason: Turns on the purpose of a constraint.}
  7(2): {as: rule, by: [regional_limit, global_limit, set_limit, in_set, set_is_row]}
  7(2)(d): {as: rule, by: [ramp, in_ramp, ramp_allowed, market_ramps]}
  7(3): {as: rule, by: [limit_sharing_key, set_sharing_key, ntc_ramping]}
  7(4): {as: check, by: [constraint_allowed, polish_terms_are_polish, italian_terms_are_italian], reason: "The transition runs from the go-live, which the text does not date."}
  7(4)(b): {as: report, by: [report_constraint_trigger, report_binding_constraints, report_constraint_analysis], reason: "The lost surplus takes the order books, so the TSO gives it."}
  7(5): {as: not_computable, reason: Proposal for an amendment.}
  7(6): {as: rule, by: [global_limit_left, atc_within_sets, atc_ramping]}
  7(7-9): {as: not_computable, reason: "Notice periods, reviews and proposals."}
  8(1-2): {as: check, by: frm_is_part_of_fmax, reason: Lists the uncertainties that the margin covers.}
  8(3-4): {as: rule, by: [f_exp, flow_deviation, deviations], reason: Updating the grid models and estimating the realised flows are the TSOs' work.}
  8(5-6): {as: procedure, by: [frm_estimate, upper_by_cnec, upper_by_cne, lower_by_cnec, lower_by_cne, frm_estimate_kind]}
  8(7): {as: rule, by: [given_frm, tso_only_reduces_frm]}
  8(8-10): {as: not_computable, reason: Deadline and content of a later proposal.}
  8(11): {as: rule, by: [frm, standard_frm, frm_is_the_standard_one]}
  8(12): {as: input, by: [frm_values, frm_months]}
  9(1): {as: procedure, by: [shift_key_sensitivities, gsk]}
  9(2): {as: not_computable, reason: "This text has no nodal forecasting error. It asks for keys that follow the observed response, with no measure."}
  9(3-4): {as: procedure, by: [shift_key_sensitivities, gsk], reason: A key takes only what the grid model has in service. This text has no harmonised key.}
  9(5): {as: not_computable, reason: This text has no comparison of shift keys.}
  9(6): {as: not_computable, reason: An exemption until a later proposal is approved.}
  9(7): {as: procedure, by: [shift_key_sensitivities, gsk_weights]}
  9(8): {as: procedure, by: [shift_key_sensitivities, external_hubs]}
  9(9): {as: not_computable, reason: Deadline for a later proposal.}
  10(1): {as: input, by: remedial_actions}
  10(2-3): {as: not_computable, reason: The TSOs see to a consistent use of their actions across regions.}
  10(4): {as: input, by: [remedial_actions, uses_actions]}
  10(5): {as: rule, by: [initial_action_flows, loop_flow_threshold]}
  10(6): {as: report, by: [report_withheld_actions, report_actions_offered], reason: "Why an action is withheld is known to its TSO, which states it."}
  10(7): {as: procedure, by: [nrao_search, actions_cut_off_no_power, actions_need_a_grid]}
  10(8): {as: input, by: remedial_actions, reason: One table serves every time frame.}
  10(9-10): {as: procedure, by: [nrao_search, nrao_flows]}
  10(11): {as: not_computable, reason: The TSOs review their actions.}
  11(1-3): {as: procedure, by: [shift_key_sensitivities, ptdf_init]}
  11(4): {as: rule, by: z2z_ptdf}
  11(5): {as: rule, by: max_z2z_ptdf, reason: "The earlier form of Equation 5 cannot be recovered, so the later one stands in for it."}
  11(6): {as: rule, by: [fref_init, reference_flow_is_dc]}
  11(7): {as: rule, by: f0, reason: Equation 6 at net positions of zero. Each row of the domain is that equation at any other.}
  12(1-3): {as: rule, by: [z2z_ptdf, is_internal_hub, available_mptc, limit]}
  12(4): {as: rule, by: [ptdf, link_is_negligible, hub_threshold_within_limit]}
  12(5): {as: check, by: single_slack, reason: This text has one synchronous area.}
  13(1): {as: rule, by: [f0, f_uaf]}
  13(2): {as: input, by: [zone_kinds, is_itcp]}
  13(3): {as: not_computable, reason: Approval of the agreement with a third-country TSO.}
  13(4): {as: rule, by: [is_external_hub, is_ahc_border, f0], reason: Exchanges with no hub stay in the reference flow.}
  13(5): {as: rule, by: [external_limit, limit]}
  13(6-7): {as: report, by: [report_outside_exchanges, publish_hybrid_borders]}
  14: {as: rule, by: [is_cnec, ptdf_init, fref_init]}
  15(1): {as: rule, by: [listed, reaches_threshold]}
  15(2): {as: rule, by: [listed, added_element_qualifies]}
  15(3): {as: rule, by: is_mnec}
  16(1): {as: check, by: nrao_is_no_worse}
  16(2): {as: procedure, by: [initial_action_flows, nrao_search]}
  16(3)(a-c): {as: procedure, by: [nrao_search, ram_nrao, ram_rel, nrao_objective, search_agrees_with_rules]}
  16(3)(d):
    as: check
    by: [setting_within_range, change_within_range, parallel_psts_are_equal, action_has_impact,
         curative_actions_within_cap, mnec_keeps_ram, loop_flow_within_limit]
  16(4): {as: rule, by: [ptdf_nrao, f_nrao, fref]}
  16(5): {as: procedure, by: nrao, reason: The run lists the actions that are applied.}
  16(6): {as: input, by: remedial_actions, reason: Actions that another region foresees are given as initial settings.}
  16(7): {as: report, by: [report_actions_offered, report_no_actions, report_binding_cnecs, report_nrao_surplus, report_nrao_positions], reason: "The market cannot be cleared again without the order books, so point (d) has two estimates."}
  16(8): {as: not_computable, reason: The TSOs may propose an amendment.}
  17(1): {as: check, by: [margin_for_all_trade, validation_keeps_minimum]}
  17(2): {as: rule, by: [f0, np_ref, grid_np]}
  17(3): {as: rule, by: [f0_all, commercial_flow, grid_net_positions]}
  17(4): {as: rule, by: f_uaf}
  17(5-8): {as: rule, by: [amr, margin_for_all_trade, margin_for_the_region]}
  17(9): {as: input, by: [r_amr, cnec_r_amr, r_amr_without_derogation]}
  18(1): {as: procedure, by: [lta_capacity, extended_lta, extension_by_lta]}
  18(1)(margin):
    as: rule
    by: [lta_inclusion, f_lta_max, lta_margin, limit_lta_margin]
    reason: >-
      This text's 18(5) to (9). Their equations, and a paragraph on a margin computed only as another process's input,
      cannot be recovered. The formulas are inferred from the stated purpose and from the deleted Equation 21.
  18(2): {as: rule, by: [limit, limit_ptdf, limit_ram_bv]}
  19(1): {as: rule, by: [ram_bv, limit_ram_bv]}
  19(2): {as: rule, by: [ntc_deducted, wrong_forecast_probability]}
  20(1-2): {as: rule, by: [cva, iva]}
  20(3): {as: procedure, by: [circumstance_selection, circumstances_before_cva]}
  20(4-5): {as: rule, by: [cva, given_cva, computes_cva]}
  20(6): {as: input, by: [validation_mode, extra_flow, is_validated, validated_voltage_level]}
  20(7): {as: not_computable, reason: Further inputs are the TSOs' decision. Each run records the parameters that it used.}
  20(8-9): {as: procedure, by: [circumstance_selection, has_a_circumstance, held_in_circumstances]}
  20(10): {as: procedure, by: [shift_to_circumstances, shift_within_bounds, redispatch_within_potential]}
  20(11): {as: rule, by: [admissible_flow, scanned_elements_keep_limits]}
  20(12-14): {as: procedure, by: [remedy_optimisation, flows_with_remedies, circumstance_violation, alternative_is_secure]}
  20(15): {as: rule, by: [is_scanned, remedies_within_count, redispatch_within_amount, remedies_are_on_offer]}
  20(16): {as: rule, by: [needed_cva, guards_of_other_elements, uncapped_cva]}
  20(17): {as: rule, by: [computed_cva, remaining_violation]}
  20(18): {as: rule, by: [is_rejected, uncapped_cva]}
  20(19): {as: rule, by: [ram_biv]}
  20(20): {as: check, by: [no_violation_remains, circumstance_is_excluded]}
  20(21): {as: input, by: [iva, iva_only_reduces, iva_reason_allowed], reason: How much is needed is the TSO's judgement.}
  20(22): {as: rule, by: [added_in_validation, exceptional_cnec_qualifies, exceptional_cnec_justified]}
  20(23): {as: not_computable, reason: The TSOs' own models and tools.}
  20(24-25): {as: check, by: [validation_of_own_cnec, limit_iva, limit_reason_allowed]}
  20(26): {as: rule, by: [ram_bn, limit_ram_bn]}
  20(27): {as: check, by: [validation_justified, limit_validation_justified]}
  20(28): {as: rule, by: [largest_validation, limit_largest_validation, validation_leaves_lta]}
  20(29): {as: report, by: [report_reductions, report_reduction_volumes, report_reduction_reasons, report_initial_actions, report_proposed_measures]}
  20(30): {as: report, by: [report_reduction_statistics, report_reduction_losses, report_general_measures, report_validation_settings]}
  20(31): {as: report, by: [report_trigger, exceeds_trigger, owes_action_plan, report_action_plans]}
  21(1): {as: rule, by: [f_itcp, ram_bn_ce, limit_ram_bn_ce, is_held]}
  21(2): {as: procedure, by: [presolve_before_nominations, before_nominations], reason: With no nominations they are the final parameters.}
  21(3): {as: rule, by: [f_ltn, np_ltn, limit_f_ltn]}
  21(4): {as: rule, by: [ram, limit_ram]}
  21(5): {as: rule, by: [lta_after_nominations, lta_results]}
  21(6): {as: procedure, by: [calculation, redundancy_tolerance], reason: A time unit's rows hold for each market time unit within it.}
  21(7): {as: procedure, by: [time_unit_failure]}
  21(8): {as: not_computable, reason: Deadlines.}
  22(1): {as: rule, by: [time_unit_failure, fallback_method], reason: "The deleted first step, final parameters straight from the initial calculation, is a run with the optimisation off."}
  22(2): {as: procedure, by: [spanning, can_be_spanned]}
  22(3): {as: rule, by: [fallback_method, default_requested]}
  22(4-7): {as: amendment, by: [fallback_method], reason: The March 2026 text adds these. Here default parameters come from the LTAs.}
  22(8): {as: rule, by: [default_from_lta, default_lta, lta_adjustment]}
  22(9): {as: rule, by: [default_ntc, ntc]}
  23(1): {as: rule, by: [sharing_key, ram_separated, tie_fmax]}
  23(2): {as: rule, by: positive_ptdf}
  23(3-4): {as: procedure, by: [ntc_iteration, ntc_margin_left, ntc_calculated, ntc_offered, limits_ntcs]}
  23(5): {as: procedure, by: [ntc_ramping, ntcs_keep_ramp]}
  23(6): {as: input, by: constant_ntc}
  23(7): {as: not_computable, reason: Duty to reassess.}
  24(1-2): {as: rule, by: atc}
  24(3): {as: rule, by: [atc_ram, atc_limit_ram, global_limit_left, set_room]}
  24(4): {as: rule, by: [atc, limits_atcs, limit_limits_atcs]}
  24(5): {as: procedure, by: [atc_iteration, atc_start, atc_extracted, atc_within_sets, atc_ramping, atcs_fit_cnec]}
  24(6): {as: rule, by: atc_from_lta}
  24(7): {as: not_computable, reason: "Taken as new in March 2026, like the default parameters that it builds on. The tracked changes do not mark insertions."}
  25(1-4): {as: not_computable, reason: "Scope, deadlines, and later calculations under other methodologies."}
  25(5): {as: rule, by: id_atc_adjusted}
  25(6): {as: not_computable, reason: Names the three stages.}
  25(7-8): {as: rule, by: [np_aac, np_allocated, ex_nom]}
  25(9-10): {as: rule, by: [limit_id, set_ram_id, global_ram_id, intraday_limit_allowed, market_ramps]}
  25(11): {as: procedure, by: [intraday_iteration, intraday_ramping]}
  25(12-13): {as: procedure, by: intraday, reason: "The run recalculates the day-ahead parameters from the study, whose topology may differ."}
  25(14): {as: rule, by: [ram_updated, f_aac, f_itcp_id, limit_ram_uid]}
  25(15-16): {as: rule, by: [amr_reduction, lta_margin_reduction, ram_withdrawn]}
  25(17): {as: rule, by: [lta_in_effect, ram_id, limit_ram_id]}
  25(18): {as: rule, by: on_atc}
  25(19): {as: input, by: atc_validated}
  25(20): {as: rule, by: [id_positive_ptdf, limits_id_atcs]}
  25(21): {as: procedure, by: [intraday_iteration, ram_id_start, id_atc_rounded, id_atcs_fit_cnec]}
  25(22): {as: procedure, by: [intraday_ramping, id_atcs_keep_ramp]}
  25(23): {as: rule, by: [ram_fb, limit_ram_fb, is_held_intraday]}
  25(24): {as: rule, by: [intraday_default, ram_id_default]}
  25(25): {as: report, by: [publish_intraday_names, publish_intraday_breakdown, publish_intraday_atcs, publish_intraday_reductions, publish_maxbex], reason: Flows from intraday auctions are due only once that market is flow-based. They are not reported.}
  25(26): {as: not_computable, reason: Duty to reassess.}
  26: {as: not_computable, reason: Reviews and notice periods.}
  27(1): {as: report, by: publish_handbook}
  27(2): {as: report, by: [publish_pre_final, publish_final, publish_breakdown, publish_reductions, publish_actions, publish_forecasts, publish_sharing_keys, report_cleared_flows, report_internal_cnecs]}
  27(2)(f): {as: not_computable, reason: The static grid model is each TSO's own publication.}
  27(3): {as: report, by: publish_withheld}
  27(4): {as: not_computable, reason: Notice of new identifiers. They stay the same as long as the secret does.}
  27(5): {as: command, reason: "`flowledger domain` tests exchanges against published parameters."}
  27(6-8): {as: not_computable, reason: "Requests, deliveries and notices."}
  28(1): {as: not_computable, reason: The TSOs establish the procedure.}
  28(2): {as: report, by: [report_region_quality, report_region_indicators, report_tso_indicators, report_checks], reason: "Precision, accuracy, representativeness, comparability and sensitivity cannot be measured from the runs."}
  28(3): {as: report, by: [report_on_quality, report_data_retrieval]}
  28(4): {as: report, by: [report_commitments, meets_commitments]}
  29(1): {as: report, by: [derive_rams, report_monitoring]}
  29(2): {as: report, by: publish_withheld, reason: The regulators' key is written beside the publication.}
  29(3): {as: not_computable, reason: Requests of the regulators.}
  29(4): {as: report, by: [report_withheld_actions, report_outside_exchanges, report_nrao_surplus, report_on_quality, report_annual_performance]}
  29(5): {as: report, by: [report_on_reductions, report_quarterly_performance, report_cleared_flows, report_hub_threshold]}
  29(6): {as: report, by: [report_half_year, report_constraint_trigger]}
  29(7): {as: command, reason: "Each report withholds the marked names, and `--real-names` gives the complete version."}
  30: {as: not_computable, reason: Implementation steps and deadlines.}
  31: {as: not_computable, reason: Language.}
  Annex 1(1): {as: rule, by: [polish_export, polish_import]}
  Annex 1(2): {as: rule, by: italian_import}
  Annex 1(2)(ATC): {as: rule, by: [splitting_factor, set_share, atc_within_sets, ramp, ramped_share, atcs_keep_ramp]}
  Annex 1(3): {as: not_computable, reason: This text has no section on SEM.}
  Annex 2: {as: rule, by: [additional_fmax, fmax, affected_elements]}
  Annex 3(1-3): {as: input, by: [iva_id, intraday_reason]}
  Annex 3(4): {as: not_computable, reason: Turns on the TSO's own tools and judgement.}
  Annex 3(5-6): {as: check, by: [intraday_validation_of_own_cnec, intraday_limit_reason_allowed, intraday_default_requested]}
  Annex 4(1-3): {as: input, by: [atc_validated, atc_validation_reason, id_atc_within_validation]}
  Annex 4(4): {as: report, by: [publish_atc_validation, report_atc_validation, atc_validation_justified]}
  Annex 5(1-3): {as: rule, by: [id_atc_adjusted, atc_set, largest_atc_increase]}
  Annex 5(4): {as: check, by: atc_adjustment_justified}
