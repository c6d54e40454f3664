# Article 23(1) and (2): the share of each margin that goes to the third-country TSO's borders.

parameters:
  lowest_sharing_key: &key
    title: Lower bound of a CNEC's sharing key
    source: {article: "23(1)"}
    default: 0
    min: 0
    max: 1
  highest_sharing_key: {<<: *key, title: Upper bound of a CNEC's sharing key, default: 1}
  largest_key_adjustment: {<<: *key, title: Most that the steps may add to a key, source: {article: "23(4)(b)(v)"}, default: 1}

readings:
  borders_in_key:
    source: {article: "23(1)", equation: 30}
    reason: The sums run over oriented borders, without those under advanced hybrid coupling. A row that none of them loads has a key of zero. The tie-line of an HVDC route is its link.
  keys_of_limits:
    source: {article: "7(3), 23(4)(b)(i)"}
    reason: A limit on a net position in the region, on a link or on a set is split by Equation 30 too. Its key has no bounds and is not adjusted.
  key_adjustment:
    source: {article: "23(4)(b)(v)"}
    reason: The text gives the aim of the adjustment, and no formula.
    default: used_up
    choices:
      used_up: >-
        Over the CNECs that are not redundant in the forecast directions, take the mean of the key less the share of
        RAM that the NTCs use. Add it to the keys of the CNECs with no margin left, halving it if it would overshoot,
        and go on, until that mean is within `key_tolerance` of zero or no such key can rise
      none: the keys stay as Equation 30 gives them

tables:
  tie_lines:
    title: Sum of Fmax over the tie-lines in service of each border
    source: {article: "23(1)"}
    per: border

inputs:
  given_tie_fmax:
    title: Sum of Fmax over the border's tie-lines in service, as given
    source: {article: "23(1)"}
    table: tie_lines
    column: fmax
    unit: MW
    min: 0
    optional: true
    required: true

rules:
  stated_tie_fmax:
    title: That sum for either orientation, or the capacity of the link
    source: {article: "23(1)"}
    per: border
    unit: MW
    optional: true
    formula: first(given_tie_fmax, given_tie_fmax[opposite_border], available_mptc[border_link])

  is_tie_line_of:
    title: Whether the row stands for one of the border's tie-lines in service in the grid model
    source: {article: "23(1)"}
    per: [border, cnec]
    formula: stands_for_tie_line and given(grid_border) and grid_border == border

  watched_tie_lines:
    title: Number of tie-lines that are monitored in the border's orientation
    source: {article: "23(1)"}
    per: border
    formula: count(is_tie_line_of, over=cnec)

  watched_tie_fmax:
    title: Sum of their Fmax
    source: {article: "23(1)"}
    per: border
    unit: MW
    formula: sum(fmax, over=cnec, where=is_tie_line_of)

  grid_tie_fmax:
    title: That sum in the orientation in which more tie-lines are monitored
    source: {article: "23(1)"}
    per: border
    unit: MW
    formula: watched_tie_fmax if watched_tie_lines >= watched_tie_lines[opposite_border] else watched_tie_fmax[opposite_border]

  tie_fmax:
    title: Sum of Fmax over the border's tie-lines in service
    source: {article: "23(1)"}
    readings: [borders_in_key]
    symbol: F_{max,i}
    per: border
    unit: MW
    formula: 0 if is_ahc_border else stated_tie_fmax if given(flows) else first(stated_tie_fmax, grid_tie_fmax)

  itcp_weight:
    title: Weight of the third-country borders on the CNEC
    source: {article: "23(1)", equation: 30}
    per: cnec
    unit: MW
    formula: sum(tie_fmax * positive_ptdf, over=border, where=is_itcp_border)
    examples:
      - {given: {tie_fmax: {A>T: 2000, T>A: 2000, A>B: 3000}, positive_ptdf: {A>T: 0.15, T>A: 0, A>B: 0.3}, is_itcp_border: {A>T: true, T>A: true, A>B: false}}, expect: 300}

  region_weight:
    title: Weight of the region's borders on the CNEC
    source: {article: "23(1)", equation: 30}
    per: cnec
    unit: MW
    formula: sum(tie_fmax * positive_ptdf, over=border, where=not is_itcp_border)
    examples:
      - {given: {tie_fmax: {A>T: 2000, T>A: 2000, A>B: 3000}, positive_ptdf: {A>T: 0.15, T>A: 0, A>B: 0.3}, is_itcp_border: {A>T: true, T>A: true, A>B: false}}, expect: 900}

  sharing_key:
    title: Relative sharing key
    source: {article: "23(1)", equation: 30}
    symbol: RSK
    per: cnec
    formula: >-
      min(max(itcp_weight / (itcp_weight + region_weight) if itcp_weight > 0 else 0, lowest_sharing_key), highest_sharing_key)
    examples:
      - given: {tie_fmax: {A>T: 2000, T>A: 2000, A>B: 3000}, positive_ptdf: {A>T: 0.15, T>A: 0, A>B: 0.3}, is_itcp_border: {A>T: true, T>A: true, A>B: false}}
        expect: 0.25
      - {name: an upper bound, given: {itcp_weight: 900, region_weight: 100, highest_sharing_key: 0.6}, expect: 0.6}
      - {name: no border loads it, given: {itcp_weight: 0, region_weight: 0}, expect: 0}
      - {name: a lower bound, given: {itcp_weight: 100, region_weight: 900, lowest_sharing_key: 0.15}, expect: 0.15}

  ram_separated:
    title: Separated RAM
    source: {article: "23(1)", equation: 29}
    symbol: RAM_s
    per: cnec
    unit: MW
    formula: ram_bn * sharing_key
    examples:
      - {given: {ram_bn: 800, sharing_key: 0.25}, expect: 200}

  highest_adjusted_key:
    title: How far the steps may raise the key
    source: {article: "23(4)(b)(v)"}
    per: cnec
    formula: sharing_key if key_adjustment == "none" else min(sharing_key + largest_key_adjustment, highest_sharing_key)
    examples:
      - {given: {sharing_key: 0.25, largest_key_adjustment: 0.1}, expect: 0.35}
      - {given: {sharing_key: 0.25, key_adjustment: none}, expect: 0.25}

  limit_itcp_weight:
    title: Weight of the third-country borders on the limit
    source: {article: "23(1)", equation: 30}
    per: constraint
    unit: MW
    formula: sum(tie_fmax * limit_positive_ptdf, over=border, where=is_itcp_border)
    examples:
      - {given: {tie_fmax: {T>A: 2000, A>T: 2000, B>A: 6000}, limit_positive_ptdf: {T>A: 1, A>T: 0, B>A: 1}, is_itcp_border: {T>A: true, A>T: true, B>A: false}}, expect: 2000}

  limit_sharing_key:
    title: Relative sharing key of the limit
    source: {article: "7(3), 23(1)", equation: 30}
    readings: [keys_of_limits]
    per: constraint
    formula: limit_itcp_weight / sum(tie_fmax * limit_positive_ptdf, over=border) if limit_itcp_weight > 0 else 0
    examples:
      - {given: {tie_fmax: {T>A: 2000, B>A: 6000}, limit_positive_ptdf: 1, is_itcp_border: {T>A: true, B>A: false}}, expect: 0.25}

  loose_set_ptdf:
    title: PTDF of a limit on a set that is no row of the domain
    source: {article: "7(2)(c)"}
    per: [border, constraint]
    formula: 1 if in_limited_set and not set_is_row else 0

  loose_set_limit:
    title: Limit on a set that is no row of the domain
    source: {article: "7(2)(c)"}
    per: constraint
    unit: MW
    optional: true
    formula: min(set_limit, over=border, where=in_limited_set and not set_is_row)

  set_sharing_key:
    title: Relative sharing key of such a set
    source: {article: "7(3), 23(1)", equation: 30}
    readings: [keys_of_limits]
    per: constraint
    formula: >-
      sum(tie_fmax * loose_set_ptdf, over=border, where=is_itcp_border) / sum(tie_fmax * loose_set_ptdf, over=border)
      if any(tie_fmax * loose_set_ptdf > 0, over=border) else 0
    examples:
      - {given: {tie_fmax: {T>A: 2000, B>A: 3000, C>A: 900}, loose_set_ptdf: {T>A: 1, B>A: 1, C>A: 0}, is_itcp_border: {T>A: true, B>A: false, C>A: false}}, expect: 0.4}

checks:
  key_bounds_in_order:
    source: {article: "23(1)"}
    severity: refusal
    holds: lowest_sharing_key <= highest_sharing_key
    message: The lower bound of the sharing key, {lowest_sharing_key}, is above the upper one, {highest_sharing_key}.
    remedy: Correct `lowest_sharing_key` or `highest_sharing_key`.
  tie_lines_are_known:
    source: {article: "23(1)"}
    severity: refusal
    where: computes_ntcs and not is_ahc_border and given(flows)
    holds: given(stated_tie_fmax)
    message: The sharing key needs the Fmax of the tie-lines of {border}.
    remedy: Give it in the table `tie_lines`, with the columns from, to and fmax, or give the NTCs in `itcp_ntc`.
  tie_lines_are_monitored:
    source: {article: "23(1)"}
    where: computes_ntcs and not is_ahc_border and not given(flows) and not given(stated_tie_fmax)
    holds: max(watched_tie_lines, watched_tie_lines[opposite_border]) >= tie_line_count
    message: >-
      {border} has {tie_line_count} tie-lines in service, and the sharing keys count only the {tie_fmax} of those in `cnecs`.
      Give their whole Fmax in `tie_lines`.
