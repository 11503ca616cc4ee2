"""What a store should hold, as plain lists. The state machine compares a workspace with it."""

from dataclasses import dataclass, field

from msadb.core.sequence import Sequence


@dataclass(eq=False)
class Member:
    sequence: Sequence
    annotations: dict = field(default_factory=dict)  # By set: a tuple of (start, end, type).

    @property
    def segments(self):
        return tuple(sorted({segment for held in self.annotations.values() for segment in held}))


@dataclass(eq=False)
class Run:
    number: int
    members: list
    rows: list
    state: tuple
    parent: int | None


@dataclass(eq=False)
class Project:
    automatic: bool = False
    members: list = field(default_factory=list)
    ever_held: list = field(default_factory=list)
    sets: set = field(default_factory=set)
    runs: list = field(default_factory=list)
    answers: dict = field(default_factory=dict)  # Runs by their request.

    @property
    def sequences(self):
        return [member.sequence for member in self.members]

    @property
    def state(self):
        """A run is out of date while this differs from what it was."""
        annotated = {
            (member, held) for member in self.members for held in member.annotations.values()
        }
        return frozenset(self.members), frozenset(annotated)

    def state_of_extension(self, parent):
        """The parent's rows do not move, so they stay with the annotations that they had."""
        (members, annotated), (old_members, used) = self.state, parent.state
        now = {(member, held) for member in old_members for held in member.annotations.values()}
        return members, annotated ^ now ^ used

    def put(self, sequences, mode="add"):
        """Add, replace or mirror, and return the member for each sequence."""
        given = []
        for sequence in sequences:
            # A member that was removed comes back, with its annotations.
            known = sorted(self.ever_held, key=lambda member: member not in self.members)
            same = [m for m in known if m.sequence == sequence and m not in given]
            given.append(same[0] if same else Member(sequence))
        if mode == "mirror":
            self.members = []
        for member in given:
            namesakes = [
                old
                for old in self.ever_held
                if old in self.members
                and old not in given
                and old.sequence.name == member.sequence.name
            ]
            if member in self.members:
                continue
            if mode == "replace" and namesakes:
                self.members[self.members.index(namesakes[0])] = member
            else:
                self.members.append(member)
        self.ever_held += [member for member in given if member not in self.ever_held]
        return given

    def drop_set(self, name):
        self.sets.discard(name)
        for member in self.ever_held:
            member.annotations.pop(name, None)
