# Article 7(2)(d) and Annex 1: the values of ramping constraints. Articles 23 to 25 apply them.

parameters:
  zones_with_ramping:
    title: Zones whose TSOs may limit the ramp of a net position or of a set of interconnectors
    source: {article: "7(4)"}
    default: [IT, IT_NORD]

readings:
  ramps_only_lower:
    source: {article: "23(5), 24(5)(c), 25(22)", annex: 1}
    reason: >-
      The annex bounds the change of a total, up and down, and gives no method. Totals are only lowered, each by as
      little as possible, so a drop starts early. The first time unit of a study has no predecessor, and across
      time units that are left out a total may take one step for each. A step compares its own borders in both time units.
  ramps_in_whole_mw:
    source: {annex: 1}
    reason: The split of a ramped total is in whole MW, and the odd ones go to the largest remainders, so that the total keeps its ramp exactly.

tables:
  ramping_constraints:
    title: Limits on the change from one time unit to the next
    source: {article: "7(2)(d)"}
    per: constraint
    ignores: [tso]

inputs:
  given_ramp: &ramp
    title: Largest change, as given
    source: {article: "7(2)(d)"}
    table: ramping_constraints
    column: mw
    unit: MW
    min: 0
    optional: true
  ramp_gradient: {<<: *ramp, title: Largest change in one minute, source: {annex: 1}, symbol: Gradient, column: mw_per_minute}
  given_itcp_ramp: {<<: *ramp, title: "Largest change on the third-country borders, if it differs", source: {article: "23(5)"}, column: itcp_mw}
  ramp_minutes:
    title: Time of the ramp, in minutes
    source: {annex: 1}
    table: ramping_constraints
    column: minutes
    above: 0
    optional: true
  ramp_row_zone: &key
    title: Zone that a row is about
    source: {article: "7(2)(d)"}
    table: ramping_constraints
    column: zone
    type: text
    optional: true
  ramp_row_constraint: {<<: *key, title: Limit that a row is about, column: constraint}
  ramp_scope:
    title: What the ramping constraint limits
    source: {article: "7(2)(d)"}
    table: ramping_constraints
    column: scope
    choices:
      set: the sum over the zone's set of interconnectors
      net_position: the sum over all its borders
    default: set

rules:
  ramp:
    title: Largest change from the time unit before
    source: {article: "7(2)(d)", annex: 1}
    symbol: Ramping
    per: constraint
    unit: MW
    optional: true
    formula: first(given_ramp, ramp_gradient * ramp_minutes)
    examples:
      - {given: {ramp_gradient: 80, ramp_minutes: 10}, expect: 800}
      - {given: {given_ramp: 500}, expect: 500}

  is_ramped:
    title: Whether there is a ramping constraint
    source: {article: "7(2)(d)"}
    per: constraint
    formula: given(ramping_constraints) and given(ramp)

  has_ramps:
    title: Whether the time unit has a ramping constraint
    source: {article: "7(2)(d)"}
    formula: any(is_ramped, over=constraint)

  in_ramp:
    title: Whether the oriented border counts towards the constraint's ramp
    source: {article: "7(2)(d)"}
    per: [border, constraint]
    formula: faces if ramp_scope == "net_position" else in_set
    examples:
      - {given: {ramp_scope: net_position, faces: true, in_set: false}, expect: true}
      - {given: {ramp_scope: set, faces: true, in_set: false}, expect: false}

  in_given_ramp:
    title: Whether the oriented border counts towards a ramping constraint that the time unit has
    source: {article: "7(2)(d)"}
    per: [border, constraint]
    formula: is_ramped and (in_ramp if ramp_is_of_a_zone else border == constraint_border)

  itcp_ramp:
    title: Largest change on the third-country borders
    source: {article: "23(5), 25(22)"}
    per: constraint
    unit: MW
    optional: true
    formula: first(given_itcp_ramp, ramp)
    examples:
      - {given: {given_itcp_ramp: 100, ramp: 600}, expect: 100}
      - {given: {ramp: 600}, expect: 600}

  in_itcp_ramp:
    title: Whether the oriented border is a third-country one that counts towards the ramp
    source: {article: "23(5), 25(22)"}
    per: [border, constraint]
    formula: in_ramp and is_itcp_border

  ramp_is_of_a_zone:
    title: Whether the ramping constraint is one of a zone, which also limits the fallback ATCs
    source: {article: "7(6)(b)"}
    per: constraint
    formula: constraint_kind == "external"

checks:
  ramp_has_one_value:
    source: {annex: 1}
    severity: refusal
    where: given(ramping_constraints) and (given(ramp_row_zone) or given(ramp_row_constraint))
    holds: not (given(ramp_gradient) or given(ramp_minutes)) if given(given_ramp) else given(ramp)
    message: The ramping constraint {constraint} has no value, or two.
    remedy: Give either `mw`, or both `mw_per_minute` and `minutes`.
  ramps_need_time_units:
    source: {article: "7(2)(d)"}
    severity: refusal
    where: is_ramped and scenario_count > 1
    holds: given(duration)
    message: "{constraint} limits the change between time units, and the study does not say how long they are."
    remedy: "Add, for instance, `time_unit: 15 min` to the study."
  ramp_allowed:
    source: {article: "7(4), 25(10)"}
    readings: [constraint_not_allowed]
    where: is_ramped and ramp_is_of_a_zone
    holds: constraint_zone in zones_with_ramping or (timeframe == "intraday" and constraint_zone in zones_with_constraints)
    message: The TSOs of {constraint_zone} may use no ramping constraint, and that of {constraint} is applied.
  link_ramp_allowed:
    source: {article: "7(2)"}
    where: is_ramped
    holds: ramp_is_of_a_zone
    message: This text has no ramping constraint on a link, and that of {constraint} goes to the market.

results:
  market_ramps:
    title: The ramping constraints that the market coupling applies to its own results
    source: {article: "7(2)(d)"}
    part_of: calculation
    files:
      ramping:
        per: constraint
        when: has_ramps
        where: is_ramped
        columns:
          - kind: constraint_kind
          - zone: constraint_zone
          - direction: constraint_direction
          - mw: ramp
      ramped_borders:
        per: [border, constraint]
        when: has_ramps
        where: in_given_ramp
        columns: [{link: border_link}, {mw: ramp}]
