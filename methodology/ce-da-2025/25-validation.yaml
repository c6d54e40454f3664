# Annexes 4 and 5: the caps and adjustments that TSOs put on intraday ATCs.

parameters:
  largest_atc_increase:
    title: Most that an adjustment may add to the ATC of a third-country border
    source: {annex: 5}
    per: border
    unit: MW
    default: 0
    min: 0

readings:
  adjusted_before_ramping:
    source: {article: "25(5), 25(22)", annex: 5}
    reason: An adjustment sets the ATC, up to the agreed increase and the validated value. The ramping constraint comes last, so that it holds for what is offered.

tables:
  atc_validation:
    title: Highest intraday ATCs that TSOs accept; of several for one border the lowest counts
    source: {annex: 4, equation: 16}
    per: border
    lowest: mw
    examples:
      - {given: {A>B: [900, 700, 800], B>A: [1200]}, expect: {A>B: 700, B>A: 1200}}
  atc_adjustments:
    title: Intraday ATCs that TSOs set on third-country borders; of several for one border the lowest counts
    source: {annex: 5}
    per: border
    lowest: mw
    examples:
      - {given: {A>T: [450, 300]}, expect: {A>T: 300}}

inputs:
  atc_validated: &mw
    title: Lowest ATC that a TSO accepts
    source: {annex: 4, equation: 16}
    symbol: ATC_{validated}
    table: atc_validation
    column: mw
    unit: MW
    min: 0
    optional: true
    required: true
  atc_validating_tso: &tso
    title: TSO that sets that ATC
    source: {annex: 4}
    table: atc_validation
    column: tso
    type: text
    optional: true
    required: true
  atc_validation_reason:
    title: Situation in which the TSO limits the ATC
    source: {annex: 4}
    table: atc_validation
    column: reason
    choices:
      contingency: an unexpected contingency after the process began
      fallback: the IVA validation could not be done
      input_error: a mistake in the input data
    optional: true
    required: true
  atc_validation_justification: {<<: *tso, title: Justification of that ATC, column: justification, required: false}
  atc_set: {<<: *mw, title: Lowest ATC that a TSO sets, source: {annex: 5}, symbol: "ATC_{set}", table: atc_adjustments}
  atc_adjusting_tso: {<<: *tso, source: {annex: 5}, table: atc_adjustments}
  atc_adjustment_justification: {<<: *tso, title: Justification of that ATC, source: {annex: 5}, table: atc_adjustments, column: justification, required: false}

rules:
  id_atc_adjusted:
    title: ATC after the adjustments on third-country borders
    source: {article: "25(5)", annex: 5}
    readings: [adjusted_before_ramping]
    per: border
    unit: MW
    optional: true
    formula: >-
      floor(min(atc_set, first(id_atc_rounded + largest_atc_increase, atc_set), first(atc_validated, atc_set)))
      if given(atc_set) else id_atc_rounded
    examples:
      - {given: {atc_set: 300, id_atc_rounded: 849}, expect: 300}
      - {name: up to the agreed increase, given: {atc_set: 1500, id_atc_rounded: 849, largest_atc_increase: 200}, expect: 1049}
      - {name: the validated value holds, given: {atc_set: 1500, id_atc_rounded: 849, largest_atc_increase: 200, atc_validated: 900}, expect: 900}

checks:
  adjustment_is_on_itcp_border:
    source: {article: "25(5)", annex: 5}
    severity: refusal
    during: intraday
    where: given(atc_set)
    holds: is_itcp_border
    message: "{border} is no border of a third-country TSO."
    remedy: Lower its ATC in `atc_validation`, or remove the row.
  validated_border_has_atc:
    source: {article: "25(19)"}
    severity: refusal
    during: intraday
    where: given(atc_validated)
    holds: on_atc
    message: "{border} is flow-based, and has no ATC to validate."
    remedy: Reduce RAMs in `intraday_validation`, or remove the row.
  id_atc_within_validation:
    source: {article: "25(21)(d)(v)", annex: 4}
    during: intraday
    where: given(atc_validated)
    holds: atc_id <= atc_validated
    tolerance: 1e-6
    message: The ATC of {border} is {atc_id}, and {atc_validating_tso} accepts {atc_validated}.
  atc_validation_justified:
    source: {annex: 4}
    during: intraday
    where: given(atc_validated)
    holds: given(atc_validation_justification)
    message: "{atc_validating_tso} limits {border} to {atc_validated} for the reason `{atc_validation_reason}`, with no justification."
  atc_increase_within_limit:
    source: {annex: 5}
    severity: warning
    during: intraday
    where: given(atc_set) and given(id_atc_rounded)
    holds: atc_set <= id_atc_rounded + largest_atc_increase
    message: "{atc_adjusting_tso} sets {border} to {atc_set}, and its ATC of {id_atc_rounded} may rise by {largest_atc_increase}."
  atc_adjustment_justified:
    source: {annex: 5}
    severity: warning
    during: intraday
    where: given(atc_set)
    holds: given(atc_adjustment_justification)
    message: "{atc_adjusting_tso} sets {border} to {atc_set}, with no justification."
