programme:
  code: acm0022-v03
  title: 'Worked cases: acm0022-v03'
  standard: vcs
  start: '2020-01-01'
cpa_types:
- code: co-composting
  methodology: acm0022-v03
  parameters:
    processes:
    - composting
    runoff_mcf: 0.3
    landfill_gas: flared
    wastewater: true
    depth_m: 4
    cod_in_t: 2000
    cod_out_t: 300
    baseline_basis: historical
    climate: tropical_wet
    disposal_site: deep
    grid_ef_t_mwh: 0.7
- code: co-digestion
  methodology: acm0022-v03
  parameters:
    processes:
    - digestion
    energy_uses:
    - gas_network
    flare: enclosed
    digester_construction: sealed
    solid_digestate: measured
    bmp_t_t.digestate: 0.012
    k.digestate: 0.17
    wastewater: true
    depth_m: 4
    cod_in_t: 2000
    cod_out_t: 300
    baseline_basis: historical
    climate: tropical_wet
    disposal_site: deep
    grid_ef_t_mwh: 0.7
- code: gasifier
  methodology: acm0022-v03
  parameters:
    processes:
    - gasification
    energy_uses:
    - cogeneration
    cogeneration_ef_t_gj: 0.0561
    fossil_carbon: stack
    combustion_gases: stack
    discharge_mcf: 0.8
    discharge_methane: partly_burnt
    electricity_source: captive
    climate: tropical_wet
    disposal_site: deep
    grid_ef_t_mwh: 0.7
- code: sorting-plant
  methodology: acm0022-v03
  parameters:
    processes:
    - composting
    - rdf
    - incineration
    energy_uses:
    - electricity
    - heat
    electricity_baseline: E2
    boiler_ef_t_gj: 0.0741
    boiler_efficiency: 0.85
    incinerator: semi_continuous_stoker
    compliance_rate: 0.1
    rdf_ef_t_gj: 0.035
    climate: tropical_wet
    disposal_site: deep
    grid_ef_t_mwh: 0.7
- code: one-percent
  methodology: acm0022-v03
  parameters:
    processes:
    - rdf
    fixed_one_percent: true
    climate: tropical_wet
    disposal_site: deep
    grid_ef_t_mwh: 0.7
cpas:
- code: co-composting
  type: co-composting
  crediting_start: '2022-01-01'
  crediting_years: 7
- code: co-digestion
  type: co-digestion
  crediting_start: '2022-01-01'
  crediting_years: 7
- code: gasifier
  type: gasifier
  crediting_start: '2022-01-01'
  crediting_years: 7
- code: sorting-plant
  type: sorting-plant
  crediting_start: '2022-01-01'
  crediting_years: 7
- code: one-percent
  type: one-percent
  crediting_start: '2022-01-01'
  crediting_years: 7
