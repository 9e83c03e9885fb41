"""The guide page: the manuals of a plan and of its routes, beside the parts in 3D."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple

from kumitate.guide.compose import Composer
from kumitate.guide.pages.guide_data import PageData
from kumitate.guide.pages.page import page
from kumitate.model.plan import Plan
from kumitate.model.reports import Operation


def guide_page(
    composer: Composer, routes: Iterable[Plan], net: Sequence[Operation], *, served: bool = False
) -> str:
    plan = composer.tasks.plan
    data, manuals = PageData(plan.assembly), composer.compose(plan)
    content = {
        **data.overview(manuals, net),
        "plan": data.job(manuals, plan.targets, plan.cheapest),
        "routes": {
            data.index[route.targets[0]]: data.job(
                composer.compose(route), route.targets, route.cheapest
            )
            for route in routes
        },
        "orientation": astuple(composer.tasks.resting),
        "notices": [notice.message for notice in plan.notices],
        "served": served,
    }
    return page("guide", plan.assembly, content | data.tables())
