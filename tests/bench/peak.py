"""peak.py COMMAND...: prints [the command's JSON output, its peak resident bytes]."""

import resource
import subprocess
import sys

output = subprocess.check_output(sys.argv[1:], text=True)
print(f"[{output}, {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024}]")
