# Synthetic: the site and all of its figures are invented. Copy this folder and edit it.
# `poa methodologies acm0014-v02` lists every parameter and reading.
programme:
  code: example
  title: Palm oil mill digesters (synthetic)
  standard: vcs
  start: 2024-01-01

cpa_types:
  - code: digester-flare
    methodology: acm0014-v02
    parameters:
      scenario: 1 # wastewater that would go to open lagoons
      treatment: digester
      biogas_uses: [flare]
      residual: land
      flare: enclosed
      grid_ef_t_mwh: 0.66

cpas:
  - code: site-1
    type: digester-flare
    crediting_start: 2024-01-01
    crediting_years: 7
    parameters:
      depth_m: 6 # of the open lagoon that the digester replaces
      residence_days: 200
      cod_in_t: 5500 # into and out of that lagoon, in the year of records
      cod_out_t: 350
      baseline_basis: historical
      effluent_depth_m: 0.5 # under 1 m, so the effluent gives off no methane
