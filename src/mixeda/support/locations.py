"""Where the workflow's own files are: in a checkout, or inside an installed wheel."""

from mixeda.support.sources import PACKAGE

ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
CONFIG = ROOT / "config"
PUBLISHED = CONFIG / "published"
RECORDED = ROOT / "results" / "recorded"
