# Article 21(4): the annual monitoring report.

tables:
  outside_exchanges:
    title: Each zone's net export to zones outside the region
    source: {article: "21(4)(c)"}
    per: zone

inputs:
  data_quality:
    {title: Assessment of the published data, source: {article: "21(4)(a)"},
     table: statements, type: text, optional: true}
  performance:
    {title: Effects and performance of the methodology, source: {article: "21(4)(b)"},
     table: statements, type: text, optional: true}
  outside_forecast:
    {title: Net export out of the region in the grid model, source: {article: "21(4)(c)"},
     table: outside_exchanges, column: forecast, unit: MW, optional: true}
  outside_realised:
    {title: Net export out of the region that came about, source: {article: "21(4)(c)"},
     table: outside_exchanges, column: realised, unit: MW, optional: true}

rules:
  outside_error:
    title: Size of the forecast's error
    source: {article: "21(4)(c)"}
    per: zone
    unit: MW
    optional: true
    formula: abs(outside_forecast - outside_realised)
    examples:
      - {given: {outside_forecast: 300, outside_realised: 450}, expect: 150}

  minimum_ram_applied:
    title: Whether the minimum lifts the RAM
    source: {article: "21(4)(e-f)"}
    per: cnec
    formula: amr > 0
    examples:
      - {given: {amr: 50}, expect: true}
      - {given: {amr: 0}, expect: false}

reports:
  monitor_data_quality:
    report: monitoring
    source: {article: "21(4)(a)"}
    title: Quality of the published data
    file: data_quality
    data: [data_quality]
    includes: publication
    shows: [completeness]
  monitor_performance:
    report: monitoring
    source: {article: "21(4)(b)"}
    title: Effects and performance of the methodology
    file: performance
    data: [performance]
    shows: [ram_share, findings]
  monitor_outside_exchanges:
    report: monitoring
    source: {article: "21(4)(c)"}
    title: Accuracy of the forecast exchanges with zones outside the region
    file: outside_exchanges
    data: [outside_forecast, outside_realised, outside_error]
  monitor_validation:
    {report: monitoring, source: {article: "21(4)(d)"}, title: Reductions in validation, includes: validation}
  monitor_presolved_minimum:
    report: monitoring
    source: {article: "21(4)(e)"}
    title: Presolved CNECs that the minimum RAM lifts
    file: presolved_minimum_ram
    where: [presolved, minimum_ram_applied]
    data: [tso, fmax, r_amr, amr, ram]
    shows: [derivation]
    none: The minimum RAM lifts no CNEC of the presolved domain.
  monitor_minimum_by_tso:
    report: monitoring
    source: {article: "21(4)(f)"}
    title: How often the minimum RAM applies on the final list, by TSO
    file: minimum_ram_by_tso
    where: [selected]
    by: [tso]
    data: [minimum_ram_applied]
  monitor_minimum_by_period:
    report: monitoring
    source: {article: "21(4)(f)"}
    title: How often the minimum RAM applies on the final list, by calculation
    file: minimum_ram_by_period
    where: [selected]
    by: [period]
    data: [minimum_ram_applied]
  monitor_minimum_size:
    report: monitoring
    source: {article: "21(4)(f)"}
    title: How much the minimum RAM adds where it applies, by TSO
    file: minimum_ram_size
    where: [selected, minimum_ram_applied]
    by: [tso]
    data: [amr]
    none: The minimum RAM lifts no CNEC of the final list.
