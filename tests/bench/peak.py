"""peak.py COMMAND...: runs the command, and then prints its peak resident bytes on a line of their own."""

import resource
import subprocess
import sys

subprocess.check_call(sys.argv[1:])
print(f"\n{resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024}")
