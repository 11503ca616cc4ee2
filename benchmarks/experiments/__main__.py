"""Repeat a paper's experiment, with a plot and a statement of whether its claims held."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter

from benchmarks import plots
from benchmarks.experiments import centre_star, median, pip, segments
from benchmarks.report import Report, add_output_options

EXPERIMENTS = {"median": median, "centre-star": centre_star, "pip": pip, "segments": segments}


def main(arguments: list[str] | None = None) -> None:
    """Run one experiment. A claim that fails is a result, and no error."""
    parser = ArgumentParser(prog="python -m benchmarks.experiments", description=__doc__)
    commands = parser.add_subparsers(required=True)
    for name, module in EXPERIMENTS.items():
        command = commands.add_parser(
            name,
            aliases=["center-star"] * (module is centre_star),  # As the method is spelled.
            help=(module.__doc__ or "").partition("\n")[0],
            description=module.__doc__,
            formatter_class=RawDescriptionHelpFormatter,
        )
        command.set_defaults(name=name)
        add_output_options(command)
        module.add_options(command)
    given = parser.parse_args(arguments)
    module, folder = EXPERIMENTS[given.name], given.results / "experiments" / given.name
    if not given.redraw:
        if given.name == "segments" and given.set is None:
            parser.error("segments needs a SET, or --redraw")
        module.run(Report(folder, f"Experiment: {given.name}"), given)
    plots.draw(module.plot, plots.saved_tables(folder), folder.with_name(given.name))


if __name__ == "__main__":
    main()
