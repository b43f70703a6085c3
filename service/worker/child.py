"""Starts the process that executes runs, one after another, for a `Runner`."""

import gc
import os
import signal
import sys
from multiprocessing.connection import Connection

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.set_inheritable(int(sys.argv[1]), False)
    # What imports make lives for ever, so collecting it would only cost time: a fifth of the start.
    gc.disable()
    from feasilab.service.worker.serving import load_libraries, serve

    load_libraries()
    gc.freeze()
    gc.enable()
    try:
        serve(Connection(int(sys.argv.pop())))
    except (EOFError, ConnectionError):
        sys.exit()
