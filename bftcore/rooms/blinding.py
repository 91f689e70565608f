"""What an expert may see. It is built from listed keys, so that a new key starts out hidden."""

from ..elicitation import without_truths, words, zoomed
from ..elicitation.zoom import Y_NODES, bounds_of
from ..lattice.axis import Axis
from ..scenario import Scenario, Template
from ..scenario.elicitation import Elicitation, Round, Seed

_ASKED = ("question", "x_unit", "y_unit", "y_scale", "at", "date", "facilitator", "definitions")


def blank_form(scenario: Scenario) -> Scenario:
    """The questions alone: no judgement, point or true value, and no axis fitted to them."""
    asked, prior, y = scenario.elicitation or Elicitation(), scenario.prior, scenario.mesh.y
    if asked.y_scale:
        low, high = bounds_of(scenario)
        whole = Axis(start=low, stop=high, points=Y_NODES, bounds=(low, high), label=y.label)
        y = whole.edit({"boundary": y.boundary}).ten_long()
    seeds = [
        Seed(name=each.name, question=each.question, unit=each.unit, logarithmic=each.logarithmic)
        for each in asked.seeds
    ]
    form = Scenario(
        title=scenario.title,
        elicitation=Elicitation(
            **{key: getattr(asked, key) for key in _ASKED},
            seeds=seeds,
            seed_levels=asked.seed_levels,
        ),
        mesh={"x": scenario.mesh.x, "y": y},
        model=scenario.model,
        prior={
            "strength": 1.0 if prior.strength == "auto" else prior.strength,
            "smoothness": prior.smoothness,
            "calibrated": prior.calibrated,
        },
    )
    return zoomed(form, afresh=True)


def own_form(blank: Scenario, answer: Template, rounds: tuple[Round, ...] = ()) -> Scenario:
    """The blank form with one expert's answer, and their own part of the ended rounds."""
    own = [Round(experts=[each for each in r.experts if each.id == answer.id]) for r in rounds]
    changes = {"prior.templates": [answer], "elicitation.rounds": own}
    return zoomed(blank.edit(changes))


def disclosed(scenario: Scenario, truths: bool, points: bool) -> Scenario:
    """A revealed round: everyone's judgements, under their letters if the record uses letters."""
    asked, prior = scenario.elicitation or Elicitation(), scenario.prior
    experts = [prior.templates[j] for j in prior.experts]
    labels = {prior.templates[j].id: words.label(scenario, j) for j in prior.experts}

    def named(each: Template) -> Template:
        return each.edit({"name": labels.get(each.id, "Expert")}) if asked.by_letter else each

    rounds = [r.edit({"experts": [named(each) for each in r.experts]}) for r in asked.rounds]
    changes = {
        "elicitation": asked.edit({"rounds": rounds}),
        "prior.templates": [named(each) for each in experts],
        "prior.consensus": prior.consensus,
        "prior.combine": prior.combine,
    }
    if points:
        changes["data"] = scenario.data.edit({"outside": "ignore"})
    shown = blank_form(scenario).edit(changes)
    return zoomed(shown if truths else without_truths(shown))
