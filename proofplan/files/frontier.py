"""A frontier's tables and its plot."""

from pathlib import Path

from optimizer.planning.frontier import Frontier
from portfolios.site import Site
from proofplan.files.charts import Chart, chart_bytes
from proofplan.files.csv_files import write_csv
from proofplan.files.layout import FRONTIER_OUTPUT
from proofplan.files.outputs import staged_output


def write_frontier(found: Frontier, site: Site, folder: Path, excel_csv: bool) -> None:
    series = {
        str(name): (rows["spend_per_year"], rows["risk_per_year"])
        for name, rows in found.points.groupby("point")
    }
    labels = [f"{name} a year, {site.settings.currency}" for name in ("Spend", "Risk")]
    lines = {name: each for name, each in series.items() if name == "frontier"}
    marks = {name: each for name, each in series.items() if name != "frontier"}
    with staged_output(folder, FRONTIER_OUTPUT, source=site.source) as staging:
        write_csv(found.points, staging / "frontier.csv", excel_csv)
        write_csv(found.crews, staging / "crew_hour_worth.csv", excel_csv)
        plot = chart_bytes(Chart(labels[0], labels[1], lines, marks), "png")
        (staging / "frontier.png").write_bytes(plot)
