"""The page that decomposes headways."""

import numpy as np

from app.base.web.charts import Chart, Trace
from app.base.web.languages import Language
from app.sags.decomposition.schemas import CourseStudy
from app.sags.decomposition.service import component_rows, study_files
from app.sags.heat_maps import HeatMap, heat_map
from app.sags.measurements.measured import GridOptions
from app.sags.samples import sample_platoon
from app.sags.views import Outcome, Submission, axis_label, thinned


def decompose_courses(given: Submission) -> Outcome:
    studies = study_files(given.file or sample_platoon(), given.second, given.options(GridOptions))
    courses = [course for course in (studies, studies.second) if course]
    return Outcome(
        lambda: {
            "courses": courses,
            "chart": _profiles(courses, given.language),
            "maps": [_maps(course, given.language) for course in courses],
            "warnings": [warning for course in courses for warning in course.warnings],
        },
        lambda: component_rows(studies),
    )


def _profiles(courses: list[CourseStudy], language: Language) -> Chart:
    say, traces = language.say, []
    for number, (course, style) in enumerate(zip(courses, ("first", "second"), strict=False), 1):
        along, profile = thinned(course.along), np.array(thinned(course.position_profile_s))
        reach = 2 * np.array(thinned(course.position_profile_se_s))
        high, low = (profile + reach).tolist(), (profile - reach).tolist()
        traces += [
            Trace(say("Course %(number)s", number=number), along, profile.tolist(), style=style),
            Trace(say("± 2 standard errors"), along, high, "band", style, low=low),
        ]
    return Chart(
        say("Position profile"), traces, axis_label(courses[0].axis, language), say("Seconds")
    )


def _maps(course: CourseStudy, language: Language) -> list[HeatMap]:
    say, axes = language.say, (course.names, course.along, axis_label(course.axis, language))
    return [
        heat_map(say("Headways"), course.headways_s, *axes),
        heat_map(say("Trend"), course.trend or [], *axes),
        heat_map(say("Position part"), course.seasonal or [], *axes, around_zero=True),
        heat_map(say("Irregular part"), course.irregular or [], *axes, around_zero=True),
    ]
