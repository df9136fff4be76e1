"""Making a run's summary: the totals, where all that was read has gone, and which months stand out."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from gridemis.core.categories import reported_as
from gridemis.core.errors import listing
from gridemis.core.periods import Span, describe_spans
from gridemis.inputs.fuel import UNASSIGNED
from gridemis.model.factor import Driver, Emission, amount
from gridemis.model.fires import Note
from gridemis.pipeline.execution.execute import Execution
from gridemis.pipeline.execution.tasks import MonthReport, SpanReport
from gridemis.pipeline.flags import burns, flags_of
from gridemis.pipeline.job import Domain
from gridemis.pipeline.planning.plan import Plan
from gridemis.pipeline.plausibility import is_more_than_a_day
from gridemis.pipeline.summary import RunSummary

_KG_PER_TG, _M2_PER_MHA = 1e9, 1e10


def summary_of_a_repeat(execution: Execution) -> RunSummary:
    """What the same run would say if it were made again, with nothing to do."""
    plan = execution.plan
    summary = _outline(plan, dry_run=False)
    summary.up_to_date = [name for target in plan.targets for name in target.files.names]
    _add_totals(summary, plan)
    _add_notes(summary, execution)
    return summary


def summarise(execution: Execution, dry_run: bool) -> RunSummary:
    plan, job = execution.plan, execution.plan.job
    summary = _outline(plan, dry_run)
    summary.written = {name: target.reason for target in plan.work for name in target.files.names}
    summary.up_to_date = [name for target in plan.targets if not target.reason for name in target.files.names]
    summary.no_longer_made += plan.config.retired
    summary.warnings += plan.config.warnings
    if dry_run:
        return summary
    _add_totals(summary, plan)
    # Every nest reads the same input, so one tells of it.
    reports = next(iter(execution.reports.values()), [])
    _add_notes(summary, execution)
    read = _spans_asked_for(plan, reports)
    fingerprints = {Span.parse(text): fingerprint for text, fingerprint in plan.manifest.fingerprints.items()}
    months_may_be_alike = bool(job.series.settings.seasons) or job.series.scan.has_points
    summary.flags = flags_of(read, fingerprints, months_may_be_alike)
    in_first_domain = _spans_asked_for(plan, execution.reports.get(job.domains[0].name, []))
    _add_outside(summary, job.selection.emissions, in_first_domain)
    _add_burned_area(summary, [report for report in reports if Span(report.month) in read])
    _add_organic_gases(summary, job.selection.organics, in_first_domain)
    summary.notes += job.format.advice() if summary.written else []
    return summary


def _add_notes(summary: RunSummary, execution: Execution) -> None:
    """What came to light only as the months were read and written."""
    reports = next(iter(execution.reports.values()), [])
    notes = [note for report in reports for note in report.notes] + execution.notes
    summary.warnings = list(dict.fromkeys(summary.warnings + note_lines(notes) + _empty_regions(notes)))


def note_lines(notes: Iterable[Note]) -> list[str]:
    tg_touched: dict[tuple[str, str], float] = {}
    for text, kg, substance, region_has_fires in notes:
        if region_has_fires is not None:
            continue
        tg_touched[text, substance] = tg_touched.get((text, substance), 0) + kg / _KG_PER_TG
    return [
        f"{text}: {tg:.4g} Tg of {substance}." if tg else f"{text}." for (text, substance), tg in tg_touched.items()
    ]


def _empty_regions(notes: list[Note]) -> list[str]:
    """A rule that acts on nothing may have a wrong sign in its box, or a wrong mask."""
    with_fires = {note.text for note in notes if note.region_has_fires}
    empty = sorted({note.text for note in notes if note.region_has_fires is False} - with_fires)
    if not empty:
        return []
    return [f"A scale rule acts on nothing in this run, since none of its fires lie in {listing(empty)}. Check it."]


def _outline(plan: Plan, dry_run: bool) -> RunSummary:
    job = plan.job
    summary = RunSummary(job.directory, describe_spans(job.spans), dry_run, {}, [], list(plan.review.no_longer_made))
    summary.out_of_date = dict(plan.review.out_of_date)
    summary.readings = {source: reading.describe() for source, reading in job.series.readings(job.spans).items()}
    for month in dict.fromkeys(span.month for span in job.spans):
        summary.readings |= {field.label: field.reading.describe() for field in job.loaders.gridded_values(month)}
    if job.series.scan.fires_within:
        summary.notes.append(f"The listed fires lie within {job.series.scan.fires_within}.")
    warnings = [
        *job.document.warnings,
        *job.series.scan.warnings,
        *job.series.opener.warnings,
        *job.selection.warnings,
        *job.warnings,
        *plan.warnings,
    ]
    summary.warnings = list(dict.fromkeys(warnings + plan.review.warnings))
    return summary


def _add_totals(summary: RunSummary, plan: Plan) -> None:
    job, asked = plan.job, set(map(str, plan.job.spans))
    for target in plan.targets:
        if target.domain is not job.domains[0]:
            continue
        record = plan.manifest.outputs[target.files.name]
        for species in (emission.species for emission in target.files.emissions):
            total = sum(total for span, total in record.species[species.name].totals.items() if span in asked)
            summary.totals[species.name] = summary.totals.get(species.name, 0) + species.total(total)
            summary.units[species.name] = species.total_units
            summary.mass_basis[species.name] = species.mass_basis
    summary.dry_matter_tg = _by_category((plan.survey.fingerprint(span).dry_matter for span in job.spans), _KG_PER_TG)
    published = job.series.beside_published({span.month: plan.survey.fingerprint(span).read_kg for span in job.spans})
    if all(is_more_than_a_day(plan.survey.fingerprint(span)) for span in job.spans):
        summary.warnings = [text for text in summary.warnings if text not in job.series.scan.may_be_one_day]
    summary.notes += published.notes
    summary.warnings += published.warnings
    if not any(summary.totals.values()) and any(burns(plan.survey.fingerprint(span)) for span in job.spans):
        summary.warnings.append(
            f"Every total of {summary.period} is zero, although the input has fires. Check that they lie in the "
            f"output grid ({job.domains[0].regridder.window}), and that no factor or scale rule removes them."
        )
    if len(job.domains) > 1:
        summary.notes.append(f"The totals are those of {job.domains[0].name}.")
    for nest in job.domains[1:]:
        if any(summary.totals.values()) and not _emits(plan, nest, asked):
            summary.warnings.append(
                f"Every total of {summary.period} is zero in {nest.name}. If there should be fires in it, check its "
                f"grid ({nest.regridder.window})."
            )


def _emits(plan: Plan, domain: Domain, spans: Collection[str]) -> bool:
    records = [plan.manifest.outputs[target.files.name] for target in plan.targets if target.domain is domain]
    entries = [entry for record in records for entry in record.species.values()]
    return any(total and span in spans for entry in entries for span, total in entry.totals.items())


def _by_category(parts: Iterable[Mapping[str, float]], unit: float) -> dict[str, float]:
    total: dict[str, float] = {}
    for part in parts:
        for name, value in part.items():
            total[reported_as(name)] = total.get(reported_as(name), 0) + value / unit
    return total


def _spans_asked_for(plan: Plan, reports: Sequence[MonthReport]) -> dict[Span, SpanReport]:
    asked = set(plan.job.spans)
    return {span: report for month in reports for span, report in month.spans.items() if span in asked}


def _add_outside(summary: RunSummary, emissions: Sequence[Emission], reports: Mapping[Span, SpanReport]) -> None:
    if not any(kg for report in reports.values() for kg in report.outside.values()):
        return
    for emission in emissions:
        lost = sum(amount(emission.coefficients(span.month), report.outside) for span, report in reports.items())
        summary.outside_window[emission.species.name] = emission.species.total(lost)
    whole = outside = 0.0
    for report in reports.values():
        for category, kg in report.fingerprint.dry_matter.items():
            whole += kg
            outside += report.outside.get(Driver(category), 0)
    where = f"Outside the output grid, in {describe_spans(reports)}"
    if whole:
        summary.outside_window["DM"] = outside / _KG_PER_TG
        summary.notes.append(f"{where}: {outside / _KG_PER_TG:.4g} Tg of dry matter, {outside / whole:.1%} of all.")
    else:
        name = "CO" if "CO" in summary.outside_window else emissions[0].species.name
        summary.notes.append(f"{where}: {summary.outside_window[name]:.4g} {summary.units[name]} of {name}.")


def _add_burned_area(summary: RunSummary, reports: Sequence[MonthReport]) -> None:
    area = summary.burned_area_mha = _by_category((report.burned_area for report in reports), _M2_PER_MHA)
    if not area:
        return
    months = describe_spans(Span(report.month) for report in reports)
    parts = ", ".join(f"{name} {mha:.2f}" for name, mha in area.items())
    summary.notes.append(f"Burned area in {months}: {sum(area.values()):.2f} Mha ({parts}).")
    if area.get(UNASSIGNED):
        summary.warnings.append(f"{area[UNASSIGNED]:.4g} Mha are of a class that is in no category, and emit nothing.")


def _add_organic_gases(
    summary: RunSummary, organics: Mapping[str, Emission], reports: Mapping[Span, SpanReport]
) -> None:
    if not (organics and reports):
        return
    tg = summary.organic_gases_tg
    for key, emission in organics.items():
        kg = sum(amount(emission.coefficients(span.month), report.inside) for span, report in reports.items())
        tg[key] = kg / _KG_PER_TG
    if sum(tg.values()):
        names = organics["left_out"].species.name
        summary.notes.append(
            f"The mechanism leaves out {tg['left_out']:.4g} Tg of organic gases in {describe_spans(reports)}, "
            f"{tg['left_out'] / sum(tg.values()):.1%} of those that the factors name"
            + (f": {names}." if names else ".")
        )
