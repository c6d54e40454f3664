# The codes by which documents name areas and virtual hubs. A study adds its own under `eic`.

# `codes` are EICs and other short names. `countries` are those of its nodes in a grid model.
zones:
  AL: {codes: [10YAL-KESH-----5, 10YCB-ALBANIA--1], countries: [AL]}
  AT: {codes: [10YAT-APG------L], countries: [AT]}
  BA: {codes: [10YBA-JPCC-----D], countries: [BA]}
  BE: {codes: [10YBE----------2], countries: [BE]}
  BG: {codes: [10YCA-BULGARIA-R, 10YCB-BULGARIA-F], countries: [BG]}
  CH: {codes: [10YCH-SWISSGRIDZ, 10YCB-SWITZERL-D], countries: [CH]}
  CZ: {codes: [10YCZ-CEPS-----N], countries: [CZ]}
  DE: {codes: [10Y1001A1001A82H, 10YCB-GERMANY--8, DE-LU, DE_LU], countries: [DE, LU]}
  DK1: {codes: [10YDK-1--------W], countries: []}
  ES: {codes: [10YES-REE------0], countries: [ES]}
  FR: {codes: [10YFR-RTE------C], countries: [FR]}
  GR: {codes: [10YGR-HTSO-----Y, 10YCB-GREECE---2], countries: [GR]}
  HR: {codes: [10YHR-HEP------M], countries: [HR]}
  HU: {codes: [10YHU-MAVIR----U], countries: [HU]}
  IE_SEM: {codes: [10Y1001A1001A59C, SEM], countries: []}
  IT: {codes: [10YIT-GRTN-----B], countries: [IT]}
  IT_NORD: {codes: [10Y1001A1001A73I], countries: []}
  ME: {codes: [10YCS-CG-TSO---S], countries: [ME]}
  MK: {codes: [10YMK-MEPSO----8], countries: [MK]}
  NL: {codes: [10YNL----------L], countries: [NL]}
  PL: {codes: [10YPL-AREA-----S], countries: [PL]}
  PT: {codes: [10YPT-REN------W], countries: [PT]}
  RO: {codes: [10YRO-TEL------P], countries: [RO]}
  RS: {codes: [10YCS-SERBIATSOV], countries: [RS]}
  SI: {codes: [10YSI-ELES-----O], countries: [SI]}
  SK: {codes: [10YSK-SEPS-----K], countries: [SK]}
  TR: {codes: [10YTR-TEIAS----W, 10YCB-TURKEY---V], countries: [TR]}
  UA: {codes: [10Y1001C--00003F], countries: [UA]}

# Parts of a zone. `tso` is the code that F301 documents and `gsk_weights` use for its operator.
control_areas:
  10YDE-EON------1: {zone: DE, tso: D2}
  10YDE-ENBW-----N: {zone: DE, tso: D4}
  10YDE-RWENET---I: {zone: DE, tso: D7}
  10YDE-VE-------2: {zone: DE, tso: D8}
  10YLU-CEGEDEL-NQ: {zone: DE, tso: LU}

links:
  ALEGRO:
    - {hub: ALBE, codes: [22Y201903144---9, BE_AL], zone: BE, node: XLI_OB1B}
    - {hub: ALDE, codes: [22Y201903145---4, DE_AL], zone: DE, node: XLI_OB1A}

# What `flowledger init` proposes for UCTE grids: the zone of the time in their names, and the
# voltages behind the Fmax that JAO publishes for their nominal ones.
ucte:
  time_zone: Europe/Brussels
  u_ref: {380: 400, 220: 225}
