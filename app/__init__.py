"""The web application and the command line.

Only `app.main.create_app` is public. Every other Python name in this package is private:
programs should use the routes, the commands, or the `models` package.
"""

import atexit
import gc

# Nearly all that loading makes stays for good. Searching it for garbage again and again, and once
# more at exit, doubled the time of every command, worker and job process.
gc.set_threshold(30_000)
atexit.register(gc.freeze)
