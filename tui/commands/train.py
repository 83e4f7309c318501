"""`muapt train`."""

from pathlib import Path

from typer import Context

from .output import echo, echo_json, on_terminal
from .parameters import AS_JSON, ASCII, GRAPHICS, SESSION_PATH, GraphicsKind, flag
from .screens import preferences_of


def train(
    context: Context,
    level: int = flag("--level", "N", "From 1, two clear units, to 4, a crowded record.", 1),
    seed: int = flag("--seed", "N", "Each gives another record.", 1),
    session_path: Path | None = SESSION_PATH,
    as_json: bool = AS_JSON,
    graphics: GraphicsKind | None = GRAPHICS,
    ascii_only: bool = ASCII,
) -> None:
    """Practise on a simulated record, and be shown your errors.

    Decompose it in guided mode. The end of the scan, or V before it, brings the score and each
    error. The same level and seed resume the exercise, and --json only prints its score.
    """
    from ...engine.training import Exercise, explain, score_answers

    exercise = Exercise(level, seed)
    path = session_path or exercise.default_session
    playing = on_terminal() and not as_json
    if playing:
        from ..app import TrainingScreen, run_workbench

        preferences = preferences_of(context)  # a faulty file must leave no session behind
        with exercise.open(path) as session:
            run_workbench(session, preferences, TrainingScreen(session, exercise.truth))
    with exercise.read(path) as session:
        ours = session.decomposition
        finished = ours.scanned_s >= session.recording.duration_s
    if playing and not finished:
        echo(f"The exercise is saved in {path}. The same command resumes it.")
        return
    score, versus = score_answers(ours, exercise.truth)
    if not as_json:
        echo(str(score))
        return
    kinds = {"extra": "missed", "missed": "false", "reassigned": "misassigned"}
    errors = [
        {"time_s": each.time_s, "kind": kinds[each.kind], "explanation": explain(versus, each)}
        for each in versus.comparison.disagreements
    ]
    facts = {"level": level, "seed": seed, "session": str(path), "finished": finished}
    scored = {"accuracy": score.accuracy, **vars(score), "errors": errors}
    echo_json(facts | scored)
