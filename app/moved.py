"""Keeps the import paths of earlier releases working. When you move or remove a module, add a row here."""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import NamedTuple


class Gathered(NamedTuple):
    """An old module whose names now lie in several modules, or are spelled otherwise."""

    # Where two of these have the same name, the first one's counts.
    successors: Sequence[str]
    # The present name for each old one that changed.
    renamed: Mapping[str, str] = {}


# Each old path, and the module that took its place.
MOVED: dict[str, str | Gathered] = {
    "app.api.advice": "app.api.resources.advice",
    "app.api.observations": "app.api.resources.observations",
    "app.api.picture": "app.api.resources.picture",
    "app.api.reservations": "app.api.resources.reservations",
    "app.api.service": "app.api.resources.service",
    "app.api.simulations": "app.api.resources.simulations",
    "app.api.studies": "app.api.resources.studies",
    "app.api.targets": "app.api.resources.targets",
    "app.api.tokens": "app.api.resources.tokens",
    "app.engine.calibration": "app.engine.learning.calibration",
    "app.engine.compiled": "app.engine.numerics.compiled",
    "app.engine.confidence": "app.engine.steering.confidence",
    "app.engine.envelope": "app.engine.numerics.envelope",
    "app.engine.envelope_bounds": "app.engine.numerics.gain_bounds",
    "app.engine.gp": Gathered(["app.engine.learning"]),
    "app.engine.gp.belief": "app.engine.models.learned.belief",
    "app.engine.gp.design": Gathered(
        ["app.engine.spaces.designs", "app.engine.models.learned.start"], {"Design": "EvenLevels"}
    ),
    "app.engine.gp.features": Gathered(["app.engine.kernels.coordinates"], {"FeatureSpace": "Coordinates"}),
    "app.engine.gp.hyperparameters": Gathered(
        ["app.engine.learning.hyperparameters"],
        {"fixed_settings": "fixed_sample", "sample_settings": "draw_samples"},
    ),
    "app.engine.gp.kernels": Gathered(
        ["app.engine.kernels.features", "app.engine.kernels.base"], {"WEIGHTS": "EXTRAS"}
    ),
    "app.engine.gp.model": "app.engine.models.features",
    "app.engine.gp.posterior": "app.engine.learning.posterior",
    "app.engine.gp.prior": Gathered(
        ["app.engine.learning.scaling", "app.engine.learning.hyperparameters", "app.engine.kernels.features"],
        {"Prior": "FeatureKernel", "Evidence": "Scaled"},
    ),
    "app.engine.induction": "app.engine.numerics.induction",
    "app.engine.model": "app.engine.models.base",
    "app.engine.models.binary": "app.engine.models.stated.binary",
    "app.engine.models.correlated": "app.engine.models.stated.correlated",
    "app.engine.models.correlated_learned_noise": "app.engine.models.stated.shared_noise",
    "app.engine.models.independent": "app.engine.models.stated.independent",
    "app.engine.models.unknown_noise": "app.engine.models.stated.unknown_noise",
    "app.engine.normal": "app.engine.numerics.normal",
    "app.engine.plan": "app.engine.steering.plan",
    "app.engine.policies.learned_plan": "app.engine.policies.auto",
    "app.engine.portfolios": Gathered(["app.engine.models.stated.portfolios"]),
    "app.engine.portfolios.belief": "app.engine.models.stated.portfolios.belief",
    "app.engine.portfolios.constraints": "app.engine.spaces.sets.constraints",
    "app.engine.portfolios.effects": Gathered(
        ["app.engine.models.stated.portfolios.effects", "app.engine.kernels.sets.effects"]
    ),
    "app.engine.portfolios.generated": Gathered(
        ["app.engine.models.portfolios", "app.engine.models.stated.portfolios.knowledge"],
        {"Truth": "DrawnWorth"},
    ),
    "app.engine.portfolios.inference": "app.engine.models.stated.portfolios.inference",
    "app.engine.portfolios.knowledge": Gathered(
        ["app.engine.models.stated.portfolios.knowledge"], {"Truth": "DrawnWorth"}
    ),
    "app.engine.portfolios.learning": "app.engine.models.stated.noise_estimate",
    "app.engine.portfolios.listed": "app.engine.models.portfolios",
    "app.engine.portfolios.own": "app.engine.learning.weights",
    "app.engine.portfolios.posterior": Gathered(
        ["app.engine.models.stated.portfolios.posterior"], {"Posterior": "LowRankPosterior"}
    ),
    "app.engine.portfolios.prior": Gathered(
        ["app.engine.models.stated.portfolios.prior"], {"Prior": "LowRankPrior", "Features": "PriorRows"}
    ),
    "app.engine.portfolios.refusals": "app.engine.spaces.sets.refusals",
    "app.engine.portfolios.search": "app.engine.spaces.sets.branching",
    "app.engine.portfolios.space": Gathered(["app.engine.spaces.sets.search"], {"Space": "SetSearch"}),
    "app.engine.portfolios.tabu": "app.engine.spaces.sets.tabu",
    "app.engine.quadrature": "app.engine.steering.quadrature",
    "app.engine.repeats": "app.engine.steering.rates",
    "app.engine.stopping": "app.engine.steering.stopping",
    "app.engine.student": "app.engine.numerics.student",
    "app.engine.tallies": "app.engine.evidence.tallies",
    "app.engine.ties": "app.engine.numerics.ties",
    "app.schemas.export": "app.schemas.managing.export",
    "app.schemas.targets": "app.schemas.managing.targets",
    "app.schemas.tokens": "app.schemas.managing.tokens",
    "app.studies.advice": "app.studies.views.advice",
    "app.studies.beliefs": "app.studies.views.beliefs",
    "app.studies.cache": "app.studies.core.cache",
    "app.studies.entries": "app.studies.definition.entries",
    "app.studies.forms": "app.studies.definition.forms",
    "app.studies.forms.alternatives": "app.studies.definition.forms.alternatives",
    "app.studies.forms.base": Gathered(["app.studies.definition.forms.base", "app.studies.definition.names"]),
    "app.studies.forms.graph": "app.studies.definition.forms.graph",
    "app.studies.forms.portfolios": "app.studies.definition.forms.portfolios",
    "app.studies.forms.priors": "app.studies.definition.forms.priors",
    "app.studies.housekeeping": "app.studies.managing.housekeeping",
    "app.studies.ids": "app.studies.core.ids",
    "app.studies.lifecycle": "app.studies.managing.lifecycle",
    "app.studies.listing": "app.studies.definition.listing",
    "app.studies.observations": "app.studies.measuring.observations",
    "app.studies.paging": "app.studies.core.paging",
    "app.studies.picture": "app.studies.views.pictures.picture",
    "app.studies.picture_graph": "app.studies.views.pictures.graph",
    "app.studies.picture_map": "app.studies.views.pictures.features",
    "app.studies.picture_progress": "app.studies.views.pictures.progress",
    "app.studies.readings": "app.studies.core.readings",
    "app.studies.reference": "app.studies.views.reference",
    "app.studies.repeats": "app.studies.core.idempotency",
    "app.studies.reposts": "app.studies.measuring.reposts",
    "app.studies.reservations": "app.studies.measuring.reservations",
    "app.studies.rules": "app.studies.definition.rules",
    "app.studies.service": "app.studies.core.service",
    "app.studies.simulations": "app.studies.planning.simulations",
    "app.studies.simulations_files": "app.studies.planning.files",
    "app.studies.simulations_jobs": "app.studies.planning.jobs",
    "app.studies.simulations_setup": "app.studies.planning.setup",
    "app.studies.state": Gathered(["app.studies.core.state"], {"Evidence": "Basis"}),
    "app.studies.tables": Gathered(
        ["app.studies.sheets", "app.studies.sheets.answers"], {"Listing": "Download"}
    ),
    "app.studies.targets": Gathered(["app.studies.managing.targets", "app.studies.managing.retiring"]),
    "app.studies.tokens": "app.studies.managing.tokens",
    "app.studies.transfer": "app.studies.managing.exports",
    "app.studies.wild": "app.studies.measuring.wild_values",
    "app.tables.delimited": "app.tables.files.delimited",
    "app.tables.encodings": "app.tables.files.encodings",
    "app.tables.layout": "app.tables.columns.assignment",
    "app.tables.numbers": "app.tables.values.numbers",
    "app.tables.portfolios": "app.tables.columns.portfolios",
    "app.tables.roles": "app.tables.columns.roles",
    "app.tables.rows": "app.tables.columns.rows",
    "app.tables.times": "app.tables.values.times",
    "app.tables.workbook": Gathered(["app.tables.files.workbook", "app.tables.files.workbooks.worksheet"]),
}


class _MovedModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=any(other.startswith(f"{name}.") for other in MOVED))

    def exec_module(self, module: ModuleType) -> None:
        moved = MOVED[module.__name__]
        if isinstance(moved, str):
            # The very same module under both paths, so that its state and classes exist once.
            sys.modules[module.__name__] = import_module(moved)
            return
        names = vars(module)
        for successor in reversed(moved.successors):
            found = vars(import_module(successor))
            names.update({name: value for name, value in found.items() if not name.startswith("_")})
        names.update({old: names[new] for old, new in moved.renamed.items()})


def keep_old_paths() -> None:
    # First in line: the usual finder would load a moved package's files a second time, under the old path.
    sys.meta_path.insert(0, _MovedModules())
