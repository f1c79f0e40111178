import sys

from benchmarks.transport import PARTS, main

if not set(sys.argv[1:]) <= set(PARTS):
    sys.exit(f"Choose from {', '.join(PARTS)}")
main(sys.argv[1:] or list(PARTS))
