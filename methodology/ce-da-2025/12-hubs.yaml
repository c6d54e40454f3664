# Articles 12 and 13: virtual hubs, advanced hybrid coupling and the third-country TSO.

parameters:
  hub_ptdf_threshold:
    title: A link's hubs get PTDFs of zero where these differ by less
    source: {article: "12(4)"}
    default: 0
    min: 0
    max: 1
  highest_hub_ptdf_threshold:
    title: Highest threshold that the TSOs may set
    source: {article: "12(4)"}
    default: 0.01

readings:
  virtual_hubs:
    source: {article: "12(2)"}
    reason: An exchange over a link leaves the grid at the exporter's hub and enters at the importer's. A hub's shift key is its converter's node.
  external_hubs_as_zones:
    source: {article: "13(2), 13(4)(b)"}
    reason: An external hub and the zone of a third-country TSO are zones of the study, marked in `zone_kinds`. An external hub's net position is the import over its border.

tables:
  zone_kinds:
    title: Zones of the study that are no bidding zones of the region
    source: {article: "13(2), 13(4)(b)"}
    per: zone
    absent: There is no external hub and no third-country TSO.

inputs:
  zone_kind:
    title: Kind of zone
    source: {article: "13(2), 13(4)(b)"}
    readings: [external_hubs_as_zones]
    table: zone_kinds
    column: kind
    choices:
      bidding_zone: a bidding zone of the region
      itcp: the zone of an integrated third-country TSO
      external_hub: an external virtual hub
    default: bidding_zone
    required: true
  from_hub: {title: Hub at the link's first end, source: {article: "12(2)"}, table: hvdc, type: text, names: hub}
  to_hub: {title: Hub at the link's second end, source: {article: "12(2)"}, table: hvdc, type: text, names: hub}
  hub_threshold_applies:
    title: Whether the threshold on hub PTDFs applies to the CNEC
    source: {article: "12(4)"}
    table: cnecs
    column: hub_threshold
    type: flag
    default: true

rules:
  is_itcp:
    title: Whether the zone is that of an integrated third-country TSO
    source: {article: "13(2)"}
    per: zone
    formula: zone_kind == "itcp"

  is_external_hub:
    title: Whether the zone is an external virtual hub
    source: {article: "13(4)(b)"}
    per: zone
    formula: zone_kind == "external_hub"

  is_itcp_border:
    title: Whether the border is one of the third-country TSO
    source: {article: "13(2)"}
    per: border
    formula: is_itcp[exporter] or is_itcp[importer]
    examples:
      - {given: {is_itcp: {A: false, T: true}, exporter: A, importer: T}, expect: true}
      - {given: {is_itcp: {A: false, T: true}, exporter: T, importer: A}, expect: true}

  is_ahc_border:
    title: Whether the border is under advanced hybrid coupling
    source: {article: "13(4)(b)"}
    per: border
    formula: is_external_hub[exporter] or is_external_hub[importer]
    examples:
      - {given: {is_external_hub: {A: false, B: false}, exporter: A, importer: B}, expect: false}
      - {given: {is_external_hub: {A: false, E: true}, exporter: {A>E: A, E>A: E}, importer: {A>E: E, E>A: A}}, expect: true}

  has_internal_hubs:
    title: Whether the link's two hubs are internal ones
    source: {article: "12(1-2)"}
    readings: [virtual_hubs]
    per: link
    formula: true

  is_internal_hub:
    title: Whether the hub is an internal virtual hub
    source: {article: "12(2)"}
    per: hub
    formula: any(hub == from_hub or hub == to_hub, over=link, where=has_internal_hubs)
    examples:
      - {given: {from_hub: VA, to_hub: VB, has_internal_hubs: true}, expect: {A: false, VA: true, VB: true}}

  link_is_negligible:
    title: Whether the link's effect on the CNEC is below the threshold
    source: {article: "12(4)"}
    per: [link, cnec]
    formula: >-
      hub_threshold_applies and has_internal_hubs
      and abs(ptdf_nrao[from_hub] - ptdf_nrao[to_hub]) < hub_ptdf_threshold - ptdf_tolerance
    examples:
      - {given: {ptdf_nrao: {VA: 0.104, VB: 0.1}, from_hub: VA, to_hub: VB, has_internal_hubs: true, hub_ptdf_threshold: 0.005}, expect: true}
      - name: at the threshold
        given: {ptdf_nrao: {VA: 0.105, VB: 0.1}, from_hub: VA, to_hub: VB, has_internal_hubs: true, hub_ptdf_threshold: 0.005}
        expect: false
      - name: the CNEC is exempt
        given: {ptdf_nrao: {VA: 0.104, VB: 0.1}, from_hub: VA, to_hub: VB, has_internal_hubs: true, hub_ptdf_threshold: 0.005, hub_threshold_applies: false}
        expect: false

  ptdf:
    title: Final zone-to-slack PTDF
    source: {article: "12(3-4), 16(4)(a)"}
    symbol: PTDF_f
    per: [hub, cnec]
    formula: >-
      0 if hub_ptdf_threshold > 0 and any(link_is_negligible, over=link, where=hub == from_hub or hub == to_hub)
      else ptdf_nrao
    examples:
      - given: {ptdf_nrao: {A: 0.3, VA: 0.104, VB: 0.1}, from_hub: VA, to_hub: VB, link_is_negligible: true, hub_ptdf_threshold: 0.005}
        expect: {A: 0.3, VA: 0, VB: 0}

checks:
  hub_threshold_within_limit:
    source: {article: "12(4)"}
    holds: hub_ptdf_threshold <= highest_hub_ptdf_threshold
    tolerance: 1e-12
    message: The threshold on hub PTDFs is {hub_ptdf_threshold}, and may be at most {highest_hub_ptdf_threshold}.
  converter_in_area_of_its_zone:
    source: {article: "12(2)"}
    severity: refusal
    where: is_hvdc and not given(flows)
    holds: hub_area[sending_hub] == hub_area[exporter]
    message: The node of the hub {sending_hub} is not in the synchronous area of {exporter}.
    remedy: In `hvdc`, give `from_node` in the zone `from`, and `to_node` in the zone `to`.
  external_hub_has_one_border:
    source: {article: "13(4)(b)"}
    severity: refusal
    where: is_external_hub
    holds: count(exporter == zone, over=border) == 1
    message: The external hub {zone} must stand for one route into the region.
    remedy: Give it one row in `borders`. Each further route takes a hub of its own.
  border_touches_region:
    source: {article: "1"}
    severity: refusal
    holds: zone_kind[exporter] == "bidding_zone" or zone_kind[importer] == "bidding_zone"
    message: Neither end of {border} is a bidding zone of the region.
    remedy: Correct `zone_kinds`, or remove the row from `borders`.
