# Synthetic: the site and all of its figures are invented. Copy this folder and edit it.
# `poa methodologies ams-iii-f-v04` lists every parameter and reading.
programme:
  code: example
  title: Composting of market waste (synthetic)
  standard: vcs
  start: 2024-01-01

cpa_types:
  - code: windrows
    methodology: ams-iii-f-v04
    parameters:
      climate: tropical_wet
      waste_origin: municipal
      grid_ef_t_mwh: 0.7
      truck_capacity_t: 12
      compost_truck_capacity_t: 8
      truck_ef_kg_km: 1.1

cpas:
  - code: site-1
    type: windrows
    crediting_start: 2024-01-01
    crediting_years: 7
    parameters:
      disposal_site: deep # where the waste would go: unmanaged, and 5 m or more
      transport_km: 10 # that the project adds to each trip
      compost_transport_km: 30
