"""The publisher's process, as `PublisherProcess` starts it."""

import logging
import os
import sys

from feasilab.problems.errors import FeasilabError
from feasilab.service.store.database import Database
from feasilab.service.tracking.publisher import Publisher

if __name__ == "__main__":
    logging.getLogger("feasilab.service.tracking").addHandler(logging.StreamHandler())
    logging.getLogger("feasilab.service.tracking").setLevel(logging.INFO)
    # The worker already tells of the database's troubles.
    logging.getLogger("feasilab.service.store").setLevel(logging.ERROR)
    database = Database(os.environ["FEASILAB_DB"])
    try:
        Publisher(database, os.environ["MLFLOW_TRACKING_URI"], sys.argv[1]).run(
            "--warn" in sys.argv
        )
    except FeasilabError as error:
        sys.exit(f"Publishing stopped: {error}")
