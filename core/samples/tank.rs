// The model dosing-tank, written by fpn. Change the model, not this file.
//
// Compiler: fpn 0.1.0
// SHA-256:  6f1b8358634fea0e6b80fc1b365b1a80d03e79e22cb4cd860555fee49e2ffe74
// Options:  none
//
// Requirements:
//   proved  no_overflow: never overflow
//   proved  can_empty: can always reach empty
//
// Assumptions: none

/// The model dosing\-tank.
#[allow(dead_code)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Model;

impl ::fuzzy_petri::Tables for Model {
    #[inline(always)]
    fn net(&self) -> ::fuzzy_petri::Net<'_> {
        const { ::fuzzy_petri::Net::from_tables(&TABLES).expect("fuzzy-petri is older than the fpn that wrote this") }
    }

    #[inline(always)]
    fn linked(&self) -> impl ::fuzzy_petri::Linked + use<> {
        ::fuzzy_petri::Only::<FORMS>
    }

    #[inline(always)]
    fn generated_code(&self) -> Option<impl ::fuzzy_petri::generated::Code + use<>> {
        Some(Self)
    }
}

/// The cells that a `Controller` needs.
#[allow(dead_code)]
pub const CELLS: usize = 12;

/// The cells that a `Marking` needs.
#[allow(dead_code)]
pub const PLACES: usize = 7;

/// The words that loading this model from an image needs.
#[allow(dead_code)]
pub const TABLE_WORDS: usize = 279;

/// The most bytes that `Controller::save` writes.
#[allow(dead_code)]
pub const SAVED_BYTES: usize = 40;

/// The bytes that `Controller::save_kept` writes.
#[allow(dead_code)]
pub const KEPT_BYTES: usize = 7;

/// What running this model from an image needs: `Form::Format1`, `Form::Supervisor`.
#[allow(dead_code)]
pub const FORMS: u16 = 0x0011;

/// The fingerprint that an image must have for these events, variables, places and outputs.
#[allow(dead_code)]
pub const INTERFACE: u32 = 0x4b840dfb;

/// The events.
#[allow(dead_code)]
pub mod event {
    /// small_dose
    pub const SMALL_DOSE: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(0);
    /// large_dose
    pub const LARGE_DOSE: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(1);
    /// settle
    pub const SETTLE: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(2);
    /// surge
    pub const SURGE: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(3);
    /// drain
    pub const DRAIN: ::fuzzy_petri::EventId = ::fuzzy_petri::EventId::new(4);
}

/// The places.
#[allow(dead_code)]
pub mod place {
    /// empty
    pub const EMPTY: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(0);
    /// half
    pub const HALF: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(1);
    /// full
    pub const FULL: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(2);
    /// filling_half
    pub const FILLING_HALF: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(3);
    /// filling_full
    pub const FILLING_FULL: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(4);
    /// overshoot
    pub const OVERSHOOT: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(5);
    /// overflow
    pub const OVERFLOW: ::fuzzy_petri::PlaceId = ::fuzzy_petri::PlaceId::new(6);
}

/// The transitions. `INTERFACE` does not cover these, so use them with this `Model` only.
#[allow(dead_code)]
pub mod transition {
    /// small_from_empty
    pub const SMALL_FROM_EMPTY: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(0);
    /// large_from_empty
    pub const LARGE_FROM_EMPTY: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(1);
    /// small_from_half
    pub const SMALL_FROM_HALF: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(2);
    /// large_from_half
    pub const LARGE_FROM_HALF: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(3);
    /// settle_half
    pub const SETTLE_HALF: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(4);
    /// settle_full
    pub const SETTLE_FULL: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(5);
    /// surge
    pub const SURGE: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(6);
    /// drain
    pub const DRAIN: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(7);
    /// mop_up
    pub const MOP_UP: ::fuzzy_petri::TransitionId = ::fuzzy_petri::TransitionId::new(8);
}

#[rustfmt::skip]
#[allow(dead_code, non_camel_case_types, non_snake_case, unused_assignments, unused_variables)]
// The tests are the model's own, in its order.
#[allow(clippy::collapsible_if, clippy::if_same_then_else, clippy::impossible_comparisons, clippy::int_plus_one)]
#[allow(clippy::manual_range_contains, clippy::never_loop, clippy::nonminimal_bool, clippy::overly_complex_bool_expr)]
#[allow(clippy::enum_variant_names, clippy::upper_case_acronyms, clippy::useless_conversion)]
#[allow(clippy::redundant_comparisons, clippy::single_match, clippy::double_comparisons, clippy::self_assignment)]
mod steps {
    use ::fuzzy_petri::TransitionId;
    use ::fuzzy_petri::generated::*;

