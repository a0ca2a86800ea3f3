//! How one signal follows each change of another, worked out as the test goes.

/// What followed one change of a test's `response.to`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Response {
    /// When it changed.
    pub seconds: f64,
    /// From what. If it had no value, this is the value of what responds.
    pub from: f64,
    /// To what.
    pub to: f64,
    /// The time from 10 to 90 % of the change, if that was reached.
    pub rise_seconds: Option<f64>,
    /// How far it went past, in percent of the change.
    pub overshoot_percent: f64,
    /// The time until it stayed within 2 % of the change, if it did.
    pub settling_seconds: Option<f64>,
    /// What responds less `to`, at the next change or at the end.
    pub final_error: f64,
}

#[derive(Default)]
pub(super) struct Responses {
    pub(super) all: Vec<Response>,
    target: Option<f64>,
    /// Whether the last of `all` is still going on.
    is_open: bool,
    /// The latest time, and the share of the change that was made by then.
    latest: (f64, f64),
    has_begun_at: Option<f64>,
}

impl Responses {
    /// A setpoint that ramps changes without end.
    const MOST: usize = 100;

    pub(super) fn note(&mut self, seconds: f64, [of, to]: [f64; 2]) {
        self.follow(seconds, of);
        if self.target.is_some_and(|target| target == to || target.is_nan() && to.is_nan()) {
            return;
        }
        let from = self.target.replace(to).map(|old| if old.is_nan() { of } else { old });
        self.is_open =
            from.is_some_and(|from| (to - from).abs() > 0.0) && self.all.len() < Self::MOST;
        if let Some(from) = from.filter(|_| self.is_open) {
            self.all.push(Response {
                seconds,
                from,
                to,
                rise_seconds: None,
                overshoot_percent: 0.0,
                settling_seconds: None,
                final_error: of - to,
            });
            (self.latest, self.has_begun_at) = ((seconds, (of - from) / (to - from)), None);
            self.follow(seconds, of);
        }
    }

    fn follow(&mut self, seconds: f64, of: f64) {
        let Some(own) = self.all.last_mut().filter(|_| self.is_open && !of.is_nan()) else {
            return;
        };
        let share = (of - own.from) / (own.to - own.from);
        let (then, earlier) = std::mem::replace(&mut self.latest, (seconds, share));
        let crossing = |level: f64| {
            let part = (level - earlier) / (share - earlier);
            if (0.0..=1.0).contains(&part) { then + (seconds - then) * part } else { seconds }
        };
        self.has_begun_at = self.has_begun_at.or((share >= 0.1).then(|| crossing(0.1)));
        own.rise_seconds = own
            .rise_seconds
            .or(self.has_begun_at.filter(|_| share >= 0.9).map(|begun| crossing(0.9) - begun));
        own.overshoot_percent = own.overshoot_percent.max((share - 1.0) * 100.0);
        let entered = || crossing(if earlier < 1.0 { 0.98 } else { 1.02 }) - own.seconds;
        own.settling_seconds =
            ((share - 1.0).abs() <= 0.02).then(|| own.settling_seconds.unwrap_or_else(entered));
        own.final_error = of - own.to;
    }
}
