"""Unpacks Debian's aarch64 libraries in the project, for the cross build.

apt works on private lists here, so the machine's own packages stay as they are.
"""

import subprocess
import tempfile
from pathlib import Path

from waflib.Context import Context

ROOT = Path(__file__).resolve().parents[2] / ".waf-cache" / "aarch64"
LIBRARIES = [ROOT / "usr/lib/aarch64-linux-gnu", ROOT / "lib/aarch64-linux-gnu"]

# No -dev packages: the machine's own headers serve every architecture.
PACKAGES = ["libsndfile1", "libcmocka0"]


def download(ctx: Context, folder: Path) -> list[Path]:
    for name in ("lists", "archives"):
        (folder / name / "partial").mkdir(parents=True)
    (folder / "status").touch()
    settings = {
        "APT::Architecture": "arm64",
        "APT::Architectures": "arm64",
        "Dir::State": folder,
        "Dir::State::lists": folder / "lists",
        "Dir::State::status": folder / "status",
        "Dir::Cache": folder,
        "Dir::Cache::archives": folder / "archives",
        "Debug::NoLocking": "true",
    }
    apt = ["apt-get", "-qq", *(f"-o{key}={value}" for key, value in settings.items())]
    install = ["install", "--download-only", "--no-install-recommends", *PACKAGES]
    update = subprocess.run([*apt, "update"], capture_output=True, text=True)
    result = subprocess.run([*apt, *install], capture_output=True, text=True)
    if result.returncode:
        ctx.fatal(f"Cannot download arm64 packages:\n{update.stderr}{result.stderr}")
    return sorted(folder.glob("archives/*.deb"))


def fetch(ctx: Context) -> None:
    if ROOT.exists():
        return
    print(f"Unpacking {' and '.join(PACKAGES)} for arm64 in {ROOT}", flush=True)
    ROOT.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=ROOT.parent) as name:
        for package in download(ctx, Path(name)):
            subprocess.run(["dpkg", "-x", package, Path(name, "root")], check=True)
        Path(name, "root").rename(ROOT)
