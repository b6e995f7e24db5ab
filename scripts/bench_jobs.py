"""The wall-time speed-up of --jobs 2 on long enumerations, as the median of three runs."""

import re
import tempfile

from peers import XCSPSOLVE, command_of, measure


def main():
    print("| Instance | Solutions | One job | Two jobs | Speed-up |\n|---|--:|--:|--:|--:|")
    with tempfile.NamedTemporaryFile() as file:
        for recipe in ("queens 14", "langford 2 12", "golomb 48 9"):
            measure([XCSPSOLVE, "generate", *recipe.split(), "--output", file.name], 60)
            commands = [command_of(f"xcspsolve --solutions all --quiet --jobs {jobs}", file.name) for jobs in (1, 2)]
            rounds = [[measure(command, 600) for command in commands] for _ in range(3)]
            one, two = (sorted(runs, key=lambda run: run.wall)[1] for runs in zip(*rounds))
            [count] = {re.findall(r"FOUND SOLUTIONS (\d+)", run.output)[0] for run in (one, two)}
            print(f"| {recipe} | {int(count):,} | {one.wall:.1f} s | {two.wall:.1f} s | {one.wall / two.wall:.2f} |")


if __name__ == "__main__":
    main()
