import os
import sys

import uvloop

from crosspit.tools.certification.driver.driver import Driver

if "CROSSPIT_SUITE" not in os.environ:
    sys.exit("Run this as: crosspit certify run --suite NAME -- crosspit certify driver")
uvloop.run(Driver(os.environ).follow())
