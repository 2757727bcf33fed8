"""What a query needs and why, the model pruned to it, and the same answer sooner."""

import textwrap
import time
import warnings

import numpy as np

import pgmpy_requisite as rq

with warnings.catch_warnings():
    warnings.simplefilter("ignore", FutureWarning)  # pgmpy warns about its own imports
    from pgmpy.inference import VariableElimination


def show(label, text):
    """Print a labelled line, wrapped to fit a terminal."""
    print(
        textwrap.fill(str(text), 100, initial_indent=f"  {label:<21}", subsequent_indent=" " * 23)
    )


def names(nodes):
    """Return the first few names."""
    shown = sorted(nodes)
    more = f" and {len(shown) - 8} more" if len(shown) > 8 else ""
    return ", ".join(shown[:8]) + more or "none"


def likeliest(factor):
    """Return a posterior's likeliest states and their probabilities."""
    states = factor.state_names[factor.variables[0]]
    order = np.argsort(-factor.values, kind="stable")[:3]
    return ", ".join(f"{states[at]} {factor.values[at]:.6f}" for at in order)


def seconds_for(engine, targets, evidence):
    """Return the mean time of one query on each target."""
    start = time.perf_counter()
    for target in targets:
        engine.query([target], evidence, show_progress=False)
    return (time.perf_counter() - start) / len(targets)


def demonstrate(name, target, evidence, asked_about):
    """Run the main job on one example network."""
    model = rq.example_model(name)
    print(f"\n{name} ({len(model)} nodes): P({target} | {len(evidence)} findings)")

    sets = rq.requisite(model, target, evidence)
    show("requisite CPDs", names(sets.probability_nodes))
    show("requisite findings", names(sets.observations))
    show("ignored findings", names(sets.ignored_evidence))
    for node in asked_about:
        show("why", sets.explain(node))

    pruned = rq.prune(model, target, evidence, absorb_hidden=True)
    show(
        "pruned model",
        f"{len(pruned.model)} nodes, {len(pruned.placeholders)} of them placeholders; "
        f"{len(pruned.absorbed)} hidden nodes summed out",
    )

    pgmpy, ours = VariableElimination(model), rq.RequisiteInference(model)
    small = VariableElimination(pruned.model)
    answers = {
        "pgmpy, whole model": pgmpy.query([target], evidence),
        "pgmpy, pruned model": small.query([target], pruned.evidence),
        "RequisiteInference": ours.query([target], evidence),
    }
    for label, answer in answers.items():
        show(label, likeliest(answer))
        np.testing.assert_allclose(answer.values, answers["pgmpy, whole model"].values, atol=1e-9)

    whole = seconds_for(pgmpy, [target] * 5, evidence)
    part = seconds_for(small, [target] * 5, pruned.evidence)
    show(
        "pgmpy's time",
        f"{whole * 1e3:.2f} ms whole, {part * 1e3:.2f} ms pruned: {whole / part:.1f}x faster",
    )

    others = [node for node in model if node != target and node not in evidence]
    others = others[:: max(1, len(others) // 30)]
    ours.cost(others)  # reads their CPDs, as pgmpy's engine did when it was made
    slow, fast = seconds_for(pgmpy, others, evidence), seconds_for(ours, others, evidence)
    show(
        f"{len(others)} other targets",
        f"pgmpy {slow * 1e3:.2f} ms a query, RequisiteInference {fast * 1e3:.3f} ms: "
        f"{slow / fast:.0f}x faster",
    )


if __name__ == "__main__":
    print(f"pgmpy-requisite {rq.__version__}, on the {rq.backend()} back end")
    demonstrate(
        "alarm",
        "HYPOVOLEMIA",
        {"CVP": "HIGH", "BP": "LOW", "HR": "HIGH", "TPR": "NORMAL", "HRBP": "HIGH", "PAP": "LOW"},
        asked_about=["LVFAILURE", "HR", "HRBP", "PCWP"],
    )
    demonstrate(
        "munin",
        "R_LNLW_MED_SEV",
        {
            **{"R_MED_LAT_WA": "MS4_7", "R_MED_AMP_WA": "MV2_8", "R_MED_CV_EW": "M_S56"},
            **{"R_MEDD2_CV_WD": "M_S40", "R_MEDD2_AMP_WD": "UV10_0", "R_LNLW_MED_PATHO": "DEMY"},
            **{"L_LNLW_MED_SEV": "NO", "L_MED_CV_EW": "M_S56"},
        },
        asked_about=["R_MED_LAT_WA", "R_LNLW_MED_PATHO", "L_LNLW_MED_SEV", "R_APB_FORCE"],
    )
