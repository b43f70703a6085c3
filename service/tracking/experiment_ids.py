"""Prints, as JSON, the experiments of each study whose uid is an argument, or else an error.

It is a process of its own, so that its caller keeps neither MLflow's memory nor its settings.
"""

import json
import os
import sys

from feasilab.service.tracking import saved_view, settings
from feasilab.service.tracking.content import overview_uid

if __name__ == "__main__":
    from feasilab.service.tracking.client import Client

    uri = os.environ["MLFLOW_TRACKING_URI"]
    try:
        client = Client(uri)
        found = {uid: client.experiment_of(uid) for uid in sys.argv[1:]}
        for each in found.values():
            if each and not each.deleted:  # an earlier release's has other views
                client.tag_experiment(each.id, saved_view.OF_STUDY, each.tags)
        found |= {uid: client.experiment_of(uid) for uid in map(overview_uid, sys.argv[1:])}
        print(
            json.dumps({uid: each.id for uid, each in found.items() if each and not each.deleted})
        )
    except Exception as error:
        print(json.dumps({"error": settings.explain(error, uri)}))
