# Article 16: when the calculation gives no result, an earlier run's parameters are the basis.

parameters:
  fallback_basis:
    title: The calculation whose parameters a fallback starts from
    source: {article: "16(4)"}
    choices: [previous_year, yearly, previous_month]
    default: {yearly: previous_year, monthly: yearly}

readings:
  corresponding_horizon:
    source: {article: "16(4)"}
    reason: From a yearly run, a month takes the scenarios that fall in it, or else those of its seasons. Otherwise all scenarios are taken. The RAM is the validated one, before splitting.
  fallback_allocated:
    source: {article: "16(4)"}
    reason: The earlier parameters are only "a basis", and capacity may have been sold since.
    default: deducted
    choices:
      deducted: allocations that the basis did not count come off, down to the minimum RAM, so that nothing is sold twice
      kept: the basis is taken as it is
  tighter_limit:
    source: {article: "16(4)"}
    reason: External constraints and MPTCs are inputs, which a failed calculation still has. Each limit is the tighter of the basis's and the study's own.

tables:
  basis:
    title: CNEC rows of the run that the fallback starts from
    source: {article: "16(4)"}
    per: cnec
    required: true
  basis_limits:
    title: Limits of the run that the fallback starts from
    source: {article: "16(4)"}
    per: constraint
    required: true
  study_limits:
    title: Each limit's tightest value in the scenarios of the failed calculation
    source: {article: "16(4)"}
    per: constraint
    required: true

inputs:
  basis_selected: {title: Whether the CNEC was on the final list, source: {article: "16(4)"}, table: basis, column: selected, type: flag}
  basis_fmax: {title: Fmax in the basis, source: {article: "16(4)"}, table: basis, column: fmax, unit: MW}
  basis_ram: {title: RAM in the basis, source: {article: "16(4)"}, table: basis, column: ram, unit: MW}
  basis_f_aac: {title: Allocated flow that the basis counted, source: {article: "16(4)"}, table: basis, column: f_aac, unit: MW}
  basis_ptdf: {title: Zone-to-slack PTDF in the basis, source: {article: "16(4)"}, table: basis, column: "ptdf_{hub}"}
  basis_limit: {title: Limit in the basis, source: {article: "16(4)"}, table: basis_limits, column: limit, unit: MW, optional: true, required: true}
  study_limit: {title: Limit in the failed calculation, source: {article: "16(4)"}, table: study_limits, column: limit, unit: MW, optional: true, required: true}
  basis_limit_aac: {title: Allocated capacity that the basis counted, source: {article: "16(4)"}, table: basis_limits, column: aac, unit: MW, default: 0}

procedures:
  areas_of_basis:
    source: {article: "13(2)"}
    call: infer_areas
    with: {ptdf: basis_ptdf}
    gives: {basis_hub_area: hub_area}

