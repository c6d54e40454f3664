# Article 20(4) to (20): coordinated validation.

inputs:
  given_cva:
    title: Coordinated validation adjustment that the study gives
    source: {article: "20(4)"}
    table: validation
    column: cva
    unit: MW
    optional: true

rules:
  cva:
    title: Coordinated validation adjustment
    source: {article: "20(4)"}
    symbol: CVA
    per: cnec
    unit: MW
    formula: first(given_cva, 0)

  ram_biv:
    title: RAM before individual validation
    source: {article: "20(19)", equation: 17}
    symbol: RAM_{biv}
    per: cnec
    unit: MW
    formula: ram_bv - cva
    examples:
      - {given: {ram_bv: 600, cva: 40}, expect: 560}
