import sys

from terrainprop.cli import main

sys.exit(main())
