# Synthetic: both sites and all their figures are invented. Copy this folder and edit it.
# `poa methodologies acm0014-v05` lists every parameter and reading.
programme:
  code: starter
  title: Mill wastewater digesters (synthetic)
  standard: vcs
  start: 2024-01-01
  host_countries: [TH]

cpa_types:
  - code: digester-flare
    title: A covered digester whose biogas is flared
    methodology: acm0014-v05
    parameters:
      # These define the type. A CPA cannot differ in them.
      scenario: 1
      treatment: digester
      biogas_uses: [flare]
      residual: land
      # These are defaults for its CPAs.
      flare: enclosed
      digester_construction: sealed
      grid_ef_t_mwh: 0.5

cpas:
  - code: north-mill
    type: digester-flare
    crediting_start: 2024-01-01
    crediting_years: 7
    parameters:
      depth_m: 4 # of the open lagoon that the digester replaces
      residence_days: 180
      cod_in_t: 5000 # into and out of that lagoon, in the year of records
      cod_out_t: 500
      baseline_basis: historical
    # Only inclusion needs the rest; `poa calc` does without. `poa check` says what is lacking.
    country: TH
    latitude: 15.2
    longitude: 102.3
    site_radius_m: 300
    estimate_t: 15000
    statements: &statements
      anaerobic_lagoons: Lagoon study
      new_digester: Construction contract
      no_stored_sludge: Sludge handling plan
      baseline_scenario: Design document, section B.4
      additionality: Design document, section B.5
      common_practice: Survey of mills in the province
      tool_conditions: Design document, section B.2
      ten_day_campaign: Report of the measurement campaign
      meter_calibration: {evidence: Calibration certificates, valid_from: 2024-01-01, valid_to: 2025-12-31}
      not_registered_elsewhere: Registry search and declaration
      no_diverted_aid: Declaration of funding
      stakeholder_consultation: Minutes of the public meeting

  - code: south-mill
    type: digester-flare
    crediting_start: 2024-07-15
    crediting_years: 10
    parameters:
      depth_m: 1.8
      residence_days: 60
      cod_in_t: 90
      cod_out_t: 12
      baseline_basis: campaign
      flare: open
    country: TH
    latitude: 8.4
    longitude: 99.9
    site_radius_m: 200
    estimate_t: 3500
    statements: *statements
