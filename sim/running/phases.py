"""The phases of lengthy work, in the words that a user is shown."""

from enum import StrEnum


class Phase(StrEnum):
    """A phase of the work. Its name is the `kind` of the progress that reports it."""

    STARTING = "Starting"
    COMPILING = "Compiling, which takes up to half a minute and happens only once"
    INTERRUPTED = "Interrupted: keeping the best result so far"
    WRITING = "Writing the files"
    # One machine and one tray.
    BOUNDING = "Bounding"
    SEARCHING = "Searching"
    SEARCHING_ONE_BOARD = "Searching one board of the panel"
    EXCHANGING_REELS = "Exchanging reels"
    PLACING_BY_TYPE = "Placing by type"
    TRYING_TRAYS = "Trying trays"
    PROVING = "Proving"
    REVISING = "Putting in the changed parts"
    SEARCHING_FREELY = "Trying what a free search would save"
    SIMULATING = "Simulating"
    # Many solves.
    OPTIMIZING = "Optimizing"
    COMPARING = "Comparing"
    SOLVING_ALONE = "Solving each board alone"
    ESTIMATING = "Estimating each board"
    GROUPING = "Grouping the boards"
    CHOOSING_SETUPS = "Comparing the best groupings"
    SOLVING_SETUPS = "Solving the set-ups"
    SOLVING_SETUPS_IN_TURN = "Solving the set-ups for trays in turn"
    SAVING_CHANGES = "Solving the set-ups with fewer changes"
    BALANCING = "Balancing"
    COMPARING_BALANCES = "Comparing the best"
    SOLVING_MACHINES = "Solving each machine"
    # Production runs and calibrations.
    BUILDING = "Building"
    TRYING_CHANGES = "Trying changes"
    DESIGNING = "Designing the runs"
    FITTING = "Fitting the machine"
