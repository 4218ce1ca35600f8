"""Lists the names of format version 1, which are always in a site's digest.

Any later column or setting enters it only where a site uses it, so that a plan saved with an
earlier release still matches its inputs. Never add to these lists.
"""

_ASSET = """tag description unit crew test_hours test_cost needs_shutdown last_test
    current_interval_months min_interval_months max_interval_months locked outage_cost"""
COLUMNS = {
    "functions": f"""{_ASSET} class target_pfd category escalation_probability deaths
        permanent_injuries serious_injuries slight_injuries demand_rate_per_year
        equipment_group partial_test_hours current_partial_interval_months
        last_partial_test kind sensor lambda_du_per_hour partial_coverage
        full_coverage consequence exposure avoidance""",
    "relief_valves": f"""{_ASSET} target_pfd category escalation_probability deaths
        permanent_injuries serious_injuries slight_injuries demand_rate_per_year
        equipment_group lambda_fto_per_hour hep_isolation hep_test leak_cost""",
    "pipelines": f"""{_ASSET} target_pof category escalation_probability deaths
        permanent_injuries serious_injuries slight_injuries wall_thickness_mm
        depth_exponent rate_shape rate_scale_mm_per_year measured_depth_mm
        temperature_c min_temperature_c max_temperature_c pressure_bar
        min_pressure_bar max_pressure_bar co2_pressure_bar min_co2_pressure_bar
        max_co2_pressure_bar velocity_m_per_s min_velocity_m_per_s
        max_velocity_m_per_s shear_stress_pa min_shear_stress_pa
        max_shear_stress_pa inhibitor_percent min_inhibitor_percent
        max_inhibitor_percent inner_diameter_mm density_kg_per_m3 viscosity_cp
        roughness_um ph bicarbonate_mg_per_l salt_g_per_l glycol_percent
        h2s_pressure_bar iron_saturated""",
    "equipment": f"""{_ASSET} min_readiness mean_life_years life_shape miss_probability
        replacement_hours downtime_cost_per_year replacement_cost last_replacement""",
    "elements": """function element voting lambda_du_per_hour beta partial_coverage
        full_coverage lambda_dd_per_hour beta_d mttr_hours mrt_hours
        lambda_sd_per_hour switchover_success""",
    "crews": """crew hours_per_month rate_per_hour overtime_hours_per_month
        overtime_rate_per_hour""",
    "shutdowns": """unit month crew extra_hours""",
    "tasks": """task description best_hep worst_hep unknown_is_adverse""",
    "judgements": """task factor expert yes no dont_know group weight observed""",
    "history": """tag date event result output_confirmed trip_point_confirmed""",
    "measures": """tag measure capital_cost running_cost_per_year life_years risk_reduction""",
}
# By section; "" is the top of site.toml.
SETTINGS = {
    "": """format_version name start horizon_months mission_months catch_up_months
        intervals_months currency pfd_method default_rate_per_hour categories functions
        alarp evidence export""",
    "functions": """must_test longest_gap_months exempt_above_demands_per_year
        demand_credit_months demand_credit_classes risk_graph demand_bands_per_year""",
    "alarp": """value_of_fatality value_of_permanent_injury value_of_serious_injury
        value_of_slight_injury price_year cost_discount_rate benefit_discount_rate
        intolerable_events_per_year""",
    "evidence": """conservative_factor credibility longest_step""",
    "export": """tag old_interval new_interval next_due test date_format""",
}
