"""Print the folder, relative to an install prefix, in which this Python looks for packages."""

import site
import sys
from pathlib import Path

prefix = Path(sys.argv[1])
for folder in map(Path, site.getsitepackages()):
    if folder.is_relative_to(prefix) and folder.relative_to(prefix).parts[0] != "local":
        print(folder.relative_to(prefix))
        break
else:
    print(f"lib/python{sys.version_info.major}.{sys.version_info.minor}/site-packages")
