"""The commands that read an output directory's totals."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from gridemis.cli import display
from gridemis.cli.options import PATH, REGIONS, SPECIES, data_formats, period_option, save
from gridemis.core.errors import InputError

_DOMAIN = click.option("--domain", metavar="NAME", help="One of several nests, such as d02; by default the first.")
_METHOD = click.option("--method", "with_method", is_flag=True, help="Say how the intervals were found.")
_READ_AS = click.option(
    "--read-as",
    multiple=True,
    metavar="KEY=VALUE",
    help="How to read a gridded posterior, such as time_stamps=end; may be repeated.",
)


@click.command(short_help="Sum the emissions, with their uncertainty.")
@click.argument("outdir", type=PATH)
@click.option("--by", multiple=True, metavar="WHAT", help="category, region, year, month or day, as in region,month.")
@SPECIES
@period_option("Only this period")
@REGIONS
@_DOMAIN
@_METHOD
@data_formats
def totals(outdir: Path, domain: str | None, with_method: bool, as_json: bool, as_csv: bool, **options: Any) -> None:
    """Totals of OUTDIR with their uncertainty. The species DM is the dry matter."""
    from gridemis.analysis.directory import OutputDirectory
    from gridemis.analysis.sums import uncertainty_settings
    from gridemis.analysis.totals import totals_of
    from gridemis.analysis.uncertainty import assumptions
    from gridemis.cli import results

    with display.warnings_shown():
        outputs = OutputDirectory(outdir, domain)
        rows = totals_of(outputs, **options)
    if as_json or as_csv:
        display.data([asdict(row) for row in rows], "json" if as_json else "csv")
        return
    if not rows:
        raise InputError(f"{outdir} holds nothing for that period and those regions. Choose others.")
    results.show_totals(rows, with_causes=with_method)
    if with_method:
        results.show_method(assumptions(uncertainty_settings(outputs)))
    else:
        click.echo("\n--method says how the intervals were found.")


@click.command(short_help="Set the totals beside published ones, or other runs.")
@click.argument("outdirs", nargs=-1, required=True, type=PATH, metavar="OUTDIR...")
@click.option("--report", type=PATH, metavar="DIR", help="Write index.html, the figures and the CSV files here.")
@click.option(
    "--reference",
    "references",
    multiple=True,
    default=["bundled"],
    metavar="FILE",
    help="A table of totals, a gridded posterior, or bundled (the default); may be repeated.",
)
@_READ_AS
@REGIONS
@click.option(
    "--species",
    "-s",
    multiple=True,
    metavar="NAME",
    help="The species that the report maps and charts, such as CO,CH4. All species are still compared.",
)
@_DOMAIN
@click.option(
    "--all", "everything", is_flag=True, help="Also show bundled references for other periods, regions or categories."
)
@_METHOD
@data_formats
def compare(
    outdirs: tuple[Path, ...],
    report: Path | None,
    references: tuple[str, ...],
    read_as: tuple[str, ...],
    everything: bool,
    with_method: bool,
    as_json: bool,
    as_csv: bool,
    **options: Any,
) -> None:
    """Set the totals of each OUTDIR beside reference totals, such as those of inverse models.

    With several directories, the report also shows how each differs from the first.
    """
    from gridemis.analysis.comparison import compared_directories
    from gridemis.analysis.matching import VERDICT_METHOD
    from gridemis.analysis.sums import uncertainty_settings
    from gridemis.analysis.uncertainty import assumptions
    from gridemis.cli import results

    sources = _with_keys(references, read_as)
    with display.warnings_shown():
        if report is None:
            compared, page = compared_directories(outdirs, sources, **options), None
        else:
            from gridemis.report.compare import compare as compare_with_figures

            comparison = compare_with_figures(outdirs, report=report, references=sources, **options)
            compared, page = comparison.directories, comparison.report
    if as_json or as_csv:
        display.data([row for result in compared for row in result.rows()], "json" if as_json else "csv")
        return
    for result in compared:
        results.show_comparison(result, everything)
        if with_method:
            results.show_method([*VERDICT_METHOD, *assumptions(uncertainty_settings(result.outputs))])
            results.show_sources(result.shown + result.not_shown if everything else result.shown)
        click.echo()
    if options["species"] and not page and not compared[0].posteriors:
        click.echo("--species chooses the figures of a report. All species are compared.")
    if not with_method:
        click.echo("--method explains the verdicts and the intervals.")
    click.echo(f"The report is {page}" if page else "For figures, add --report DIR.")


@click.command(short_help="Derive scale factors that meet reference totals.")
@click.argument("outdir", type=PATH)
@click.option("--reference", required=True, metavar="FILE", help="A table of totals, or a gridded posterior.")
@_READ_AS
@click.option(
    "--species", "-s", default="CO", show_default=True, metavar="NAME", help="The species that is to meet the totals."
)
@REGIONS
@click.option("--by", type=click.Choice(["year", "month"]), help="A posterior gives a factor for each of these.")
@_DOMAIN
@click.option("--output", "-o", type=PATH, help="The file to write; by default it is printed.")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
def scale(
    outdir: Path, reference: str, read_as: tuple[str, ...], output: Path | None, force: bool, **options: Any
) -> None:
    """Derive scale factors that bring a species in OUTDIR to reference totals."""
    from gridemis.analysis.fitting import derive_scale
    from gridemis.analysis.rules import check_not_applied, scale_file

    if output:
        check_not_applied(outdir, output)
    with display.warnings_shown():
        rules = derive_scale(outdir, _with_keys([reference], read_as)[0], **options)
    if output is None:
        click.echo(scale_file(rules))
        return
    save(output, scale_file(rules), force)
    factors = [rule["factor"] for rule in rules]
    extremes = " to ".join(dict.fromkeys([f"{min(factors):.4g}", f"{max(factors):.4g}"]))
    click.echo(f"Wrote {len(rules)} rule(s) to {output}. Add its path to the recipe's scale list. Factors: {extremes}.")


def _with_keys(references: Sequence[str], read_as: Sequence[str]) -> list[Any]:
    """The references, of which each gridded posterior has the keys of --read-as."""
    from gridemis.analysis.sources import posterior_keys

    if not read_as:
        return list(references)
    keys: dict[str, Any] = {}
    for setting in read_as:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--read-as {setting} has no value. Write it like time_stamps=end.")
        section, dot, inner_key = key.strip().partition(".")
        keys[section] = keys.get(section, {}) | {inner_key: value.strip()} if dot else value.strip()
    posteriors = [posterior_keys(reference) for reference in references]
    if not any(posteriors):
        raise InputError("--read-as is for a gridded posterior, and no --reference is one. Leave it out.")
    return [own | keys if own else reference for reference, own in zip(references, posteriors, strict=True)]
