"""The commands that open, import and export."""

from pathlib import Path
from typing import Annotated

import typer

import greenband
from engine.errors import GreenbandError, in_file, require
from greenband.cli.common import (
    AsJson,
    File,
    Output,
    Plan,
    app,
    flag,
    print_json,
    report_written,
    require_apart,
    warn,
)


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
            print_json({"corridors": [{"name": s.name, "nodes": s.nodes} for s in streets]})
        else:
            tables.print_streets(streets)
        return
    if output is None:
        raise GreenbandError("say where to write the corridor with -o OUT")
    require_apart(utdf, output)
    listed = nodes.replace(",", " ").split() if nodes else None
    imported = greenband.import_utdf(utdf, nodes=listed, street=street or None)
    corridor = change_plan(imported.corridor, None, name=plan) if plan else imported.corridor
    greenband.save(corridor, output)
    warn(*imported.notes, *greenband.bands(corridor).warnings)
    ids = [signal.id for signal in corridor.signals]
    facts = {"name": corridor.name, "nodes": ids, "notes": imported.notes}
    report_written(output, as_json, facts)


@app.command()
def export(
    file: File,
    output: Annotated[Path, typer.Option("--output", "-o", help=".csv, .pdf, .svg or .png")],
    plan: Plan = None,
    kind: Annotated[str | None, flag("sumo writes a scenario folder.", "sumo", "--format")] = None,
    paper: Annotated[str | None, typer.Option(help="letter or a4; by default by units.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a timing sheet, the diagram or a SUMO scenario."""
    corridor = greenband.load(file)
    require_apart(file, output)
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
    warn(*greenband.bands(corridor, plan=plan).warnings)
    report_written(output, as_json, {"plan": corridor.plan(plan).name})
