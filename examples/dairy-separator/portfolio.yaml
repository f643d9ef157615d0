# Synthetic: the site and all of its figures are invented. Copy this folder and edit it.
# `poa methodologies ams-iii-y-v03` lists every parameter and reading.
programme:
  code: example
  title: Screw presses on dairy manure (synthetic)
  standard: vcs
  start: 2024-01-01

cpa_types:
  - code: screw-press
    methodology: ams-iii-y-v03
    parameters:
      stream: manure
      region: asia # gives the defaults for each kind of animal
      grid_ef_t_mwh: 0.6

cpas:
  - code: site-1
    type: screw-press
    crediting_start: 2024-01-01
    crediting_years: 7
    parameters:
      annual_temperature_c: 24
      baseline_share.lagoon: 1 # all of the manure would go to a lagoon