    type Cells = [u16; 8];
    type Places = [u16; super::PLACES];
    const LAST_CELL: usize = size_of::<Cells>() / 2 - 1;

    trait OnFire: FnMut(TransitionId) {}
    impl<F: FnMut(TransitionId)> OnFire for F {}

    const PLACE_EMPTY: usize = 0;
    const PLACE_HALF: usize = 1;
    const PLACE_FULL: usize = 2;
    const PLACE_FILLING_HALF: usize = 3;
    const PLACE_FILLING_FULL: usize = 4;
    const PLACE_OVERSHOOT: usize = 5;
    const PLACE_OVERFLOW: usize = 6;
    const ALWAYS_ONE: usize = 7;

    // Each node is a cell, what it must reach, and the next node if it does not and if it does.
    static SUPERVISOR_NODES: [u16; 32] = [
        0, 0, 0, 0, 0, 52428, 0, 0, 1, 1,
        0, 1, 0, 1, 2, 1, 0, 39321, 0, 0,
        0, 1, 0, 4, 0, 65535, 0, 0, 2, 1,
        0, 6,
    ];

    // Settles from the initial marking. Every cell is 0 before it.
    #[inline]
    fn start(cell: &mut Cells, on_fire: &mut impl OnFire) {
        cell[PLACE_EMPTY] = 65535;
        cell[ALWAYS_ONE] = 65535;
    }

    // The event small_dose.
    #[inline]
    fn on_small_dose(cell: &mut Cells, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        let mut t0: u16 = 0;
        let mut t1: u16 = 0;
        if cell[PLACE_EMPTY] != 0 {
            // small_from_empty: from empty on small_dose to filling_half
            fired = FIRED;
            report(on_fire, 0);
            t0 = 1;
            cell[PLACE_EMPTY] = 0;
        }
        if cell[PLACE_HALF] != 0 {
            // small_from_half: from half on small_dose to filling_full, overshoot
            fired = FIRED;
            report(on_fire, 2);
            t1 = 1;
            cell[PLACE_HALF] = 0;
        }
        if t0 != 0 {
            cell[PLACE_FILLING_HALF] = 65535;
        }
        if t1 != 0 {
            cell[PLACE_FILLING_FULL] = 65535;
            cell[PLACE_OVERSHOOT] = cell[PLACE_OVERSHOOT].max(13107);
        }
        fired
    }

    // The event large_dose.
    #[inline]
    fn on_large_dose(cell: &mut Cells, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        let mut t0: u16 = 0;
        let mut t1: u16 = 0;
        if cell[PLACE_EMPTY] != 0 {
            // large_from_empty: from empty on large_dose to filling_full, overshoot
            fired = FIRED;
            report(on_fire, 1);
            t0 = 1;
            cell[PLACE_EMPTY] = 0;
        }
        if cell[PLACE_HALF] != 0 {
            // large_from_half: from half on large_dose to filling_full, overshoot
            fired = FIRED;
            report(on_fire, 3);
            t1 = 1;
            cell[PLACE_HALF] = 0;
        }
        if t0 != 0 {
            cell[PLACE_FILLING_FULL] = 65535;
            cell[PLACE_OVERSHOOT] = cell[PLACE_OVERSHOOT].max(26214);
        }
        if t1 != 0 {
            cell[PLACE_FILLING_FULL] = 65535;
            cell[PLACE_OVERSHOOT] = 65535;
        }
        fired
    }

    // The event settle.
    #[inline]
    fn on_settle(cell: &mut Cells, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        let mut t0: u16 = 0;
        let mut t1: u16 = 0;
        if cell[PLACE_FILLING_HALF] != 0 {
            // settle_half: from filling_half on settle to half
            fired = FIRED;
            report(on_fire, 4);
            t0 = 1;
            cell[PLACE_FILLING_HALF] = 0;
        }
        if cell[PLACE_FILLING_FULL] != 0 && cell[PLACE_OVERSHOOT] != 0 {
            // settle_full: from filling_full, overshoot on settle to full
            fired = FIRED;
            report(on_fire, 5);
            t1 = 1;
            cell[PLACE_FILLING_FULL] = 0;
            cell[PLACE_OVERSHOOT] = 0;
        }
        if t0 != 0 {
            cell[PLACE_HALF] = 65535;
        }
        if t1 != 0 {
            cell[PLACE_FULL] = 65535;
        }
        fired
    }

