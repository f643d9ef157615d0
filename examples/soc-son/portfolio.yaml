# The design values of a real plant; see README.md. `poa methodologies acm0022-v03` lists every parameter and reading.
programme:
  code: soc-son
  title: Soc Son Waste to Power Plant, from its project description
  standard: vcs # from 2021, the GWPs are 28 for methane and 265 for nitrous oxide
  start: 2021-01-01

cpa_types:
  - code: waste-to-power
    methodology: acm0022-v03
    parameters:
      processes: [incineration]
      energy_uses: [electricity]
      incinerator: continuous_stoker

cpas:
  - code: soc-son
    type: waste-to-power
    crediting_start: 2021-01-01
    crediting_years: 7
    parameters:
      climate: tropical_wet
      disposal_site: managed # where the waste would go
      electricity_baseline: E2 # its electricity displaces the grid's
      grid_ef_t_mwh: 0.8458
      discharge_mcf: 0.8 # its own wastewater is treated anaerobically
