"""What the audiences share whose members each have a profile, such as a seed or a user."""

from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np
import pyarrow as pa

from recommender.errors import InputError
from recommender.lists.audiences.audience import NONE_EXISTS, NONE_FOUND, Audience, Members, Tally
from recommender.lists.audiences.trials import Trials
from recommender.lists.diagnosis import diagnose_rules
from recommender.lists.inputs import History, Inputs
from recommender.lists.plan import Plan
from recommender.lists.profiles import NO_NODES, Profile, Profiles, Taste
from recommender.lists.recommendations import Recommendations
from recommender.lists.rules.rulebook import Rulebook
from recommender.lists.settings import PathSettings
from recommender.paths.node_lists import NodeLists


class Personal(Audience):
    """A scorer gives each profile its candidates, and a small search makes lists of them.

    It is sent to every worker, so it keeps no more of the inputs than its profiles need.
    """

    kernel_modules = ("lists.scoring.closeness", "lists.searching.batches")
    has_trials: ClassVar[bool] = True
    joins_candidates: ClassVar[bool] = False  # as a scorer may ask
    is_held_out_by_user: ClassVar[bool] = False  # by `evaluate`, and not by session
    evidence_hint: ClassVar[str] = ""  # advice for when few sessions are behind most steps
    taste: Taste
    exclusions = ""  # what to call the items that its profiles exclude, as a cause of no list

    def __init__(self, inputs: Inputs, plan: Plan) -> None:
        super().__init__(inputs, plan)
        self._resting = inputs.resting

    @classmethod
    def trials(cls, known: History, held_out: History, paths: PathSettings, sample: int) -> Trials:
        """For `evaluate`, from up to `sample` of the held-out sessions or users."""
        raise InputError(f"Lists for each {cls.noun} cannot be evaluated.")

    @abstractmethod
    def _profiles(self, members: Members) -> Profiles: ...

    @property
    def list_count(self) -> int:
        """How many lists each member should get."""
        return self.plan.settings.paths.top_k * self.plan.settings.personal.mixes

    def mixes(self, profiles: Profiles) -> list[Profiles]:
        """The parts of each taste. Each gets lists of its own, which follow each other in rank."""
        return [profiles]

    def profiles(self, members: Members) -> Profiles:
        """With each owner's banned and resting items excluded too. Nothing is spared a ban."""
        profiles, spared = self._profiles(members), self.plan.fixed_items
        if self.plan.feedback and profiles.feedback_rows is not None:
            banned = self.plan.feedback.banned(profiles.feedback_rows)
            lacks_start = np.isin(
                np.arange(len(members)), banned.owners[banned.node == self.plan.bare.start]
            )
            refusals = profiles.refusals | {"who have banned paths.start": lacks_start}
            liked = profiles.liked.without(banned)
            profiles = replace(profiles.excluding(banned), liked=liked, refusals=refusals)
        if not self._resting:
            return profiles
        keys = self.owner_keys(members)
        rested = (np.setdiff1d(self._resting.get(key, NO_NODES), spared) for key in keys)
        joined = [np.union1d(profiles.excluded.at(place), own) for place, own in enumerate(rested)]
        return replace(profiles, excluded=NodeLists.of(joined))

    def account(
        self, inputs: Inputs, lists: pa.Table, tally: Tally, *, diagnose: bool
    ) -> Recommendations:
        paths, noun = self.plan.settings.paths, f"{self.noun}s"
        notes = self.explain(tally.filled, "a fallback list")
        notes += self.explain(tally.unserved, "no list")
        if not len(self):
            notes.append(f"There are no {noun} to make lists for.")
        if tally.short:
            notes.append(f"{tally.short:,} of the {noun} got fewer than {self.list_count} lists.")
        searched = [m for why in (NONE_EXISTS, NONE_FOUND) for m in tally.unserved.get(why, ())[:1]]
        if diagnose and not len(lists) and searched:
            profile = self.profiles(np.array(searched[:1])).at(0, has_lead_in=self.has_lead_in)
            notes += self._diagnose(inputs, profile)
        counts = {noun: len(self), f"{noun}_without_a_list": len(tally.all_unserved)}
        return Recommendations(lists, paths.seeds and paths.seeds * paths.top_k, counts, notes)

    def _diagnose(self, inputs: Inputs, profile: Profile) -> list[str]:
        """Name what leaves one member without a list."""
        problem = self.plan.problem(inputs)
        if profile.seed is not None:
            if profile.seed == problem.end:
                return []
            problem = replace(problem, start=profile.seed)
        plan = replace(self.plan, bare=replace(problem, rules=None))
        if len(profile.excluded):
            causes = ["rules.rest_runs" * bool(plan.settings.rules.rest_runs), self.exclusions]
            causes += ["bans"] * bool(plan.feedback)
            name = " and ".join(filter(None, causes))
            plan = plan.leaving_out(name, profile.excluded, inputs.graph.node_count)
        return diagnose_rules(inputs.graph, problem, self._suspects(plan.book, profile), found=0)

    def _suspects(self, book: Rulebook, profile: Profile) -> Rulebook:
        """These rules, and any other limit that the profile sets."""
        return book
