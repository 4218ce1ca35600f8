"""Writes a frontier's tables and its plot."""

from pathlib import Path

from optimizer.planning.frontier import Frontier, unbeaten
from portfolios.schema.outputs import OUTPUTS
from portfolios.site import Site
from proofplan.formats.charts import Chart, chart_bytes
from proofplan.formats.csv_files import write_csv
from proofplan.storage.output_sets import FRONTIER_OUTPUT
from proofplan.storage.outputs import staged_output


def write_frontier(found: Frontier, site: Site, folder: Path, excel_csv: bool) -> None:
    with staged_output(folder, FRONTIER_OUTPUT, source=site.source) as staging:
        write_csv(found.points, staging / "frontier.csv", excel_csv)
        write_csv(found.crews, staging / "crew_hour_worth.csv", excel_csv)
        plot = chart_bytes(_chart(found, site.settings.currency), "png")
        (staging / "frontier.png").write_bytes(plot)


def _chart(found: Frontier, currency: str) -> Chart:
    spend, risk, best = "spend_per_year", "risk_per_year", unbeaten(found)
    names = found.points["point"].replace("frontier", "other plans")
    marks = {str(name): (rows[spend], rows[risk]) for name, rows in found.points.groupby(names)}
    labels = [OUTPUTS["frontier"][name].heading(currency) for name in (spend, risk)]
    return Chart(labels[0], labels[1], {"frontier": (best[spend], best[risk])}, marks)
