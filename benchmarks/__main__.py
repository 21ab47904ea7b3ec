import argparse
import os
import platform
import sys
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import django
from django.conf import settings

from benchmarks.report import number, print_table

PEERS = ("Django", "djangorestframework", "marshmallow", "msgspec", "pydantic")


def set_up_the_example() -> None:
    sys.path.append(str(Path(__file__).parent.parent / "example_project"))
    os.environ.update(DJANGO_SETTINGS_MODULE="config.settings", SHOP_DATABASE=":memory:")
    settings.DEBUG = False
    settings.ALLOWED_HOSTS = ["testserver"]
    django.setup()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--rounds", type=int, default=40, help="batches for each runner")
    rounds = parser.parse_args().rounds
    set_up_the_example()
    from benchmarks import workloads  # Its serializers and models need the settings.

    versions = ", ".join(f"{name} {version(name)}" for name in PEERS)
    print(f"Python {platform.python_version()} on {platform.machine()}, {versions}\n")
    times = workloads.checking(rounds)
    print_table(
        ["µs per order", *(f"{size:,} lines" for size in times)],
        ([name, *(number(took[name]) for took in times.values())] for name in workloads.CHECKERS),
    )
    comparisons = chain(
        workloads.checking_targets(times),
        workloads.serializers(rounds),
        workloads.operations(rounds),
        workloads.scaling(rounds),
        workloads.start_up(rounds),
        workloads.without_targets(rounds),
    )
    print_table(
        ["what", "eon", "against", "theirs", "ratio", "target"],
        (each.row() for each in comparisons),
    )


main()
