import argparse
import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

import django
from django.conf import settings

from benchmarks.report import print_table

PEERS = (
    "Django",
    "djangorestframework",
    "django-ninja",
    "marshmallow",
    "msgspec",
    "pydantic",
    "serpy",
)


def set_up_the_example() -> None:
    sys.path.append(str(Path(__file__).parent.parent / "example_project"))
    os.environ.update(DJANGO_SETTINGS_MODULE="config.settings", SHOP_DATABASE=":memory:")
    settings.DEBUG = False
    settings.ALLOWED_HOSTS = ["testserver"]
    django.setup()


def main() -> None:
    set_up_the_example()
    from benchmarks import adopting, everyday_workloads, workloads  # Models need the settings.

    known = {**everyday_workloads.WORKLOADS, **adopting.WORKLOADS, **workloads.WORKLOADS}
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("workloads", nargs="*", help=f"all, or some of: {', '.join(known)}")
    parser.add_argument("--rounds", type=int, default=40, help="batches for each runner")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.workloads if name not in known]:
        parser.error(f"there is no workload {unknown[0]!r}")

    versions = ", ".join(f"{name} {version(name)}" for name in PEERS)
    print(f"Python {platform.python_version()} on {platform.machine()}, {versions}\n")
    rows = [
        comparison.row()
        for name in arguments.workloads or known
        for comparison in known[name](arguments.rounds)
    ]
    print_table(["what", "time", "against", "theirs", "ratio", "target"], rows)


main()
