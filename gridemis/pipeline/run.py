"""Running a recipe."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gridemis.core.errors import InputError, RunError
from gridemis.core.periods import Period
from gridemis.pipeline.accounts import summarise, summary_of_a_repeat
from gridemis.pipeline.execution.execute import Execution, Progress
from gridemis.pipeline.execution.scheduler import Scheduler, schedulers
from gridemis.pipeline.job import Job
from gridemis.pipeline.opening import open_input
from gridemis.pipeline.planning.last_run import Request
from gridemis.pipeline.planning.plan import make_plan
from gridemis.pipeline.planning.survey import InputSurvey
from gridemis.pipeline.summary import RunSummary
from gridemis.recipe import Recipe, RecipeSource, document_of
from gridemis.store import publishing
from gridemis.store.lock import locked
from gridemis.store.manifest import NAME as MANIFEST_NAME
from gridemis.store.manifest import Manifest, NewerManifest
from gridemis.text.dates import period_of
from gridemis.text.documents import Document


def run(
    recipe: RecipeSource,
    *,
    period: Any = None,
    force: bool = False,
    dry_run: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Any = None,
    progress: Progress | None = None,
) -> RunSummary:
    """Write the outputs of a recipe that are missing or out of date.

    The work runs on this machine's cores, unless `workers`, `scheduler` or `client` is given.

    Args:
        recipe: The path of a YAML file, or a dict of the same keys, in which objects may stand for files.
        period: It replaces the recipe's, and is text such as "2015-07/2015-10", a slice, a date or two dates.
        force: Write every file again, even if it is up to date.
        dry_run: Only say what would be written, and why.
        workers: The number of processes to start.
        scheduler: The address of a Dask cluster's scheduler.
        client: A `distributed.Client`.
        progress: It is called with the steps done, the steps in all, and the months being worked on.

    Raises:
        InputError: The recipe or an input is at fault.
        BusyError: Another run holds the directory.
        RunError: A file cannot be written, or does not keep its mass.
    """
    start, document = time.perf_counter(), document_of(recipe)
    is_a_file = not isinstance(recipe, Mapping)
    with document.blamed(), schedulers(workers, scheduler, client, may_fork=is_a_file) as started:
        settings = Recipe.read(document)
        asked = (settings.period or Period()) if period is None or period == "" else period_of(period, days=True)
        this_run = _Run(document, settings, asked, force, dry_run, started, is_remote=bool(scheduler or client))
        with _write_errors(this_run.directory), this_run.resources:
            summary = this_run.carry_out(progress or (lambda *_: None))
    summary.seconds = time.perf_counter() - start
    return summary


@dataclass
class _Run:
    document: Document
    recipe: Recipe
    period: Period
    force: bool
    dry_run: bool
    scheduler: Callable[[], Scheduler]
    is_remote: bool  # its workers may be on other machines
    resources: ExitStack = field(default_factory=ExitStack)
    warnings: list[str] = field(default_factory=list)

    @property
    def directory(self) -> Path:
        return self.recipe.output.directory.path

    def carry_out(self, progress: Progress) -> RunSummary:
        request = Request.of(self.document, self.recipe, self.period)
        # A new directory is made only once the recipe has proved sound.
        manifest = self._enter_directory() if (self.directory / MANIFEST_NAME).exists() else None
        if manifest and not (self.force or self.dry_run) and (same := request.repeated(manifest, self.directory)):
            publishing.publish(self.directory, [], manifest)
            return same
        series = self.resources.enter_context(closing(open_input(self.recipe, self.recipe.input, self._scratch())))
        job = Job.of(self.document, self.recipe, series, self.period)
        manifest = manifest or self._enter_directory()
        plan = make_plan(InputSurvey(job, manifest, self.scheduler, request.stats, self.force))
        execution = Execution(plan)
        if not self.dry_run:
            execution.write(progress)
            current = {*request.stats, *plan.survey.checksum_keys}
            manifest.inputs = {key: checksum for key, checksum in sorted(manifest.inputs.items()) if key in current}
            manifest.last_run = request.remembered(summary_of_a_repeat(execution))
            execution.publish()
        summary = summarise(execution, self.dry_run)
        summary.warnings += self.warnings
        return summary

    def _scratch(self) -> Path | None:
        """Where a reader may keep temporary files, if the system's own folder would not be seen by every worker."""
        if not self.is_remote:
            return None
        self.directory.mkdir(parents=True, exist_ok=True)
        return self.directory

    def _enter_directory(self) -> Manifest:
        """Lock it, unless nothing is to be written, and read its manifest."""
        if not self.dry_run:
            self.resources.enter_context(locked(self.directory))
            self.resources.enter_context(publishing.staging(self.directory))
        try:
            return Manifest.read(self.directory)
        except NewerManifest:
            raise
        except InputError:
            if (self.directory / MANIFEST_NAME).exists():
                self.warnings.append("The manifest is damaged, so it and the outputs are made again.")
            return Manifest()


@contextmanager
def _write_errors(directory: Path) -> Iterator[None]:
    if directory.exists() and not directory.is_dir():
        raise InputError(f"{directory} is a file. Choose another directory.", ("output", "directory"))
    try:
        yield
    except OSError as error:
        raise RunError(
            f"{directory} cannot be written: {error.strerror or error}. Check its permissions and the disk's space, "
            "and run again. Earlier outputs are as they were."
        ) from error
