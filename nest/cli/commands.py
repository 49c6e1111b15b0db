"""The commands. Each returns through `typer.Exit` with the exit status of the manual."""

import signal
from collections.abc import Collection
from pathlib import Path
from time import perf_counter
from typing import Annotated

from typer import Argument, Exit, Option, Typer

import nest
from nest import formats, validate
from nest.cli import flags, summary
from nest.cli.inputs import gather
from nest.cli.terminal import ProgressLine, say, say_table
from nest.errors import InputError, OutputError
from nest.report.words import counted
from nest.solve.options import METHODS, Options
from nest.validate import about

FAULT, BAD_INPUT, UNPLACED = 1, 2, 3
MOST_FAULTS_SHOWN = 50

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
Outputs = Annotated[
    list[Path],
    Option(
        "-o",
        "--output",
        metavar="FILE",
        readable=False,
        help=f"A file to write: {', '.join(formats.LAYOUT_WRITERS)}. Repeat it for more.",
    ),
]
Remnants = Annotated[
    Path | None,
    Option(metavar="FILE.json", readable=False, help="Save what is left of the sheets, as stock."),
]
LayoutFile = Annotated[Path, Argument(metavar="LAYOUT.json", readable=False)]


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"nest {nest.__version__}")
        raise Exit


@app.callback()
def about_nest(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Nest parts on stock with little waste. Try: nest solve dagli -o dagli.png"""


@app.command()
def solve(
    inputs: flags.Inputs,
    output: Outputs,
    time: Annotated[
        float | None, Option(metavar="SECONDS", help="Time limit; 30 without --iterations.")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Rounds of the search. Runs then repeat exactly.")
    ] = None,
    target: Annotated[
        float | None, Option(metavar="PERCENT", help="Stop at this utilization.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="Seed of the random numbers.")] = 0,
    workers: Annotated[int | None, Option(metavar="N", help="Threads; one a core.")] = None,
    method: Annotated[str, Option(metavar="NAME", help=", ".join(METHODS) + ".")] = "auto",
    roll: flags.Roll = None,
    sheet: flags.Sheets = None,
    stock: flags.StockFiles = None,
    objective: flags.Objective = None,
    spacing: flags.Spacing = None,
    margin: flags.Margin = None,
    edge_margins: flags.EdgeMargins = None,
    rotations: flags.Rotations = None,
    tilt: flags.Tilt = None,
    units: flags.Units = None,
    assume_units: flags.AssumeUnits = None,
    sizes: flags.Sizes = None,
    lock: Annotated[
        bool, Option("--lock", help="Keep the parts of the input layout where they are.")
    ] = False,
    remnants: Remnants = None,
    statistics: Annotated[bool, Option("--statistics", help="Say how the run went.")] = False,
) -> None:
    """Nest a job, or go on from a saved layout."""
    if target is not None:
        target = validate.number(validate.positive(target, "--target"), "--target", most=100) / 100
    options = Options(time, iterations, target, seed, workers, method)
    started = perf_counter()
    job, saved, _ = gather(inputs, flags.JobFlags.among(locals()), lock)
    paths = _output_paths(
        output, formats.LAYOUT_WRITERS, [] if saved and len(inputs) == 1 else inputs
    )
    _check_remnants_path(remnants, [*inputs, *(stock or [])], paths)
    if options.time_limit:  # Reading is preparation too.
        options = options.but(time_limit=max(options.time_limit - perf_counter() + started, 1e-3))
    with about(", ".join(inputs)), ProgressLine(options.time_limit) as progress:
        try:
            layout = nest.solve(saved or job, **vars(options), callback=progress.show)
        except nest.Interrupted as interrupted:
            layout = interrupted.layout
    # A second Ctrl-C must not cost the layout.
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        written, failures = _save(layout, paths, remnants)
    finally:
        signal.signal(signal.SIGINT, handler)
    summary.describe(layout)
    assert layout.statistics is not None
    summary.describe_run(layout.statistics, statistics)
    _report_files(written, failures)
    raise Exit(UNPLACED if layout.unplaced else 0)


@app.command()
def convert(
    inputs: flags.Inputs,
    output: Annotated[
        Path | None,
        Option("-o", "--output", metavar="JOB.json", readable=False, help="The job file to write."),
    ] = None,
    roll: flags.Roll = None,
    sheet: flags.Sheets = None,
    stock: flags.StockFiles = None,
    objective: flags.Objective = None,
    spacing: flags.Spacing = None,
    margin: flags.Margin = None,
    edge_margins: flags.EdgeMargins = None,
    rotations: flags.Rotations = None,
    tilt: flags.Tilt = None,
    units: flags.Units = None,
    assume_units: flags.AssumeUnits = None,
    sizes: flags.Sizes = None,
) -> None:
    """List the parts in any input, and write them as a job."""
    job = gather(inputs, flags.JobFlags.among(locals())).job
    if not job.parts:
        raise InputError(f"{', '.join(inputs)}: parts is empty. A job needs at least one part.")
    paths = _output_paths([output] if output else [], formats.JOB_SUFFIXES, inputs)
    for path in paths:
        job.save(path)
    summary.list_parts(job)
    _report_files(paths, [])


@app.command()
def check(file: LayoutFile) -> None:
    """Say whether a layout is valid, and what is wrong with it."""
    document = formats.read_document(file)
    layout, stated = formats.layout_in(document, file), document.stated_utilization
    faults = [str(fault) for fault in nest.check(layout)]
    if stated is not None and abs(stated - layout.utilization) > 1e-5:
        faults.append(
            f"the file states a utilization of {stated:.6f}; it is {layout.utilization:.6f}"
        )
    if not faults:
        say(f"{file}: valid")
        summary.describe(layout)
        return
    say(f"{file}: not valid, {counted(len(faults), 'fault')}")
    for fault in faults[:MOST_FAULTS_SHOWN]:
        say(f"  {fault}")
    if len(faults) > MOST_FAULTS_SHOWN:
        say(f"  and {len(faults) - MOST_FAULTS_SHOWN:,} more")
    raise Exit(FAULT)


@app.command()
def export(
    file: LayoutFile,
    output: Outputs = [],  # noqa: B006
    more: Annotated[list[Path] | None, Argument(hidden=True, metavar="[FILE]...")] = None,
    remnants: Remnants = None,
) -> None:
    """Write a saved layout in other formats, or its remnants."""
    if not output and not remnants:
        raise InputError("there is nothing to write. Give -o FILE.")
    layout = nest.read_layout(file)
    paths = _output_paths([*output, *(more or [])], formats.LAYOUT_WRITERS, [])
    _check_remnants_path(remnants, [str(file)], paths)
    _report_files(*_save(layout, paths, remnants))


@app.command()
def datasets() -> None:
    """List the built-in jobs."""
    rows = [["name", "parts", "types", "stock"]]
    for name in nest.datasets.names():
        job = nest.datasets.load(name)
        copies = sum(part.needed for part in job.parts)
        rows.append([name, str(copies), str(len(job.parts)), summary.describe_stock(job)])
    say_table(rows)


def _output_paths(outputs: list[Path], suffixes: Collection[str], inputs: list[str]) -> list[Path]:
    """The outputs, each once, if they can be written without the loss of an input."""
    paths = [formats.output_path(path, suffixes) for path in dict.fromkeys(outputs)]
    for path in paths:
        if path.exists() and any(Path(each).exists() and path.samefile(each) for each in inputs):
            raise OutputError(
                f"{path}: this is an input too, and would be lost. Give another name."
            )
    return paths


def _check_remnants_path(path: Path | None, inputs: list[str], outputs: list[Path]) -> None:
    if path:
        _output_paths([path], formats.JOB_SUFFIXES, inputs)
        if path.resolve() in [each.resolve() for each in outputs]:
            raise OutputError(f"{path}: the layout goes there too. Give the remnants another name.")


def _save(
    layout: nest.Layout, paths: list[Path], remnants: Path | None
) -> tuple[list[Path], list[OutputError]]:
    """One file that fails does not keep the others from being written."""
    written, failures = [], []
    for path in [*paths, remnants] if remnants else paths:
        try:
            if path is remnants:
                nest.Job([], nest.remnants(layout), units=layout.job.units).save(path)
            else:
                layout.save(path)
            written.append(path)
        except OutputError as error:
            failures.append(error)
    return written, failures


def _report_files(written: list[Path], failures: list[OutputError]) -> None:
    if written:
        say(f"wrote        {', '.join(map(str, written))}")
    if failures:
        raise OutputError(" ".join(map(str, failures)))
