# Synthetic: the kinds of plant in the demo. Every figure is invented.
# A pair is a range to draw from. `readings` are a typical month of a plant of average size.
- weight: 3
  type:
    code: starch-power
    title: Starch mill digester that makes electricity
    methodology: acm0014-v05
    parameters:
      scenario: 1
      treatment: digester
      biogas_uses: [electricity, flare]
      residual: land
      flare: enclosed
      digester_construction: sealed
      electricity_baseline: E2
      baseline_basis: historical
      grid_ef_t_mwh: 0.52
    criteria:
      - {id: depth_range, field: depth_m, min: 2, max: 8}
  parameters: {depth_m: [2.5, 6], residence_days: [90, 360], cod_in_t: [4500, 6000], cod_out_t: [300, 700]}
  readings:
    flow_m3: 24000
    cod_mg_l: 17000
    temperature_c: 26
    biogas_m3: 170000
    methane_pct: 61
    biogas_flared_m3: 20000
    biogas_used_m3: 149000
    electricity_generated_mwh: 290
    electricity_used_mwh: 11
    sludge_applied_t: 110
    sludge_cod_t_t: 0.12
    sludge_n_t_t: 0.005
  together: [biogas_m3, biogas_flared_m3, biogas_used_m3, electricity_generated_mwh, flow_m3]
  ineligible: {parameters: {depth_m: 0.8}}

- weight: 2
  type:
    code: palm-oil-flare
    title: Palm oil mill digester with a flare
    methodology: acm0014-v02
    parameters:
      scenario: 1
      treatment: digester
      biogas_uses: [flare]
      residual: land
      flare: enclosed
      leak_fraction: 0.05
      effluent_depth_m: 0.5
      baseline_basis: historical
      grid_ef_t_mwh: 0.66
  parameters: {depth_m: [5.2, 7], residence_days: [120, 400], cod_in_t: [5000, 6500], cod_out_t: [200, 500]}
  readings:
    flow_m3: 9500
    cod_mg_l: 48000
    temperature_c: 27.5
    biogas_m3: 185000
    methane_pct: 62
    biogas_flared_m3: 185000
    electricity_used_mwh: 14
    sludge_applied_t: 90
    sludge_cod_t_t: 0.14
    sludge_n_t_t: 0.006
  together: [biogas_m3, biogas_flared_m3, flow_m3]
  ineligible: {parameters: {residence_days: 21}}

- weight: 3
  type:
    code: dairy-separator
    title: Screw press on a dairy's manure
    methodology: ams-iii-y-v03
    parameters: {stream: manure, region: asia, baseline_share.lagoon: 1, grid_ef_t_mwh: 0.6}
  parameters: {annual_temperature_c: [21, 28]}
  facts:
    solids_dry_matter_pct: 30
    separation_hours: 2
    solids_removal_interval_months: 12
    baseline_operating_years: 8
  readings:
    solids_t: 120
    dry_matter_pct: 30
    volatile_solids_pct: 80
    animals.dairy: 1900
    electricity_used_mwh: 8
  ineligible: {facts: {baseline_operating_years: 1}}

- weight: 2
  type:
    code: city-compost
    title: Composting of market and garden waste
    methodology: ams-iii-f-v04
    parameters:
      climate: tropical_wet
      disposal_site: deep
      grid_ef_t_mwh: 0.7
      truck_capacity_t: 12
      compost_truck_capacity_t: 8
      truck_ef_kg_km: 1.1
  parameters: {transport_km: [5, 30], compost_transport_km: [10, 60]}
  readings:
    waste_t: 2300
    waste_pct.food: 46
    waste_pct.garden: 21
    waste_pct.paper: 5
    compost_t: 640
    electricity_used_mwh: 9
    fuel_t.diesel: 1.6
  together: [waste_t, compost_t]
  ineligible: {country: AU}

- weight: 1
  type:
    code: waste-to-power
    title: Incinerator for a town's waste that makes electricity
    methodology: acm0022-v03
    parameters:
      processes: [incineration]
      energy_uses: [electricity]
      incinerator: continuous_stoker
      fossil_carbon: unsorted
      climate: tropical_wet
      disposal_site: managed
      electricity_baseline: E2
      grid_ef_t_mwh: 0.7
      discharge_mcf: 0.2
  parameters: {compliance_rate: [0, 0.12]}
  readings:
    waste_t: 4200
    waste_pct.food: 52
    waste_pct.garden: 8
    waste_pct.paper: 6
    fossil_carbon_t_t: 0.05
    electricity_generated_mwh: 1150
    electricity_used_mwh: 20
    discharge_m3: 1500
    discharge_cod_mg_l: 30000
    fuel_t.diesel: 4
  together: [waste_t, electricity_generated_mwh, discharge_m3]
  ineligible: {country: AU}
