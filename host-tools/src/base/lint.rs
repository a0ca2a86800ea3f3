//! The names of the lints, and what each warning is about.

macro_rules! lints {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Lint { $($variant),* }

        impl Lint {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            pub(crate) fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }
        }
    };
}

lints! {
    NeverFires "never_fires",
    DeadEnd "dead_end",
    Isolated "isolated",
    Uncovered "uncovered",
    Unanswered "unanswered",
    OddWord "odd_word",
    CoarseScale "coarse_scale",
    Decay "decay",
    Chatter "chatter",
    NoTimeout "no_timeout",
    NoRestart "no_restart",
    ConstantComparison "constant_comparison",
    StillEnabled "still_enabled",
    StaleOutput "stale_output",
    WipedOutput "wiped_output",
    EmptiedGroup "emptied_group",
    LostCount "lost_count",
    Vacuous "vacuous",
    RoundedCount "rounded_count",
    StalledFilter "stalled_filter",
    DisarmedTrip "disarmed_trip",
    RestartedTimer "restarted_timer",
    CutReadings "cut_readings",
    FaintRules "faint_rules",
    TornReadings "torn_readings",
    BlockedTime "blocked_time",
}

/// Where a lint can be allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Model,
    Variable(usize),
    Place(usize),
    Transition(usize),
    Output(usize),
    Requirement(usize),
}
