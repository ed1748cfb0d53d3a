"""Print the tables of docs/benchmarks.md or, with --check, fail if the accuracy has dropped."""

import argparse
import importlib
import os
import sys

import floors
from cases import DATA_SETS, DATA_VARIABLE, SYNTHETIC, data_folder, data_path

DATA_TABLES = ["accuracy", "speed", "tracing", "suggestions", "sherds", "shapes", "drawing"]
DATA_TABLES += ["alignment", "suggesting_speed"]
OTHER_TABLES = ["lines", "exports", "large_scan", "editing", "startup"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    names = ", ".join(DATA_TABLES + OTHER_TABLES)
    parser.add_argument("tables", nargs="*", help=f"any of {names}; by default the first nine")
    parser.add_argument("--data", help=f"the folder of real documents; by default ${DATA_VARIABLE}")
    checking = parser.add_argument_group("checking the floors")
    checking.add_argument("--check", action="store_true")
    checking.add_argument("--method", nargs="+", choices=floors.METHODS, help="only these")
    checking.add_argument("--set", nargs="+", choices=[SYNTHETIC, *DATA_SETS], help="only these")
    checking.add_argument("--each", action="store_true", help="print every case's figures too")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - {*DATA_TABLES, *OTHER_TABLES}:
        parser.error(f"there is no table {unknown.pop()}; choose from {names}")
    if arguments.check and arguments.tables:
        parser.error("--check takes no table; narrow it with --method or --set")
    if not arguments.check and (arguments.method or arguments.set or arguments.each):
        parser.error("--method, --set and --each go with --check")
    return arguments


def check(arguments: argparse.Namespace) -> bool:
    sets = arguments.set or [SYNTHETIC, *(DATA_SETS if data_folder() else ())]
    if not arguments.set and not data_folder():
        print(f"Only synthetic cases are checked. For real ones give --data or {DATA_VARIABLE}.\n")
    for group in set(sets) & {*DATA_SETS}:
        data_path("cases", group)  # a missing set is reported before the work, not after
    return floors.check(arguments.method or list(floors.METHODS), sets, each=arguments.each)


def main() -> None:
    arguments = parse_arguments()
    if arguments.data:
        os.environ[DATA_VARIABLE] = arguments.data
    data_folder()  # one that is named must be there, whatever is asked for
    if arguments.check:
        sys.exit(0 if check(arguments) else "The accuracy has dropped.")
    tables = arguments.tables or DATA_TABLES
    if {*tables} & {*DATA_TABLES}:
        data_path()
    for table in tables:
        print(f"\n## {table}\n", flush=True)
        importlib.import_module(table).main()


if __name__ == "__main__":
    main()
