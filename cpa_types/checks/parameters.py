"""The parameters whose change blocks a CPA. A name means the same in every methodology, which may add its own."""

FIXED = frozenset(
    {
        *("gwp_ch4", "gwp_n2o", "b0", "b0_bod", "methane_density_kg_m3"),
        *("leak_fraction", "digester_construction", "flare_efficiency_pct"),
        *("ft_cold_k", "ft_cold", "ft_hot_k", "ft_hot", "ft_e", "ft_r", "ft_t1_k"),
        *("f_ec_mwh_t", "default_grid_ef_t_mwh", "digestate_mcf", "f_ww", "f_sd", "aerobic_cod_t_ha"),
        *("compost_ch4_t_t", "compost_n2o_t_t", "compost_ef_t_t"),
        *("flocculant_combustion_t_t", "flocculant_leakage_t_t", "storage_mcf", "treatment_mcf.", "doc_s"),
        *("animal_b0.", "animal_vs_kg.", "doc.", "k.", "phi", "oxidation", "doc_f"),
    }
)
"""Values that the text fixes."""

BASELINE = frozenset(
    {
        *("baseline_basis", "depth_m", "lagoon_area_ha", "residence_days", "cod_in_t", "cod_out_t"),
        *("carry_over_months", "emptying_month", "oxidant_cod_t_t."),
        *("sediment_rise_m", "sediment_density_t_m3", "sediment_cod_t_t"),
        *("electricity_baseline", "baseline_electricity_mwh", "captive_fuel_ef_t_gj", "captive_efficiency"),
        *("heat_baseline", "boiler_ef_t_gj", "boiler_efficiency"),
        *("baseline_system", "baseline_mcf", "baseline_mcf.", "baseline_removal"),
        *("baseline_share.", "baseline_capacity_t_d.", "manure_t_d", "region", "annual_temperature_c"),
        *("climate", "disposal_site", "disposal_mcf", "captured_share", "usual_waste_t"),
        *("waste_origin", "bmp_t_t.", "municipal_bmp_t_t", "municipal_doc"),
    }
)
"""What describes the baseline, which the project has replaced and so cannot have changed."""

MODEL = frozenset({"stock_factor", "annual_restart"})
"""Choices between readings of the text. Switching them can create COD, whichever way it moves ER."""