    // The event surge.
    #[inline]
    fn on_surge(cell: &mut Cells, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        let mut t0: u16 = 0;
        if cell[PLACE_FILLING_FULL] != 0 && cell[PLACE_OVERSHOOT] != 0 {
            // surge: from filling_full, overshoot on surge to full, overflow
            fired = FIRED;
            report(on_fire, 6);
            t0 = cell[PLACE_OVERSHOOT];
            cell[PLACE_FILLING_FULL] = 0;
            cell[PLACE_OVERSHOOT] = 0;
            cell[PLACE_FULL] = 65535;
            cell[PLACE_OVERFLOW] = cell[PLACE_OVERFLOW].max(t0);
        }
        fired
    }

    // The event drain.
    #[inline]
    fn on_drain(cell: &mut Cells, on_fire: &mut impl OnFire) -> u8 {
        let mut fired: u8 = 0;
        let mut t0: u16 = 0;
        if cell[PLACE_FULL] != 0 {
            // drain: from full on drain to empty
            fired = FIRED;
            report(on_fire, 7);
            t0 = 1;
            cell[PLACE_FULL] = 0;
        }
        if cell[PLACE_OVERFLOW] != 0 {
            // mop_up: from overflow on drain
            fired = FIRED;
            report(on_fire, 8);
            cell[PLACE_OVERFLOW] = 0;
        }
        if t0 != 0 {
            cell[PLACE_EMPTY] = 65535;
        }
        fired
    }

    // Takes an event.
    #[inline(always)]
    fn event(cell: &mut Cells, id: u16, on_fire: &mut impl OnFire) -> u8 {
        match id {
            0 => return on_small_dose(cell, on_fire), // small_dose
            1 => return on_large_dose(cell, on_fire), // large_dose
            2 => return on_settle(cell, on_fire), // settle
            3 => return on_surge(cell, on_fire), // surge
            4 => return on_drain(cell, on_fire), // drain
            _ => {}
        }
        INVALID
    }

    // Takes a named word.
    #[inline(always)]
    fn word(cell: &mut Cells, id: u16, on_fire: &mut impl OnFire) -> u8 {
        INVALID
    }

    // Takes a reading.
    #[inline(always)]
    fn reading(cell: &mut Cells, id: u16, reading: i32, on_fire: &mut impl OnFire) -> u8 {
        INVALID
    }

    // Takes a position on a grid.
    #[inline(always)]
    fn position(cell: &mut Cells, id: u16, position: u16, on_fire: &mut impl OnFire) -> u8 {
        INVALID
    }

    // An output's value.
    #[inline(always)]
    fn output(cell: &Cells, id: u16) -> u16 {
        0
    }

    // The milliseconds until a clock runs out, or 0 if none runs.
    #[inline]
    fn next_timer(cell: &Cells) -> u32 {
        0
    }

    // Lets time pass, with a step at each instant when something is due.
    #[inline]
    fn elapse(cell: &mut Cells, ms: u32, on_fire: &mut impl OnFire) -> u8 {
        let fired: u8 = 0;
        fired
    }

    // The grade of the state that an input would lead to. It is 1 if the input cannot be refused.
    #[inline(always)]
    fn event_permit(cell: &Cells, id: u16) -> u16 {
        match id {
            0 => return permit(cell, &SUPERVISOR_NODES, 3), // small_dose
            1 => return permit(cell, &SUPERVISOR_NODES, 5), // large_dose
            4 => return permit(cell, &SUPERVISOR_NODES, 7), // drain
            _ => {}
        }
        65535
    }

    // The grade of the state that an input would lead to. It is 1 if the input cannot be refused.
    #[inline(always)]
    fn word_permit(cell: &Cells, id: u16) -> u16 {
        65535
    }

    // Fires one transition of the token game.
    #[inline(always)]
    fn fire(cell: &mut Places, id: u16) -> u8 {
        INVALID
    }

    impl Code for super::Model {
        #[inline]
        fn start(&self, cells: &mut [u16]) {
            self.start_with(cells, &mut |_| {});
        }

        #[inline]
        fn start_with(&self, cells: &mut [u16], on_fire: &mut impl FnMut(TransitionId)) {
            if let Some(cell) = cells.first_chunk_mut::<8>() {
                let none = zero();
                cell[0] = none;
                cell[1] = none;
                cell[2] = none;
                cell[3] = none;
                cell[4] = none;
                cell[5] = none;
                cell[6] = none;
                cell[7] = none;
                start(cell, on_fire);
            }
        }

        #[inline(always)]
        fn event(&self, cells: &mut [u16], id: u16, on_fire: &mut impl FnMut(TransitionId)) -> u8 {
            let Some(cell) = cells.first_chunk_mut() else { return INVALID };
            event(cell, id, on_fire)
        }

