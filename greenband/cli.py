"""The command line."""

import io
import json
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

import greenband
from engine.errors import GreenbandError, in_file, require, suggestion
from engine.search.freedom import TIME_LIMIT
from engine.text import printable

app = typer.Typer(
    help="Coordinate the signals of an arterial. With a FILE or nothing, opens the editor.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

File = Annotated[Path, typer.Argument(metavar="FILE", help="A corridor file.")]
Plan = Annotated[str | None, typer.Option(metavar="NAME", help="The plan; by default the first.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="The corridor file to write.")]


@app.command()
def edit(
    file: Annotated[Path | None, typer.Argument(help="A corridor or Synchro file.")] = None,
    plan: Plan = None,
) -> None:
    """Open the editor."""
    if file is not None and not file.is_file():
        raise GreenbandError("there is no such file", file=file)
    from gui.system import require_desktop

    require_desktop()
    from gui.app import run

    raise typer.Exit(run(file, plan))


@app.command("import")
def import_(
    utdf: Annotated[Path, typer.Argument(metavar="UTDF", help="A Synchro UTDF file.")],
    list_: Annotated[bool, typer.Option("--list", help="List the corridors found.")] = False,
    nodes: Annotated[str | None, typer.Option(help="Signals in outbound order: 21,46,28.")] = None,
    street: Annotated[str | None, typer.Option(help="A corridor's name, as listed.")] = None,
    output: Output = None,
    plan: Annotated[str | None, typer.Option(help="A name for the imported plan.")] = None,
    as_json: AsJson = False,
) -> None:
    """List or import the corridors of a Synchro file."""
    from engine.edits.traffic import change_plan
    from greenband import tables

    require(list_ + bool(nodes) + bool(street) == 1, "give one of --list, --nodes and --street")
    if list_:
        streets = greenband.list_corridors(utdf)
        if as_json:
            _print_json({"corridors": [{"name": s.name, "nodes": s.nodes} for s in streets]})
        else:
            tables.print_streets(streets)
        return
    if output is None:
        raise GreenbandError("say where to write the corridor with -o OUT")
    _require_apart(utdf, output)
    listed = nodes.replace(",", " ").split() if nodes else None
    imported = greenband.import_utdf(utdf, nodes=listed, street=street or None)
    corridor = change_plan(imported.corridor, None, name=plan) if plan else imported.corridor
    greenband.save(corridor, output)
    _warn(*imported.notes, *greenband.bands(corridor).warnings)
    ids = [signal.id for signal in corridor.signals]
    facts = {"name": corridor.name, "nodes": ids, "notes": imported.notes}
    _report_written(output, as_json, facts)


@app.command()
def bands(file: File, plan: Plan = None, as_json: AsJson = False) -> None:
    """Evaluate a plan's bands."""
    corridor = greenband.load(file)
    with in_file(file):
        _report_bands(corridor, plan, as_json, {})


def _flag(text: str, metavar: str | None = None, name: str | None = None) -> Any:
    return typer.Option(*([name] if name else []), help=text, metavar=metavar)


@app.command()
def optimize(
    file: File,
    method: Annotated[str, _flag("bandwidth, maxband, multiband, pesp or delay.")] = "bandwidth",
    output: Output = None,
    plan: Plan = None,
    step: Annotated[float | None, _flag("Offset resolution; 0 for none.", "SECONDS")] = None,
    sequences: Annotated[bool, _flag("Choose lead or lag too.", name="--sequences")] = False,
    cycles: Annotated[str | None, _flag("Choose the cycle too.", "LOW,HIGH[,STEP]")] = None,
    divide: Annotated[bool, _flag("Divide where no band is useful.", name="--divide")] = False,
    queue: Annotated[float, _flag("Queue clearance before the band.", "SECONDS")] = 0.0,
    ratio: Annotated[str | None, _flag("Bands in this proportion.", "OUT,IN")] = None,
    platoons: Annotated[str | None, _flag("Bands by platoon length, in cycles.", "OUT,IN")] = None,
    by_volume: Annotated[bool, _flag("Weigh by the counts.", name="--by-volume")] = False,
    speed_tolerance: Annotated[float, _flag("How far link speeds may vary.", "PERCENT")] = 0.0,
    priority: Annotated[float, _flag("pesp: the first seconds of green.", "SECONDS")] = 0.0,
    weights: Annotated[str | None, _flag("pesp: by default 1,0.", "WHOLE,PRIORITY")] = None,
    green_wave: Annotated[str | None, _flag("pesp: force one this way.", "out|in")] = None,
    solver: Annotated[str | None, _flag("pesp: by default cbc.", "cbc|chain|auto")] = None,
    keep_band: Annotated[bool, _flag("delay: keep the widest band.", name="--keep-band")] = False,
    seed: Annotated[int, _flag("delay: of the search.", "N")] = 0,
    time_limit: Annotated[float, _flag("For CBC and least delay.", "SECONDS")] = TIME_LIMIT,
    as_json: AsJson = False,
) -> None:
    """Find the best plan, and with -o save it."""
    from engine.optimize import cycle_range

    corridor = greenband.load(file)
    if method == "delay":
        _warn_of_compiling(with_search=True)
    with in_file(file):
        proposal = greenband.optimize(
            corridor,
            method,
            plan=plan,
            step=step,
            sequences=sequences,
            cycles=cycle_range(*_numbers(cycles, "--cycles", most=3)) if cycles else (),
            divide=divide,
            queue=queue,
            ratio=_pair(ratio, "--ratio"),
            platoons=_pair(platoons, "--platoons"),
            by_volume=by_volume,
            speed_tolerance=speed_tolerance / 100,
            priority=priority,
            weights=_pair(weights, "--weights"),
            green_wave=green_wave,
            solver=solver,
            keep_band=keep_band,
            seed=seed,
            time_limit=time_limit,
        )
    if output is not None:
        greenband.save(proposal.corridor, output)
    _warn(*proposal.notes)
    keys = ("objective", "bound", "proved_optimal", "solve_seconds", "notes")
    _report_bands(proposal.corridor, plan, as_json, {key: getattr(proposal, key) for key in keys})
    if not as_json:
        print(f"Objective {proposal.objective:.2f} {'veh·h/h' if method == 'delay' else 's'}.")
        print(proposal.verdict)
        print(f"Wrote {output}" if output else "Nothing was saved; add -o OUT to keep this plan.")


@app.command()
def simulate(
    file: File,
    engine: Annotated[str, _flag("The simulator.", "ctm|sumo")] = "ctm",
    minutes: Annotated[float, _flag("Measured after a warm-up.", "N")] = 15.0,
    seeds: Annotated[int | None, _flag("sumo: how many runs; by default 5.", "N")] = None,
    plan: Plan = None,
    as_json: AsJson = False,
) -> None:
    """Simulate a plan's delay, stops and queues."""
    corridor = greenband.load(file)
    if engine == "ctm":
        _warn_of_compiling(with_search=False)
    with in_file(file):
        result = greenband.simulate(corridor, engine, plan=plan, minutes=minutes, seeds=seeds)
    _warn(*result.warnings)
    if as_json:
        _print_json(result.as_dict())
    else:
        from greenband import tables

        tables.print_simulated(corridor, result)


@app.command()
def export(
    file: File,
    output: Annotated[Path, typer.Option("--output", "-o", help=".csv, .pdf, .svg or .png")],
    plan: Plan = None,
    kind: Annotated[str | None, _flag("sumo writes a scenario folder.", "sumo", "--format")] = None,
    paper: Annotated[str | None, typer.Option(help="letter or a4; by default by units.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a timing sheet, the diagram or a SUMO scenario."""
    corridor = greenband.load(file)
    _require_apart(file, output)
    with in_file(file):
        require(
            kind in (None, "sumo"),
            f"must be sumo, not '{kind}'; OUT's ending gives the others",
            "--format",
        )
        if kind == "sumo":
            greenband.export_sumo(corridor, output, plan=plan)
        else:
            greenband.export(corridor, output, plan=plan, paper=paper)
    _warn(*greenband.bands(corridor, plan=plan).warnings)
    _report_written(output, as_json, {"plan": corridor.plan(plan).name})


_COMMANDS = ["edit", "import", "bands", "optimize", "simulate", "export"]


def _numbers(text: str, flag: str, most: int = 2) -> list[float]:
    with suppress(ValueError):
        if 2 <= len(numbers := [float(part) for part in text.replace(":", ",").split(",")]) <= most:
            return numbers
    raise GreenbandError(f"must be two numbers with a comma, not '{text}'", field=flag)


def _pair(text: str | None, flag: str) -> tuple[float, float] | None:
    if text is None:
        return None
    first, second = _numbers(text, flag)
    return first, second


def _warn_of_compiling(with_search: bool) -> None:
    from engine.compiling import is_compiled

    if not is_compiled(with_search):
        _warn("Compiling the traffic model. This happens once.")


def _require_apart(source: Path, output: Path) -> None:
    if output.exists() and source.exists() and output.samefile(source):
        raise GreenbandError("is the file being read; choose another name", file=output)


def _report_bands(
    corridor: "greenband.Corridor", plan: str | None, as_json: bool, more: dict[str, Any]
) -> None:
    result = greenband.bands(corridor, plan=plan)
    _warn(*result.warnings)
    if as_json:
        _print_json(result.as_dict() | more)
    else:
        from greenband import tables

        tables.print_bands(corridor, result)


def _report_written(output: Path, as_json: bool, facts: dict[str, Any]) -> None:
    if as_json:
        _print_json({"output": str(output)} | facts)
    else:
        print(f"Wrote {output}")


def _print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, allow_nan=False))


def _warn(*messages: object) -> None:
    for message in messages:
        print(f"note: {printable(str(message))}", file=sys.stderr)


def _refuse_misspelt_command(arguments: list[str]) -> None:
    word = arguments[1] if arguments[0] == "edit" and len(arguments) > 1 else ""
    if word.isalpha() and not Path(word).exists():
        raise GreenbandError(f"'{word}' is no file and no command. {suggestion(word, _COMMANDS)}")


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    if arguments == ["--version"]:
        print(f"greenband {greenband.__version__}")
        return
    if not arguments or arguments[0] not in (*_COMMANDS, "-h", "--help"):
        arguments = ["edit", *arguments]
    try:
        _refuse_misspelt_command(arguments)
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _warn(message)
            app(arguments, prog_name="greenband")
    except GreenbandError as error:
        lines = map(printable, str(error).split("\n"))
        print("error:", "\n".join(lines), file=sys.stderr)
        sys.exit(2)
