"""The page that generates headways, or measures their roughness."""

from app.base.web.charts import Chart, Trace
from app.base.web.languages import Language
from app.sags.headway import service
from app.sags.headway.schemas import MeasureOptions, SimulationInput, SimulationReply
from app.sags.heat_maps import heat_map
from app.sags.samples import sample_platoon
from app.sags.views import Outcome, Submission, axis_label, thinned

_MOST_DRAWN = 12


def generate_or_measure(given: Submission) -> Outcome:
    return _measure(given) if given.file or "measure" in given.form else _generate(given)


def _measure(given: Submission) -> Outcome:
    found = service.measure_file(given.file or sample_platoon(), given.options(MeasureOptions))
    axes = found.names, found.along, axis_label(found.axis, given.language)
    return Outcome(
        lambda: {
            "measured": found,
            "map": heat_map(given.language.say("Headways"), found.headways_s, *axes),
            "warnings": found.warnings,
        },
        lambda: service.measured_rows(found),
    )


def _generate(given: Submission) -> Outcome:
    settings = given.options(SimulationInput)
    run = service.simulate(settings)
    return Outcome(
        lambda: {"run": run, "charts": _charts(run, settings.dt_s, given.language), "warnings": []},
        lambda: service.simulated_rows(run, settings.dt_s),
    )


def _charts(run: SimulationReply, dt_s: float, language: Language) -> list[Chart]:
    say, vehicles = language.say, range(1, len(run.sd_s) + 1)
    times_s = thinned([dt_s * step for step in range(len(run.positions_m[0]))], 160)
    paths = [Trace("", times_s, thinned(row, 160)) for row in run.positions_m[:_MOST_DRAWN]]
    spreads = [
        Trace(say("Sampled"), vehicles, run.sd_s, "points"),
        Trace(say("Exact law"), vehicles, run.exact_sd_s, style="reference"),
    ]
    return [
        Chart(
            say("Time-space diagram of the first vehicles"),
            paths,
            say("Time, s"),
            say("Position, m"),
        ),
        Chart(say("Standard deviation of each headway"), spreads, say("Vehicle"), say("Seconds")),
    ]
