use crate::engine::matching::{self, Matched, Unmatched};
use crate::engine::{self, centroid, routines, step, supervisor, timers};
use crate::generated::{self, Code};
use crate::net::view;
use crate::{
    Capacity, Degree, EventId, Form, Fraction, Input, Net, OutputId, PlaceId, RestoreError,
    SetupError, StepError, Tables, TooSmall, TransitionId, VariableId, WordId, kept, saved,
};

/// A running controller: a net, and its state in a buffer of cells.
///
/// `S` is `[u16; N]`, `&mut [u16]` or any other buffer of at least [`Net::cells`] cells.
/// A call that fails changes nothing.
///
/// ```
/// # mod heater { include!("../samples/heater.rs"); }
/// use fuzzy_petri::{Controller, Input};
/// use heater::{event, output, variable};
///
/// let mut controller = Controller::new(heater::Model, [0; heater::CELLS])?;
/// let step = controller.step(Input::Reading(variable::TEMP, -5_000))?;
/// assert!(step.clamped() && !step.fired());
///
/// controller.step(Input::Event(event::START))?;
/// controller.step(Input::Reading(variable::TEMP, 55_000))?;
/// assert_eq!(controller.output(output::HEATER).scale(0, 100), 35);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Controller<T, S> {
    tables: T,
    cells: S,
    level: Degree,
}

/// What a step did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Step {
    fired: bool,
    clamped: bool,
}

impl Step {
    /// Whether any transition fired. If none did, the marking and the outputs hold.
    /// [`Controller::step_with`] says which ones.
    pub const fn fired(self) -> bool {
        self.fired
    }

    /// Whether the input was a reading outside its variable's range.
    pub const fn clamped(self) -> bool {
        self.clamped
    }
}

impl<T: Tables, S: AsRef<[u16]> + AsMut<[u16]>> Controller<T, S> {
    /// A controller that has settled from the initial marking.
    #[inline]
    pub fn new(tables: T, cells: S) -> Result<Self, SetupError> {
        Capacity::Cells.check(tables.net().cells(), cells.as_ref().len())?;
        if tables.net().header().format > crate::tables::CODE_FORMAT && !view(&tables).is_format_3()
        {
            return Err(SetupError::NotLinked);
        }
        // Reset where it will stay, so that it is not copied afterwards.
        let mut made = Ok(Self { tables, cells, level: Degree::ZERO });
        made.iter_mut().for_each(Self::reset);
        made
    }

    /// Returns to the start: the initial marking, no readings, fresh timers, the model's level.
    pub fn reset(&mut self) {
        self.reset_with(ignore);
    }

    /// As [`reset`](Self::reset), and calls `on_fire` with each transition that fires as it settles.
    /// A model that gives [commands](Net::commands) at its start needs this after `new`.
    #[inline(always)]
    pub fn reset_with(&mut self, mut on_fire: impl FnMut(TransitionId)) {
        let (net, cells) = (view(&self.tables), self.cells.as_mut());
        self.level = Degree::from_bits(net.header().level);
        if let Some(code) = self.tables.generated_code() {
            return code.start_with(cells, &mut on_fire);
        }
        engine::start(net, cells);
        if net.has_code() {
            routines::start(net, cells, &mut on_fire);
        }
        for timer in 0..net.timers() {
            timers::update(net, cells, timer);
        }
    }

    /// For tests on a desktop, which look at each settling. It lets time pass, no further than the
    /// next thing that is due, and settles at most once. It says whether a tick still waits.
    #[doc(hidden)]
    pub fn settle_once(&mut self, ms: u32, mut on_fire: impl FnMut(TransitionId)) -> bool {
        let net = view(&self.tables);
        if net.is_format_3() {
            return routines::settle_once(&net, self.cells.as_mut(), ms, &mut on_fire)
                == Some(true);
        }
        _ = self.step_with(Input::Elapsed(ms), on_fire);
        false
    }

