methodology: core-id-published
title: The relations between the columns of the Core intraday domains that JAO publishes
document: Published intraday domain
note: >-
  This is not a legal text. It holds what can be checked from a publication alone, with no grid
  model. `flowledger import` writes its studies, and `flowledger audit` checks a file against it.
timeframes: [intraday]

results:
  calculation:
    title: The published flow-based parameters, computed again from their terms
    source: Published intraday domain
    cnecs: [branch, contingency, tso, selected, imax, u_ref, u, fmax, frm, fref, f0, f0_all, f_uaf,
            amr, ram_bv, cva, iva, ram, published_ram, eic, record, ptdf]
    limits:
      - kind: constraint_kind
      - limit
      - ram: limit_ram
      - published_ram: published_limit_ram
      - record: limit_record
      - ptdf: limit_ptdf
    domain: {scope: scenario, tolerance: redundancy_tolerance, hub_area: hub_area, maxbex_links: maxbex_links}

# Each published column, and what becomes of it.
articles:
  {u: 1, imax: 1, fmax: 1, frm: 1, fref: 1, fcore: 1, fall: 1, fuaf: 1, cva: 1, iva: 1, ram: 1,
   ptdf: 1, presolved: 1}

coverage:
  u: {as: rule, by: [u, u_ref]}
  imax: {as: input, by: imax}
  fmax: {as: rule, by: [fmax, limit]}
  frm: {as: rule, by: frm}
  fref: {as: input, by: fref, reason: It takes the grid model.}
  fcore: {as: input, by: f0, reason: "It takes the allocated net positions, which are in another publication."}
  fall: {as: input, by: f0_all, reason: "It takes the PTDFs of zones outside the region, which are not published."}
  fuaf: {as: rule, by: f_uaf}
  cva: {as: input, by: cva}
  iva: {as: input, by: iva}
  ram: {as: rule, by: [ram, ram_bv, limit_ram]}
  ptdf: {as: input, by: ptdf, reason: It takes the grid model.}
  presolved: {as: procedure, by: calculation, reason: A run presolves the rows that it has. The published flag is not read.}
