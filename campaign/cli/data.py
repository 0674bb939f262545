"""`data`: the public benchmark sets, and generated instances."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(
    help="Get the public benchmark sets, or generate instances.",
    no_args_is_help=True,
    rich_markup_mode=None,
    epilog="Example: splitlab data download solomon",
)

SetName = Annotated[str, typer.Argument(metavar="SET", help="solomon or sdvrp.")]


@app.command("list", epilog="Example: splitlab data list")
def list_sets() -> None:
    """Show each set of instances, and whether it is at hand."""
    from campaign.cli.tables import print_table
    from campaign.datasets.catalogue import PUBLIC, SHIPPED, files_of

    rows = [(name, len(files_of(name)), "ready", "SplitLab", str(folder)) for name, folder in SHIPPED.items()]
    for name, dataset in PUBLIC.items():
        files, missing = len(dataset.checksums), len(dataset.missing())
        state = "absent" if missing == files else f"{missing} missing" if missing else "ready"
        rows.append((name, files, state, dataset.credit, str(dataset.folder)))
    print_table(("set", "files", "state", "credit", "folder"), rows)


@app.command(epilog="Example: splitlab data download solomon")
def download(
    name: SetName,
    mirror: Annotated[str | None, typer.Option(metavar="URL", help="Another address of the set's folder.")] = None,
) -> None:
    """Fetch a public set into your cache, and verify its checksums."""
    from campaign.datasets import catalogue, fetching

    fetching.download(catalogue.public_set(name), mirror)
    _print_ready(name)


@app.command(epilog="Example: splitlab data add solomon Downloads/solomon.zip")
def add(
    name: SetName, path: Annotated[Path, typer.Argument(help="A folder or zip file with the set's files.")]
) -> None:
    """Copy a public set into your cache, and verify its checksums."""
    from campaign.datasets import catalogue, fetching

    fetching.add(catalogue.public_set(name), path)
    _print_ready(name)


@app.command(epilog="Example: splitlab data generate --layout clustered --customers 200 --count 5 --out instances")
def generate(
    layout: Annotated[str, typer.Option(metavar="L", help="random, clustered or mixed.")] = "random",
    customers: Annotated[int, typer.Option(metavar="N")] = 25,
    seed: Annotated[int, typer.Option(metavar="N", help="The first instance's seed.")] = 1,
    count: Annotated[int, typer.Option(metavar="N", min=1, max=100_000, help="One instance for each seed.")] = 1,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the files.")] = Path(),
) -> None:
    """Write seeded instances in Solomon's format."""
    from campaign.datasets.generating import write_generated

    for each in range(seed, seed + count):
        print(write_generated(layout, customers, each, out))


def _print_ready(name: str) -> None:
    from campaign.datasets.catalogue import public_set

    dataset = public_set(name)
    print(f"All {len(dataset.checksums)} files of {dataset.name} ({dataset.credit}) are verified, in {dataset.folder}.")
    print(f"Use them with: splitlab run --instances {dataset.name}")
