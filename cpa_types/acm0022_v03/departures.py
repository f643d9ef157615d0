"""Where the product's reading of ACM0022 v03 departs from the printed text, and why."""

from cpa_types.tools import landfill

DEPARTURES = (
    "The text calls the latest version of each tool. The product has older ones: TOOL03 v02, TOOL04 v06.0.1, TOOL05 "
    "v01, TOOL08 v01, TOOL14 v01 and the flaring tool of EB 28. Each default cites its version and can be set. Check "
    "them against the versions that your registry demands.",
    "TOOL13 is known only second-hand: 0.002 t CH4 and 0.0002 t N2O for a tonne composted, and COD × 0.25 × MCF × 1.12 "
    "for run-off. Compost that is dumped or stored anaerobically decays by TOOL04: report it as `disposed_t.compost`. "
    "The IPCC factors for fuels, natural gas and RDF are second-hand too.",
    "Table 7 prints its N2O factors × 10⁻³. The IPCC's are in grams a tonne, so they are taken × 10⁻⁶.",
    "Tables 4 and 5 are applied to the wet waste, as eq. 22 has it. What `waste_pct` leaves of 100 is inert in the "
    "disposal site, and plastics where it is burnt, so report metal, glass and inert waste too. A month with no valid "
    "sample burns nothing but plastics.",
    "`waste_t` is the fresh waste, and only it is kept from the disposal site. With several processes, what is burnt "
    "is taken to have the fresh waste's composition. If sorting makes it richer in plastics, set `fossil_carbon` to "
    "`unsorted` or `stack`.",
    "Appendix 2's balance method is not built. Enter its result as `fossil_carbon_t_t`, with `fossil_carbon: "
    "unsorted`.",
    "Eq. 35 prints the share of RDF that decays, where its legend needs the share that does not. RDF whose use is not "
    "shown within year y counts as decaying (footnote 18), so a month's `BE_SWDS` can fall as stock builds up.",
    "Eq. 29 to 31 mix tonnes of methane with t CO2e. All is worked in t CO2e, and the methane that is not captured is "
    "held at zero or above for each year. That flare has no signals of its own: a yearly statement shows that it "
    "burnt.",
    "Eq. 2's Q_CH4 needs a digester, so co-composting takes BE_CH4_MCF. In co-digestion Q_CH4 is all of the digester's "
    "methane (para 36), less that of `solids_biogas_m3` where a site can tell it apart. rho is applied once.",
    "Eq. 1 has a compliance rate for each process. The product has one, so give the highest. It lowers `BE`, and not "
    "the columns of its parts. Eq. 1's BE_CH4 is the column `BE_SWDS`.",
    "Electricity, fuel and discharge are reported for the whole site, as paras 72, 73 and 85 allow.",
    "No equation covers biogas that is neither flared nor used. It counts as vented (`PE_vent`). While all gas meters "
    "are silent, neither waste nor wastewater earns anything.",
    "Para 97's 1% starts after the first year y that is credited throughout, and only if that year has no gap. The "
    "readings stay required, and the columns of the parts of PE and LE go on showing what was measured.",
    "The baseline analysis ranks alternatives as under ACM0014. The text calls TOOL02 for it, which the product has "
    "not been checked against; a statement can be given instead.",
    *landfill.DEPARTURES,
)
