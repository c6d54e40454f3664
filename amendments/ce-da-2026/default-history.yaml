amendment: ce-da-2026/default-history
title: Default flow-based parameters are drawn from the last twelve months
document: March 2026 text
amends: ce-da-2025

# `flowledger history default_estimate` evaluates each rule named `past_...` on every presolved
# CNEC of the earlier runs. Its rows are the CNEs, and it writes default_parameters.csv.

add:
  parameters:
    default_months:
      title: Months of history behind the default parameters
      source: {article: "22(5)"}
      default: 12
      min: 1
    default_presence:
      title: Share of the historical domains that a listed CNE must exceed
      source: {article: "22(5)(a), 22(6)"}
      min: 0
      max: 1
    default_percentile:
      title: Percentile rank of the default RAM and Fmax
      source: {article: "22(5)(b)(iv), 22(6)"}
      symbol: PR_{DFP}
      min: 0
      max: 1

  readings:
    previous_months:
      source: {article: "22(4-5)"}
      reason: The months end where the period starts in which the parameters are to apply. Each time unit with no fallback is one historical domain, an empty one too.
    representative_is_oriented:
      source: {article: "22(5)(a-b)"}
      reason: A CNE is a branch in one monitored direction, since the PTDFs of its two directions would cancel in the mean. Its TSO is that of its latest row.
    ptdfs_in_norm:
      source: {article: "22(5)(b)(ii)", equation: 24}
      reason: The norm is over all hubs. That of a zone-to-slack PTDF changes with the slack, on which the text is silent.
      default: to_slack
      choices:
        to_slack: the PTDFs are taken as published, and runs with different slacks are refused
        centred: each PTDF is taken less the mean of the zones in its synchronous area, which gives the same domain for any slack

  tables:
    past_cnecs:
      title: Each CNE's latest row among the pooled CNECs
      source: {article: "22(5)(b)(i)"}
      per: cnec
      ignores: [latest]
    history_hubs:
      title: The balances of the earlier runs' domains
      source: {article: "22(5)"}
      per: hub

  inputs:
    past_fallback: {title: Fallback in the row's time unit, source: {article: "22(5)"}, table: past_cnecs, column: fallback, type: text, optional: true}
    past_presolved: {title: Whether the row was not redundant, source: {article: "22(5)(b)(i)"}, table: past_cnecs, column: presolved, type: flag}
    past_ptdf: {title: PTDF of the row, source: {article: "22(5)(b)(ii)"}, table: past_cnecs, column: "ptdf_{hub}"}
    past_ram: {title: Final RAM of the row, source: {article: "22(5)(b)(ii)"}, symbol: RAM_l, table: past_cnecs, column: ram, unit: MW}
    past_f_ltn: {title: Flow from nominations in the row, source: {article: "22(5)(b)(ii)"}, symbol: "F_{LTN,l}", table: past_cnecs, column: f_ltn, unit: MW}
    past_fmax: {title: Fmax of the row, source: {article: "22(5)(b)(ii)"}, symbol: "F_{max,l}", table: past_cnecs, column: fmax, unit: MW}
    past_hub_area: {title: Synchronous area of the hub in the earlier runs, source: {article: "22(5)"}, table: history_hubs, column: area, type: text}
    past_held: {title: Whether the earlier runs held the hub at zero, source: {article: "22(5)"}, table: history_hubs, column: held, type: flag}
    default_changes:
      {title: Impact and justification of the percentages, source: {article: "22(6)"}, table: statements, type: text, optional: true}

  procedures:
    default_history:
      source: {article: "22(5)"}
      readings: [previous_months]
      call: history_span
      with: {months: default_months}
      gives:
        historical_domains: time_units
        default_days: days
        default_window_days: window_days
        default_slacks: slacks
        days_without_slack: unnamed_slack
    pooled_rams:
      title: The mean of the normalised PTDFs, and the percentile of the normalised RAMs
      source: {article: "22(5)(b)(iii-iv)", equation: "25 and 26"}
      readings: [representative_is_oriented]
      call: pool_by_cnec
      with: {values: past_ram_norm, vectors: past_ptdf_norm, rank: default_percentile, method: percentile_method}
      gives: {mean_ptdf: mean_vector, ram_percentile: percentile, pooled_cnecs: count, domains_with_cne: time_units}
      examples:
        - name: the first quartile of four rows lies three quarters of the way from the lowest to the next
          given: {values: [820, 500, 1000, 700], vectors: {A: [0.6, 0.8, 1, 0], B: [-0.8, -0.6, 0, -1]}, rank: 0.25, method: linear}
          expect: {mean_vector: {A: 0.6, B: -0.6}, percentile: 650}
        - {given: {values: [820, 500, 1000, 700], rank: 0.25, method: inverted_cdf}, expect: {percentile: 500}}
    pooled_fmax:
      title: The percentile of the normalised Fmax
      source: {article: "22(5)(b)(v)", equation: 27}
      call: pool_by_cnec
      with: {values: past_fmax_norm, rank: default_percentile, method: percentile_method}
      gives: {fmax_percentile: percentile}
      examples:
        - {given: {values: [2000, 1250, 2500], rank: 0.25, method: linear}, expect: {percentile: 1625}}
    presolve_representatives:
      title: The representative CNECs that are not redundant
      source: {article: "22(5)(c)"}
      readings: [redundant_rows, balances]
      call: presolve
      with:
        selected: is_frequent_cne
        ptdf: representative_ptdf
        ram: representative_ram
        hub_area: past_hub_area
        held: past_held
        tolerance: redundancy_tolerance
      gives: {is_default_row: presolved}

  rules:
    past_counts:
      title: Whether the row's time unit is a historical domain
      source: {article: "22(5)"}
      per: cnec
      formula: not given(past_fallback)
      examples:
        - {given: {past_fallback: spanning}, expect: false}
        - {given: {}, expect: true}

    past_vector:
      title: PTDF of the row that is normalised
      source: {article: "22(5)(b)(ii)", equation: 24}
      symbol: PTDF_l
      per: [hub, cnec]
      formula: >-
        past_ptdf if ptdfs_in_norm == "to_slack"
        else past_ptdf - sum(past_ptdf[zone], over=zone, where=past_hub_area[zone] == past_hub_area)
        / count(past_hub_area[zone] == past_hub_area, over=zone)
      examples:
        - {given: {past_ptdf: {A: 0.3, B: -0.4}}, expect: {A: 0.3, B: -0.4}}
        - given: {ptdfs_in_norm: centred, past_ptdf: {A: 0.5, B: -0.1, C: 0}, past_hub_area: {A: main, B: main, C: island}}
          expect: {A: 0.3, B: -0.3, C: 0}

    past_norm:
      title: Euclidean norm of the row's PTDFs
      source: {article: "22(5)(b)(ii)", equation: 24}
      per: cnec
      formula: sqrt(sum(past_vector ** 2, over=hub))
      examples:
        - {given: {past_vector: {A: 0.3, B: -0.4}}, expect: 0.5}

    past_ptdf_norm:
      title: Normalised PTDF of the row
      source: {article: "22(5)(b)(ii)", equation: 24}
      symbol: PTDF_{l,norm}
      per: [hub, cnec]
      formula: past_vector / past_norm
      examples:
        - {given: {past_vector: {A: 0.3, B: -0.4}}, expect: {A: 0.6, B: -0.8}}

    past_ram_norm:
      title: Normalised RAM of the row, before nominations
      source: {article: "22(5)(b)(ii)", equation: 24}
      symbol: RAM_{l,norm}
      per: cnec
      unit: MW
      formula: (past_ram + past_f_ltn) / past_norm
      examples:
        - {given: {past_ram: 350, past_f_ltn: 60, past_norm: 0.5}, expect: 820}

    past_fmax_norm:
      title: Normalised Fmax of the row
      source: {article: "22(5)(b)(ii)", equation: 24}
      symbol: F_{max,l,norm}
      per: cnec
      unit: MW
      formula: past_fmax / past_norm
      examples:
        - {given: {past_fmax: 1000, past_norm: 0.5}, expect: 2000}

    cne_presence:
      title: Share of the historical domains in which the CNE is presolved
      source: {article: "22(5)(a)"}
      per: cnec
      formula: domains_with_cne / historical_domains
      examples:
        - {given: {domains_with_cne: 24, historical_domains: 96}, expect: 0.25}

    is_frequent_cne:
      title: Whether the CNE is on the list M
      source: {article: "22(5)(a)"}
      per: cnec
      formula: cne_presence > default_presence
      examples:
        - {given: {cne_presence: 0.25, default_presence: 0.2}, expect: true}
        - {name: at the share, given: {domains_with_cne: 3, historical_domains: 10, default_presence: 0.3}, expect: false}

    mean_ptdf_norm:
      title: Euclidean norm of the mean PTDFs
      source: {article: "22(5)(b)(iii)", equation: 25}
      per: cnec
      formula: sqrt(sum(mean_ptdf ** 2, over=hub))
      examples:
        - {given: {mean_ptdf: {A: 0.54, B: -0.72}}, expect: 0.9}

    representative_ptdf:
      title: PTDF of the representative CNEC
      source: {article: "22(5)(b)(iii)", equation: 25}
      symbol: PTDF_{m,rep}
      per: [hub, cnec]
      formula: mean_ptdf / mean_ptdf_norm if is_frequent_cne or mean_ptdf_norm > 0 else 0
      examples:
        - {given: {mean_ptdf: {A: 0.54, B: -0.72}, is_frequent_cne: true}, expect: {A: 0.6, B: -0.8}}

    representative_ram:
      title: Initial RAM of the representative CNEC
      source: {article: "22(5)(b)(iv)", equation: 26}
      symbol: RAM_{m,rep,initial}
      per: cnec
      unit: MW
      formula: ram_percentile

    representative_fmax:
      title: Fmax of the representative CNEC
      source: {article: "22(5)(b)(v)", equation: 27}
      symbol: F_{max,m,rep}
      per: cnec
      unit: MW
      formula: fmax_percentile

    stated_default_changes: {title: Impact and justification, source: {article: "22(6)"}, over_time: texts, formula: default_changes}
    default_time_units:
      {title: Time units on default parameters, source: {article: "22(6)"}, over_time: time_units, formula: has_failed and stood_in_by == "default"}

  checks:
    default_history_is_whole:
      source: {article: "22(5)"}
      severity: warning
      during: default_estimate
      holds: default_days >= default_window_days
      message: The runs cover {default_days} of the {default_window_days} days. The text allows less only after a structural change.
    history_has_one_slack:
      source: {article: "22(5)(b)(ii)"}
      severity: refusal
      during: default_estimate
      holds: default_slacks == 1 or ptdfs_in_norm == "centred"
      message: The runs have {default_slacks} different slacks, so their normalised PTDFs cannot be averaged.
      remedy: Give runs with one slack, or add `--set ptdfs_in_norm=centred`.
    history_names_its_slack:
      source: {article: "22(5)(b)(ii)"}
      severity: warning
      during: default_estimate
      holds: days_without_slack == 0 or ptdfs_in_norm == "centred"
      message: Runs on `flows` do not record their slack. If it is not the same in all, add `--set ptdfs_in_norm=centred`.
    some_cne_is_frequent:
      source: {article: "22(5)(a)"}
      severity: refusal
      during: default_estimate
      holds: any(is_frequent_cne, over=cnec)
      message: No CNE is presolved in more than {default_presence} of the {historical_domains} historical domains.
      remedy: Lower `default_presence`.
    default_domain_exists:
      source: {article: "22(5)(c)"}
      severity: refusal
      during: default_estimate
      holds: any(is_default_row, over=cnec) or not any(is_frequent_cne, over=cnec)
      message: No net positions satisfy all the representative CNECs.
      remedy: Raise `default_percentile`.
    default_allows_zero:
      source: {article: "22(5)(b)(iv)"}
      severity: warning
      during: default_estimate
      where: is_default_row
      holds: representative_ram >= 0
      message: The representative RAM is {representative_ram}, which forces an exchange the other way.

  results:
    default_estimate:
      title: Initial default flow-based parameters from the presolved CNECs of earlier runs
      source: {article: "22(4-5)"}
      note: A row counts if it is presolved, in a time unit that needed no fallback.
      pool: {file: cnecs, table: past_cnecs, member: branch, months: default_months, time_units: past_counts, where: past_presolved}
      cnecs:
        - branch
        - tso
        - rows: pooled_cnecs
        - domains: domains_with_cne
        - presence: cne_presence
        - selected: is_frequent_cne
        - kept: is_default_row
        - fmax: representative_fmax
        - ram: representative_ram
        - ptdf: representative_ptdf
      files:
        default_parameters:
          per: cnec
          timeless: true
          where: is_default_row
          columns: [branch, tso, {ram: representative_ram}, {fmax: representative_fmax}, {ptdf: representative_ptdf}]

  reports:
    report_default_settings:
      report: quarterly
      timeframes: [day-ahead]
      source: {article: "22(6)"}
      title: The percentages behind the default parameters, and when each pair held
      note: They are those that each day's study states.
      file: default_settings
      by: [quarter, default_presence, default_percentile]
      figures: [time_units, default_time_units, stated_default_changes]
      shows: [span]

coverage:
  22(4): {as: command, reason: "`flowledger history default_estimate` is run in advance, as often as the TSOs decide."}
  22(5): {as: rule, by: [default_estimate, is_frequent_cne, past_ptdf_norm, past_ram_norm, past_fmax_norm, representative_ptdf, representative_ram, representative_fmax, presolve_representatives]}
  22(6): {as: input, by: [default_presence, default_percentile], reason: "The text gives no value for either, so a study must."}
  22(6)(report): {as: report, by: report_default_settings}