    /// The net that this runs.
    pub fn net(&self) -> Net<'_> {
        self.tables.net()
    }

    /// Takes one input and settles, in time proportional to the transitions that this concerns.
    ///
    /// [`Input::Elapsed`] takes one step at each instant within it at which something is due.
    #[inline(always)]
    pub fn step(&mut self, input: Input<'_>) -> Result<Step, StepError> {
        self.step_with(input, ignore)
    }

    /// As [`step`](Self::step), and calls `on_fire` with each transition that fires, in order.
    ///
    /// ```
    /// # mod heater { include!("../samples/heater.rs"); }
    /// # use fuzzy_petri::{Controller, Input};
    /// # let mut controller = Controller::new(heater::Model, [0; heater::CELLS])?;
    /// let mut fired = Vec::new();
    /// controller.step_with(Input::Event(heater::event::START), |id| fired.push(id))?;
    /// assert_eq!(fired, [heater::transition::START]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline(always)]
    pub fn step_with(
        &mut self,
        input: Input<'_>,
        mut on_fire: impl FnMut(TransitionId),
    ) -> Result<Step, StepError> {
        let net = view(&self.tables);
        if net.links(Form::Supervisor) && net.header().level > 0 {
            self.supervise(input)?;
        }
        let cells = self.cells.as_mut();
        if let Some(code) = self.tables.generated_code()
            && let Some(flags) = generated::step(&code, net, cells, input, &mut on_fire)
        {
            return flags.map(|flags| Step {
                fired: flags & generated::FIRED != 0,
                clamped: flags & generated::CLAMPED != 0,
            });
        }
        if net.has_code() {
            let (fired, clamped) = routines::step(net, cells, input, &mut on_fire)?;
            return Ok(Step { fired, clamped });
        }
        let (fired, clamped) = match matching::apply(&self.tables, cells, input) {
            Ok(Matched { program, clamped, .. }) if program.groups == 0 => (None, clamped),
            Ok(Matched { program, clamped, .. }) => {
                (step::run(&self.tables, cells, program, &mut on_fire), clamped)
            }
            Err(Unmatched::Elapsed(_)) if net.timers() == 0 => (None, false),
            Err(Unmatched::Elapsed(ms)) => {
                (timers::advance(&self.tables, cells, ms, &mut on_fire), false)
            }
            Err(Unmatched::UnknownId) => return Err(StepError::UnknownId),
            Err(Unmatched::BadReading) => return Err(StepError::BadReading),
        };
        Ok(Step { fired: fired == Some(true), clamped })
    }

    /// As a step with [`Input::Elapsed`], but it stops after so many `instants` at which something is
    /// due, which bounds its work. It gives the milliseconds that are left, to be passed later.
    ///
    /// ```
    /// # mod fridge { include!("../samples/fridge.rs"); }
    /// # let mut controller = fuzzy_petri::Controller::new(fridge::Model, [0; fridge::CELLS])?;
    /// let mut behind = 3_600_000;
    /// while behind > 0 {
    ///     behind = controller.elapse_bounded(behind, 1, |_| {});
    ///     // The watchdog is fed here.
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn elapse_bounded(
        &mut self,
        mut ms: u32,
        instants: u16,
        mut on_fire: impl FnMut(TransitionId),
    ) -> u32 {
        for _ in 0..instants {
            let passed = self.next_timer().map_or(ms, |due| due.min(ms));
            if passed == 0 {
                break;
            }
            _ = self.step_with(Input::Elapsed(passed), &mut on_fire);
            ms -= passed;
        }
        ms
    }

    /// The degree in a place, or 0 if the net has no such place.
    #[inline]
    pub fn degree(&self, place: PlaceId) -> Degree {
        let marking = self.cells.as_ref().get(..view(&self.tables).places()).unwrap_or_default();
        Degree::from_bits(marking.get(usize::from(place.index())).copied().unwrap_or(0))
    }

    /// Whether a place holds a token of any degree.
    #[inline]
    pub fn is_marked(&self, place: PlaceId) -> bool {
        self.degree(place) > Degree::ZERO
    }

    /// The degree in each place, in order.
    pub fn marking(&self) -> impl Iterator<Item = Degree> {
        self.cells.as_ref().iter().take(view(&self.tables).places()).copied().map(Degree::from_bits)
    }

    /// An output's value: the weighted average of its levels or the centroid of its words, and its
    /// default until a step marks it. An output that the net does not have gives 0.
    ///
    /// The value is computed by this call.
    #[inline(always)]
    pub fn output(&self, output: OutputId) -> Fraction {
        Fraction::from_bits(match self.tables.generated_code() {
            Some(code) => code.output(self.cells.as_ref(), output.index()),
            None => centroid::value(view(&self.tables), self.cells.as_ref(), output).unwrap_or(0),
        })
    }

    /// A numeric variable's value, in the unit of [`Input::Reading`] and to the nearest integer.
    /// It is `None` while the variable has no value, and for one that is not numeric.
    ///
    /// ```
    /// # mod fridge { include!("../samples/fridge.rs"); }
    /// use fridge::variable::{SETTING, TEMP};
    /// use fuzzy_petri::{Controller, Input};
    ///
    /// let mut controller = Controller::new(fridge::Model, [0; fridge::CELLS])?;
    /// assert_eq!(controller.value(SETTING), Some(180)); // tenths of a degree
    /// controller.step(Input::Reading(TEMP, 215))?;
    /// assert_eq!(controller.value(TEMP), Some(215));
    /// controller.step(Input::Elapsed(30_000))?;
    /// assert_eq!(controller.value(TEMP), None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn value(&self, variable: VariableId) -> Option<i32> {
        let (net, position) = (view(&self.tables), self.wide_position(variable)?);
        let variable = net.variable(variable)?;
        if let Some(grid) = net.wide_grid(&variable) {
            return Some(grid.reading(position));
        }
        let value = net.grid(&variable)?.value(position as u16)?;
        Some((((value >> 31) + 1) >> 1) as i32)
    }

    /// As [`value`](Self::value), as a position on the variable's grid, which is never rounded.
    /// It is `None` too for a position that needs [`wide_position`](Self::wide_position).
    pub fn position(&self, variable: VariableId) -> Option<u16> {
        self.wide_position(variable)?.try_into().ok()
    }

    /// The same on a grid of any size.
    pub fn wide_position(&self, variable: VariableId) -> Option<u32> {
        routines::position(view(&self.tables), self.cells.as_ref(), variable)
    }

    /// The milliseconds until a timer, a timeout, a tick or a `held` is next due, or `None` while none
    /// runs. Firmware may sleep for that long.
    #[inline]
    pub fn next_timer(&self) -> Option<u32> {
        let (net, cells) = (view(&self.tables), self.cells.as_ref());
        if let Some(code) = self.tables.generated_code() {
            return Some(code.next_timer(cells)).filter(|&ms| ms > 0);
        }
        if net.has_code() { routines::next_due(&net, cells) } else { timers::next_due(net, cells) }
    }

    /// Writes the whole state to the start of `buffer`, and gives those bytes.
    /// [`Net::saved_bytes`] are always enough, and about a third of that mostly is.
    ///
    /// ```
    /// # mod fridge { include!("../samples/fridge.rs"); }
    /// use fuzzy_petri::{Controller, Input};
    ///
    /// let mut before = Controller::new(fridge::Model, [0; fridge::CELLS])?;
    /// before.step(Input::Elapsed(240_000))?;
    /// let mut backup = [0; fridge::SAVED_BYTES];
    /// before.save(&mut backup)?;
    ///
    /// let mut after = Controller::new(fridge::Model, [0; fridge::CELLS])?;
    /// after.restore(&backup)?;
    /// assert_eq!(after.next_timer(), Some(60_000)); // what is left of the compressor's rest
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn save<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], TooSmall> {
        saved::save(view(&self.tables), self.cells.as_ref(), self.level.to_bits(), buffer)
    }

    /// Returns to a state that was saved with the same tables. Bytes after its end are ignored.
    /// No time has passed for it: follow with [`Input::Elapsed`] if some has.
    pub fn restore(&mut self, saved: &[u8]) -> Result<(), RestoreError> {
        self.level =
            Degree::from_bits(saved::restore(view(&self.tables), self.cells.as_mut(), saved)?);
        Ok(())
    }

    /// Writes the variables that have `keep` to the start of `buffer`, and gives those bytes.
    /// A later model can take them, as it cannot take a whole state.
    ///
    /// ```
    /// # mod fridge { include!("../samples/fridge.rs"); }
    /// use fridge::variable::SETTING;
    /// use fuzzy_petri::{Controller, Input};
    ///
    /// let mut before = Controller::new(fridge::Model, [0; fridge::CELLS])?;
    /// before.step(Input::Reading(SETTING, 120))?;
    /// let mut settings = [0; fridge::KEPT_BYTES];
    /// before.save_kept(&mut settings)?;
    ///
    /// let mut after = Controller::new(fridge::Model, [0; fridge::CELLS])?;
    /// assert_eq!(after.restore_kept(&settings, |_| {})?, 0); // none is refused
    /// assert_eq!(after.value(SETTING), Some(120));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn save_kept<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], TooSmall> {
        kept::save(self, buffer)
    }

    /// Gives each saved value, as a reading, to the kept variable that has its name, unit and scale.
    /// It says how many it refused: those with no such variable, outside its range, or not `valid`.
    pub fn restore_kept(
        &mut self,
        saved: &[u8],
        mut on_fire: impl FnMut(TransitionId),
    ) -> Result<usize, RestoreError> {
        kept::restore(self, saved, &mut on_fire)
    }

    /// The supervisor's permit for an input: the grade of the state that it would lead to, or 0 if
    /// it would fire nothing. It is 1 for an input that cannot be refused, and 0 for an unknown id.
    ///
    /// ```
    /// # mod tank { include!("../samples/tank.rs"); }
    /// use fuzzy_petri::{Controller, Degree, Input, StepError};
    ///
    /// let mut controller = Controller::new(tank::Model, [0; tank::CELLS])?;
    /// let large_dose = Input::Event(tank::event::LARGE_DOSE);
    /// let permit = Degree::from_ratio(6, 10);
    /// assert_eq!(controller.permit(large_dose), permit);
    /// assert_eq!(controller.step(large_dose), Err(StepError::Refused(permit)));
    /// assert_eq!(controller.permitted().count(), 1);
    ///
    /// controller.set_level(permit);
    /// assert!(controller.step(large_dose)?.fired());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn permit(&self, input: Input<'_>) -> Degree {
        self.known_permit(input).unwrap_or(Degree::ZERO)
    }

    /// Each controllable input, with its permit.
    pub fn permits(&self) -> impl Iterator<Item = (Input<'static>, Degree)> {
        let header = view(&self.tables).header();
        let events = (0..header.events_end).map(|index| Input::Event(EventId::new(index)));
        let words = 0..header.words_end.saturating_sub(header.events_end);
        events
            .chain(words.map(|index| Input::Word(WordId::new(index))))
            .filter(|&input| self.guard(input).is_some_and(|guard| guard > 0))
            .map(|input| (input, self.permit(input)))
    }

    /// The controllable inputs that a step would not refuse now.
    pub fn permitted(&self) -> impl Iterator<Item = Input<'static>> {
        self.permits().filter(|&(_, permit)| permit >= self.level).map(|(input, _)| input)
    }

    /// The least permit that a controllable input needs. It starts at the model's `level`, and at
    /// 0 without a supervisor.
    pub fn level(&self) -> Degree {
        self.level
    }

    /// Changes the level. A permit of 0 is refused at every level, so 0 counts as the least
    /// degree above it.
    pub fn set_level(&mut self, level: Degree) {
        self.level = level.max(Degree::from_bits(1));
    }

    /// Gives readings that may need the tables, which it lends to what makes them.
    pub(crate) fn take_sample(
        &mut self,
        id: crate::SampleId,
        position: &dyn Fn(Net<'_>, u16) -> Option<u32>,
        on_fire: &mut dyn FnMut(TransitionId),
    ) -> bool {
        let positions = |member| position(self.tables.net(), member);
        let input = Input::Sample(id, crate::Readings::Positions(&positions));
        routines::step(view(&self.tables), self.cells.as_mut(), input, on_fire).is_ok()
    }

    fn supervise(&self, input: Input<'_>) -> Result<(), StepError> {
        if matches!(input, Input::FuzzyReading(..)) {
            return Err(StepError::Unsupervisable);
        }
        let permit = self.known_permit(input).ok_or(StepError::UnknownId)?;
        if permit < self.level { Err(StepError::Refused(permit)) } else { Ok(()) }
    }

    fn known_permit(&self, input: Input<'_>) -> Option<Degree> {
        let (net, cells) = (view(&self.tables), self.cells.as_ref());
        let (events, words) = (net.header().events_end, net.header().words_end);
        let bits = match (self.tables.generated_code(), input) {
            (Some(code), Input::Event(id)) => {
                (id.index() < events).then(|| code.event_permit(cells, id.index()))
            }
            (Some(code), Input::Word(id)) => (id.index() < words.wrapping_sub(events))
                .then(|| code.word_permit(cells, id.index())),
            (Some(_), _) => Some(engine::ONE),
            (None, _) => supervisor::permit(net, cells, self.guard(input)?),
        };
        bits.map(Degree::from_bits)
    }

    fn guard(&self, input: Input<'_>) -> Option<u16> {
        match input {
            Input::Event(id) => Some(view(&self.tables).event(id)?.guard),
            Input::Word(id) => Some(view(&self.tables).word(id)?.guard),
            _ => Some(0),
        }
    }
}

/// One named function, so that every call of `step` shares one copy of the engine.
fn ignore(_: TransitionId) {}
