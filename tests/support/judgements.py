"""A site with one assessed task. The judgements are invented."""

from portfolios.site import build_site

TASK = {"task": "refit", "best_hep": 0.001, "worst_hep": 0.1}
VALVE = {"tag": "PSV-1", "test_hours": 8, "lambda_fto_per_hour": 2.1e-6, "hep_test": "refit"}


def judgement(factor="fatigue", expert="fitter", yes=0.4, no=0.5, **more):
    return {"task": "refit", "factor": factor, "expert": expert, "yes": yes, "no": no} | more


def task_site(*judgements, task=TASK, valve=VALVE):
    return build_site({"tasks": [task], "judgements": list(judgements), "relief_valves": [valve]})