        #[inline(always)]
        fn word(&self, cells: &mut [u16], id: u16, on_fire: &mut impl FnMut(TransitionId)) -> u8 {
            let Some(cell) = cells.first_chunk_mut() else { return INVALID };
            word(cell, id, on_fire)
        }

        #[inline(always)]
        fn reading(&self, cells: &mut [u16], id: u16, value: i32,
                on_fire: &mut impl FnMut(TransitionId)) -> u8 {
            let Some(cell) = cells.first_chunk_mut() else { return INVALID };
            reading(cell, id, value, on_fire)
        }

        #[inline(always)]
        fn position(&self, cells: &mut [u16], id: u16, at: u16,
                on_fire: &mut impl FnMut(TransitionId)) -> u8 {
            let Some(cell) = cells.first_chunk_mut() else { return INVALID };
            position(cell, id, at, on_fire)
        }

        #[inline(always)]
        fn elapse(&self, cells: &mut [u16], ms: u32, on_fire: &mut impl FnMut(TransitionId)) -> u8 {
            let Some(cell) = cells.first_chunk_mut() else { return INVALID };
            elapse(cell, ms, on_fire)
        }

        #[inline(always)]
        fn next_timer(&self, cells: &[u16]) -> u32 {
            let Some(cell) = cells.first_chunk() else { return 0 };
            next_timer(cell)
        }

        #[inline(always)]
        fn output(&self, cells: &[u16], id: u16) -> u16 {
            let Some(cell) = cells.first_chunk() else { return 0 };
            output(cell, id)
        }

        #[inline(always)]
        fn event_permit(&self, cells: &[u16], id: u16) -> u16 {
            let Some(cell) = cells.first_chunk() else { return 0 };
            event_permit(cell, id)
        }

        #[inline(always)]
        fn word_permit(&self, cells: &[u16], id: u16) -> u16 {
            let Some(cell) = cells.first_chunk() else { return 0 };
            word_permit(cell, id)
        }

        #[inline(always)]
        fn fire(&self, cells: &mut [u16], id: u16) -> u8 {
            let Some(cell) = cells.first_chunk_mut() else { return INVALID };
            fire(cell, id)
        }
    }
}

#[allow(dead_code)]
#[rustfmt::skip]
static TABLES: [u16; 279] = [
    1, 3579, 19332, 4, 1, 7, 8, 8, 8, 12, 5, 5,
    5, 5, 14, 14, 35, 38, 39, 45875, 0, 72, 106, 140,
    175, 194, 228, 233, 240, 247, 254, 259, 264, 271, 276, 1,
    0, 65535, 0, 8, 0, 0, 0, 0, 0, 52428, 0, 0,
    1, 1, 0, 1, 0, 1, 2, 1, 0, 39321, 0, 0,
    0, 1, 0, 4, 0, 65535, 0, 0, 2, 1, 0, 6,
    4, 2, 32768, 1, 1, 1, 9, 0, 0, 0, 1, 0,
    0, 0, 7, 0, 0, 0, 32768, 1, 1, 1, 9, 0,
    1, 0, 1, 0, 0, 0, 7, 2, 0, 0, 6, 2,
    32768, 1, 1, 1, 9, 0, 0, 0, 1, 0, 0, 0,
    7, 1, 0, 0, 32768, 1, 1, 1, 9, 0, 1, 0,
    1, 0, 0, 0, 7, 3, 0, 0, 0, 2, 32768, 1,
    1, 1, 9, 0, 3, 0, 1, 0, 0, 0, 7, 4,
    0, 0, 32768, 1, 2, 2, 9, 0, 4, 5, 0, 1,
    0, 0, 0, 7, 5, 0, 0, 0, 1, 32768, 1, 2,
    2, 9, 0, 4, 5, 0, 1, 0, 0, 0, 7, 6,
    0, 0, 8, 2, 32768, 1, 1, 1, 9, 0, 2, 0,
    1, 0, 0, 0, 7, 7, 0, 0, 1, 1, 1, 1,
    9, 0, 6, 0, 1, 0, 0, 0, 7, 8, 0, 0,
    1, 0, 1, 3, 0, 1, 0, 2, 4, 0, 5, 26214,
    1, 0, 2, 4, 0, 5, 13107, 1, 0, 2, 4, 0,
    5, 65535, 1, 0, 1, 1, 0, 1, 0, 1, 2, 0,
    1, 0, 2, 2, 0, 6, 65535, 1, 0, 1, 0, 0,
    1, 0, 0,
];
