"""Words the caption of a line's chart of its wall."""

from optimizer.analysis.wall_trend import WallTrend
from portfolios.number_formats import figure_text


def wall_caption(wall: WallTrend) -> str:
    dots = "Each dot is a wall reading." if wall["readings"] else "It has no dated wall reading."
    dots += " A hollow one is set aside." * any(each["is_set_aside"] for each in wall["readings"])
    if not wall["trend"]:
        return f"{dots} It has reached its minimum wall."
    first = wall["trend"][0]
    return (
        f"{dots} The sloping line is the trend that gives its remaining life: "
        f"{figure_text(wall['trend_mm_per_year'], 3)} mm a year, from "
        f"{figure_text(first['wall_mm'], 3)} mm in {first['month']}. Its probability of failure "
        "also allows for faster rates."
    )
