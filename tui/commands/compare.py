"""`muapt compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.wording import counted
from .output import echo, echo_json, echo_table, warn
from .parameters import AS_JSON, argument, flag, switch

if TYPE_CHECKING:
    from ...engine.analysis.accuracy.comparison import Comparison
    from ...engine.readers.annotations.annotation import Annotation

SHOWN_DISAGREEMENTS = 20  # so that the units stay on the screen


def compare(
    a: Path = argument("A"),
    b: Path = argument("B"),
    as_json: bool = AS_JSON,
    everything: bool = switch("--all", "List every disagreement."),
    two_electrodes: bool = switch(
        "--two-electrodes", "A and B are simultaneous records with their own clocks."
    ),
    reference: str | None = flag(
        "--reference",
        "CHANNEL[,CHANNEL]",
        "Align two electrodes by the waveform in this channel of A, and of B.",
    ),
) -> None:
    """Show where two decompositions agree and differ.

    Each is a session, or an annotation file: .eaf, .ann, or CSV with the columns time_s and unit.
    A is the reference: a firing that only A has is missed, and one that only B has is extra.

    Sessions or recordings of two electrodes are aligned, and compared on the units that both see.
    """
    from ...engine.analysis.accuracy import comparison
    from ...engine.session.comparing import read_firings
    from . import compare_electrodes as electrodes

    two_electrodes = (
        two_electrodes
        or reference is not None
        or (all(map(electrodes.is_recording, (a, b))) and not a.samefile(b))
    )
    paths = (electrodes.session_of(a), electrodes.session_of(b)) if two_electrodes else (a, b)
    side_a, side_b = map(read_firings, paths)
    warn(side_a.warnings + side_b.warnings)
    found = comparison.compare(side_a.firings, side_b.firings)
    facts = _facts(found, side_a, side_b)
    unrelated = not found.pairs and found.only_a and found.only_b
    if two_electrodes or (unrelated and electrodes.of_different_recordings(a, b)):
        test = electrodes.align(paths, side_a.firings, side_b.firings, reference)
        if test:
            facts = _facts(test.comparison, side_a, side_b) | {"agreement": test.agreement}
        facts["two_source"] = electrodes.verdict_facts(test, reference)
    for key, path, side in (("a", a, side_a), ("b", b, side_b)):
        facts[key] = {"path": str(path), "units": len(side.labels), "firings": len(side.firings)}
    if as_json:
        echo_json(facts)
    elif "two_source" in facts and not facts["two_source"]["common_units"]:
        electrodes.echo_verdict(facts["two_source"])
    else:
        _echo_units(facts)
        if "two_source" in facts:
            electrodes.echo_verdict(facts["two_source"])
        else:
            _echo_totals(facts)
        _echo_disagreements(facts["disagreements"], None if everything else SHOWN_DISAGREEMENTS)


def _facts(found: "Comparison", a: "Annotation", b: "Annotation") -> dict[str, Any]:
    def labelled(fields: dict[str, Any]) -> dict[str, Any]:
        unit_a, unit_b = a.labels.get(fields["unit_a"]), b.labels.get(fields["unit_b"])
        return fields | {"unit_a": unit_a, "unit_b": unit_b}

    ignored = a.unscored & found.only_a.keys()
    only_a = {unit: count for unit, count in found.only_a.items() if unit not in ignored}
    listed = [d for d in found.disagreements if d.kind != "missed" or d.unit_a not in ignored]
    return {
        "agreement": found.agreement(ignoring=a.unscored),
        "unscored": [a.labels[unit] for unit in sorted(a.unscored)],
        "pairs": [labelled(vars(pair)) | {"agreement": pair.agreement} for pair in found.pairs],
        "only_a": [{"unit": a.labels[unit], "firings": n} for unit, n in only_a.items()],
        "only_b": [{"unit": b.labels[unit], "firings": n} for unit, n in found.only_b.items()],
        "disagreements": [labelled(vars(each)) for each in listed],
    }


def _echo_units(facts: dict[str, Any]) -> None:
    for key in "ab":
        side = facts[key]
        counts = f"{counted(side['units'], 'unit')}, {counted(side['firings'], 'firing')}"
        echo(f"{key.upper()}: {side['path']}: {counts}")
    echo("A is the reference: missed firings are only in A, and extra ones only in B.")
    rows: list[tuple[object, ...]] = [("A", "B", "agreement", "hits", "missed", "extra", "lag")]
    for pair in facts["pairs"]:
        firings = pair["hits"], pair["missed"], pair["extra"]
        lag = f"{1000 * pair['lag_s']:+z.2f} ms"
        rows.append((pair["unit_a"], pair["unit_b"], f"{pair['agreement']:.1%}", *firings, lag))
    rows += [(each["unit"], "-", "-", 0, each["firings"], 0, "") for each in facts["only_a"]]
    rows += [("-", each["unit"], "-", 0, 0, each["firings"], "") for each in facts["only_b"]]
    echo("")
    echo_table(rows)
    echo("")


def _echo_totals(facts: dict[str, Any]) -> None:
    agreement = "" if facts["agreement"] is None else f"{facts['agreement']:.1%} agreement; "
    echo(
        f"{agreement}{counted(len(facts['pairs']), 'unit')} paired, "
        f"{len(facts['only_a'])} only in A, {len(facts['only_b'])} only in B; "
        f"{counted(len(facts['disagreements']), 'disagreement')}"
    )
    if facts["unscored"]:
        echo(f"The agreement leaves out A's {counted(len(facts['unscored']), 'unscored unit')}.")
    if facts["only_a"] and facts["only_b"] and not facts["pairs"]:
        echo("Check that both are of one recording, with times in seconds from its start.")


def _echo_disagreements(disagreements: list[dict[str, Any]], limit: int | None) -> None:
    if not disagreements:
        return
    rows = [
        (f"{each['time_s']:.4f} s", each["kind"], each["unit_a"] or "-", each["unit_b"] or "-")
        for each in disagreements[:limit]
    ]
    echo("")
    echo_table([("time", "kind", "A", "B"), *rows])
    if len(rows) < len(disagreements):
        echo(f"and {len(disagreements) - len(rows):,} more, which --all lists")
