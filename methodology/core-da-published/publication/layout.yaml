# How JAO's Core domains are laid out, day-ahead and intraday alike.

# Our name for each column, in the order of the export. `names` starts with that of JAO's web
# service. Case, spaces and underscores do not count, so it also matches JAO's CSV download and
# jao-py's frames. The other names are those of JAOPuTo and of two viewers of domains.
# `step` is the published rounding; a number with none is declared by the TSO, and so is exact.
# `export` lists the quantities of a run that can fill the column, if not the one of our name.
columns:
  id: {names: [id], kind: unread}
  time: {names: [dateTimeUtc, mtu_utc, target_mtu_utc, DateTime, mtu], kind: time}
  tso: {names: [tso], kind: text}
  branch: {names: [cneName, cb], kind: text}
  eic: {names: [cneEic], kind: text}
  status: {names: [cneStatus], kind: unread}
  direction: {names: [direction], kind: text}
  hub_from: {names: [hubFrom], kind: unread}
  hub_to: {names: [hubTo], kind: unread}
  substation_from: {names: [substationFrom], kind: unread}
  substation_to: {names: [substationTo], kind: unread}
  element_type: {names: [elementType, CNE_Type], kind: text}
  fmax_type: {names: [fmaxType], kind: unread}
  contingency_tso: {names: [contTso], kind: unread}
  contingency: {names: [contName, C_Name, co], kind: text}
  part: {names: [contingency_number, contingencies_number, C_Number], export: []}
  presolved: {names: [presolved], kind: unread}
  ram: {names: [ram], unit: MW, step: 1, label: RAM}
  r_amr: {names: [minRamFactor, minMACZT_target], unit: "%", export: [minimum_share, r_amr]}
  target: {names: [minRamTarget], kind: unread}
  justification: {names: [justification], kind: unread}
  imax: {names: [imax], unit: A, step: 1}
  u_ref: {names: [u], unit: kV, export: [u_ref, u]}
  fmax: {names: [fmax], unit: MW, step: 1, label: Fmax}
  frm: {names: [frm], unit: MW, step: 1, label: FRM}
  fref_init: {names: [frefInit], unit: MW, step: 1}
  f_nrao: {names: [fnrao], unit: MW, step: 1}
  fref: {names: [fref], unit: MW, step: 1, label: Fref}
  f0: {names: [fcore, f0core], unit: MW, step: 1}
  f0_all: {names: [fall, f0all], unit: MW, step: 1}
  f_uaf: {names: [fuaf], unit: MW, step: 1, label: Fuaf}
  amr: {names: [amr], unit: MW, step: 1, label: AMR}
  lta_margin: {names: [ltaMargin], unit: MW}  # zero under extended LTA inclusion
  cva: {names: [cva], unit: MW}
  iva: {names: [iva], unit: MW, export: [iva, validation_adjustment]}
  f_total: {names: [ftotalLtn], unit: MW, step: 1, label: Flow after nominations, sum_of: [f0, f_ltn]}
  f_ltn: {names: [fltn], unit: MW, step: 1}

blank: [NA, NaN, "null", None]
no_contingency: [basecase]

json:
  records: [data, constraints, domain]  # where the list of rows may be
  hubs: zones  # lists the hubs, where PTDFs stand under a hub's bare name
  branches: {under: contingencies, name: branchName}  # what a record's contingency loses
  total: totalRowsWithFilter  # how many rows all pages have together
  # Files that look like domains, by a key that only they have.
  other:
    x_hub: it has a domain's section on two axes, with no PTDF for each hub
    from_utc: it has net positions, and no constraint

market_time: Europe/Brussels

zones: [AT, BE, CZ, DE, FR, HR, HU, NL, PL, RO, SI, SK]
# Their PTDFs are published for information. They are in no balance, unless a row says so.
outside: [CH]
borders:
  [[AT, CZ], [AT, DE], [AT, HU], [AT, SI], [BE, FR], [BE, NL], [CZ, DE], [CZ, PL], [CZ, SK],
   [DE, FR], [DE, NL], [DE, PL], [HR, HU], [HR, SI], [HU, RO], [HU, SI], [HU, SK], [PL, SK]]
links:
  - {id: ALEGRO, from: BE, to: DE, from_hub: ALBE, to_hub: ALDE}

# How the export names the rows that are no CNEC.
limit_name: External Constraint {hub}_{direction}
balance_name: Equality Constraint {hubs} {number:02}