rules:
  basis_ptdf_z2z:
    title: Zone-to-zone PTDF in the basis
    source: {article: "11(2), 13(3)", equation: "2 and 4"}
    per: [border, cnec]
    formula: >-
      (basis_ptdf[exporter] - basis_ptdf[sending_hub]) + (basis_ptdf[receiving_hub] - basis_ptdf[importer])
      if is_hvdc else basis_ptdf[exporter] - basis_ptdf[importer]

  fallback_f_aac:
    title: Flow from already allocated capacity, never less than the basis counted
    source: {article: "14(4), 16(4)", equation: 7}
    per: cnec
    unit: MW
    formula: >-
      basis_f_aac if timeframe == "yearly" or fallback_allocated == "kept"
      else max(sum(max(basis_ptdf_z2z, 0) * aac, over=border), basis_f_aac)
    examples:
      - {given: {timeframe: monthly, basis_ptdf_z2z: 0.4, aac: 100, basis_f_aac: 0}, expect: 40}
      - {given: {timeframe: monthly, basis_ptdf_z2z: 0.4, aac: 100, basis_f_aac: 55}, expect: 55}

  fallback_ram_bv:
    title: Fallback RAM before validation
    source: {article: "16(4)"}
    readings: [corresponding_horizon]
    per: cnec
    unit: MW
    formula: max(basis_ram - (fallback_f_aac - basis_f_aac), min(basis_ram, r_amr * basis_fmax))
    examples:
      - {given: {basis_ram: 300, fallback_f_aac: 40, basis_f_aac: 10, r_amr: 0.1, basis_fmax: 1000}, expect: 270}
      - {name: down to the minimum, given: {basis_ram: 200, fallback_f_aac: 160, basis_f_aac: 0, r_amr: 0.1, basis_fmax: 1000}, expect: 100}
      - {name: never above the basis, given: {basis_ram: 20, fallback_f_aac: 40, basis_f_aac: 0, r_amr: 0.1, basis_fmax: 1000}, expect: 20}

  fallback_validation_adjustment:
    title: Reduction in the validation of the fallback
    source: {article: "16(5)"}
    per: cnec
    unit: MW
    formula: min(asked_reduction, max(fallback_ram_bv, 0)) if given(asked_reduction) else 0

  fallback_ram:
    title: Fallback RAM
    source: {article: "16(4-5)"}
    per: cnec
    unit: MW
    formula: fallback_ram_bv - fallback_validation_adjustment

  fallback_ram_offered:
    title: Fallback RAM offered to the auction
    source: {article: "16(4)"}
    per: cnec
    unit: MW
    formula: fallback_ram * offered_share

  fallback_limit:
    title: The tighter of the basis's limit and the study's
    source: {article: "16(4)"}
    readings: [tighter_limit]
    per: constraint
    unit: MW
    optional: true
    formula: first(min(basis_limit, study_limit), basis_limit, study_limit)
    examples:
      - {given: {basis_limit: 700, study_limit: 0}, expect: 0}
      - {name: a new constraint, given: {study_limit: 300}, expect: 300}

  fallback_limit_aac:
    title: Allocated capacity that uses the limit, never less than the basis counted
    source: {article: "16(4)"}
    per: constraint
    unit: MW
    formula: basis_limit_aac if fallback_allocated == "kept" else max(limit_aac, basis_limit_aac)

  fallback_limit_ram:
    title: Fallback margin of the limit
    source: {article: "16(4)"}
    per: constraint
    unit: MW
    optional: true
    formula: fallback_limit - min(fallback_limit_aac, max(fallback_limit, 0))
    examples:
      - {given: {fallback_limit: 700, fallback_limit_aac: 160}, expect: 540}

  fallback_limit_ram_offered:
    title: Fallback margin of the limit that is offered to the auction
    source: {article: "16(4)"}
    per: constraint
    unit: MW
    optional: true
    formula: fallback_limit_ram * offered_share if split_rows == "all" else fallback_limit_ram

checks:
  basis_is_the_legal_one:
    source: {article: "16(4)"}
    severity: refusal
    during: fallback
    holds: >-
      basis_timeframe == "yearly" and basis_months_before == 12 if fallback_basis == "previous_year"
      else basis_timeframe == "yearly" and 0 <= basis_months_before < 12 if fallback_basis == "yearly"
      else basis_timeframe == "monthly" and basis_months_before == 1
    message: The basis must be the `{fallback_basis}` calculation. This one is {basis_timeframe}, and its period starts {basis_months_before} months earlier.
    remedy: Give that calculation's run as the basis.
  fallback_reduction_within_ram:
    source: {article: "16(5)"}
    severity: warning
    during: fallback
    where: given(asked_reduction)
    holds: asked_reduction <= fallback_validation_adjustment
    tolerance: 1e-6
    message: The reduction of {asked_reduction} is more than the RAM of {fallback_ram_bv}, and takes it to zero.

results:
  fallback:
    title: Fallback parameters from an earlier run
    source: {article: "16(4)"}
    cnecs:
      - branch
      - contingency
      - tso
      - selected: basis_selected
      - fmax: basis_fmax
      - f_aac: fallback_f_aac
      - ram_bv: fallback_ram_bv
      - validation_adjustment: fallback_validation_adjustment
      - ram: fallback_ram
      - ram_offered: fallback_ram_offered
      - ptdf: basis_ptdf
    limits:
      - kind: constraint_kind
      - limit: fallback_limit
      - aac: fallback_limit_aac
      - ram: fallback_limit_ram
      - ram_offered: fallback_limit_ram_offered
      - ptdf: limit_ptdf
    domain:
      scope: union
      tolerance: redundancy_tolerance
      hub_area: basis_hub_area
      maxbex_links: maxbex_links
