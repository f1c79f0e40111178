"""The Barycenter page's view. Its scene and frames are the attack's, apart from the choice of images."""

from collections import defaultdict

import numpy as np

from advlab.live.view import Fields
from advlab.live.views.attack import AttackView, card
from advlab.plots.common.meetings import Meetings, class_positions

SETS_A_PAGE = 24
_IMAGES_A_ROW = 10


class BarycenterView(AttackView):
    renderer = "barycenter"
    premise = (
        "The attacker moves each group to its meeting point. All the data, after that, is the barycenter."
    )
    images_a_page = 72  # shared out among its sets by their mass, though each gets one

    def gallery(self, found: Meetings, page: int) -> Fields:
        """The heaviest atoms of one page of the sets of classes that meet, the heaviest set first."""
        positions = class_positions(self.data).tolist()
        atoms: dict[frozenset[int], list[int]] = defaultdict(list)
        for k in np.argsort(-found.masses, kind="stable").tolist():
            atoms[frozenset(positions[row] for row in found.members[k])].append(k)
        arriving = {labels: len(labels) * found.masses[own].sum() for labels, own in atoms.items()}
        first = page * SETS_A_PAGE
        shown = sorted(atoms, key=lambda labels: -arriving[labels])[first : first + SETS_A_PAGE]
        total = sum(arriving[labels] for labels in shown)
        cards = []
        for labels in shown:
            most = max(self.images_a_page // len(shown), _IMAGES_A_ROW)
            count = min(max(round(self.images_a_page * arriving[labels] / total), 1), most)
            cards += [card(found, k) for k in atoms[labels][:count]]
        return {"first": first, "cards": cards, "more": first + SETS_A_PAGE < len(atoms)}
