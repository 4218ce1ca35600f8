"""Pipelines for tests: Khakzad et al.'s line, by its fitted rate and by its conditions."""

from models.pipeline.conditions import OperatingConditions

LEVELS = {
    "temperature_c": (60, 70, 75),
    "pressure_bar": (60, 65, 70),
    "co2_pressure_bar": (0.3, 0.4, 0.5),
    "velocity_m_per_s": (0.7, 1.1, 1.6),
    "inhibitor_percent": (40, 50, 60),
}
CONDITIONS = OperatingConditions(**LEVELS, inner_diameter_mm=200)

_LINE = {
    "tag": "PL-1",
    "test_hours": 20,
    "target_pof": 0.01,
    "wall_thickness_mm": 12,
    "depth_exponent": 0.6,
}
RATE_ROW = _LINE | {"rate_shape": 3.5, "rate_scale_mm_per_year": 2.6}
CONDITIONS_ROW = (
    _LINE
    | {"inner_diameter_mm": 200}
    | {
        prefix + name: level
        for name, levels in LEVELS.items()
        for prefix, level in zip(("min_", "", "max_"), levels, strict=True)
    }
)
