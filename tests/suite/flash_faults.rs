//! Slots on a flash whose reads fail: now and then, for good, in silence, or where a power cut tore a word.

use std::cell::RefCell;
use std::collections::HashSet;
use std::ops::Range;

use embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use fuzzy_petri::slots::Slots;
use fuzzy_petri::{Controller, PlaceId};
use tests::mocks::Flash;

use crate::updates::{WORDS, boots, image, update, updated};

#[derive(Clone)]
struct Faulty {
    flash: Flash,
    reads: usize,
    failing_reads: Range<usize>,
    /// If there is one, a failing read gives no error, but has this bit wrong.
    wrong_bit: Option<usize>,
    /// The words that fail to read until they are erased.
    torn: HashSet<u32>,
}

impl Faulty {
    fn new(versions: &[u16]) -> RefCell<Self> {
        let flash = versions.iter().fold(Flash::blank(0xff), |flash, &version| {
            updated(&flash, &image(version), usize::MAX).0
        });
        RefCell::new(Self {
            flash,
            reads: 0,
            failing_reads: 0..0,
            wrong_bit: None,
            torn: HashSet::new(),
        })
    }
}

struct Driver<'a>(&'a RefCell<Faulty>);

impl Driver<'_> {
    /// Where the power ran out, the word is torn.
    fn change(
        &mut self,
        from: u32,
        change: impl FnOnce(&mut Flash) -> Result<(), NorFlashErrorKind>,
    ) -> Result<(), NorFlashErrorKind> {
        let faulty = &mut *self.0.borrow_mut();
        let power = faulty.flash.power;
        change(&mut faulty.flash).inspect_err(|_| _ = faulty.torn.insert((from + power as u32) / 8))
    }
}

impl ErrorType for Driver<'_> {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Driver<'_> {
    const READ_SIZE: usize = Flash::READ_SIZE;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        assert_eq!(bytes.as_ptr().addr() % 32, 0, "a buffer is aligned");
        let faulty = &mut *self.0.borrow_mut();
        faulty.reads += 1;
        let is_torn =
            (offset..offset + bytes.len() as u32).any(|at| faulty.torn.contains(&(at / 8)));
        let fails = faulty.failing_reads.contains(&(faulty.reads - 1));
        if is_torn || fails && faulty.wrong_bit.is_none() {
            return Err(NorFlashErrorKind::Other);
        }
        faulty.flash.read(offset, bytes)?;
        faulty
            .wrong_bit
            .filter(|_| fails)
            .into_iter()
            .for_each(|bit| bytes[bit / 8] ^= 1 << (bit % 8));
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.0.borrow().flash.capacity()
    }
}

impl NorFlash for Driver<'_> {
    const WRITE_SIZE: usize = Flash::WRITE_SIZE;
    const ERASE_SIZE: usize = Flash::ERASE_SIZE;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        self.change(from, |flash| flash.erase(from, to))?;
        self.0.borrow_mut().torn.retain(|word| !(from..to).contains(&(word * 8)));
        Ok(())
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        assert_eq!(bytes.as_ptr().addr() % 32, 0, "a buffer is aligned");
        self.change(offset, |flash| flash.write(offset, bytes))
    }
}

fn slots(faulty: &RefCell<Faulty>) -> Slots<Driver<'_>> {
    Slots::new(Driver(faulty), 0, Flash::SLOT_BYTES, 8).unwrap()
}

fn loads(slots: &mut Slots<Driver<'_>>) -> Option<u16> {
    let mut tables = [0; WORDS];
    let net = slots.load(&mut tables).ok()?;
    Some(Controller::new(net, [0; 8]).unwrap().degree(PlaceId::new(0)).to_bits())
}

#[test]
fn a_read_error_at_any_read_with_a_power_cut_anywhere_loses_no_model() {
    assert_no_model_is_lost(None);
}

/// In a record, these are its tag, its sequence number and its checksum.
#[test]
fn a_wrong_bit_at_any_read_with_a_power_cut_anywhere_loses_no_model() {
    [3, 33, 70, 200].map(Some).into_iter().for_each(assert_no_model_is_lost);
}

fn assert_no_model_is_lost(wrong_bit: Option<usize>) {
    let new = image(9);
    for versions in [&[1][..], &[1, 2], &[1, 2, 3]] {
        let (old, fresh) = (versions.last().copied(), Faulty::new(versions));
        // One error, a burst that outlasts the retries, and errors from then on.
        for (burst, is_loaded) in [(1, false), (1, true), (5, true), (1_000, true)] {
            for (first, power) in (0..24).flat_map(|first| {
                (0..420).step_by(7).chain([usize::MAX]).map(move |power| (first, power))
            }) {
                let faulty = fresh.clone();
                faulty.borrow_mut().wrong_bit = wrong_bit;
                let mut slots = slots(&faulty);
                assert!(!is_loaded || loads(&mut slots) == old);
                {
                    let faulty = &mut *faulty.borrow_mut();
                    (faulty.reads, faulty.failing_reads, faulty.flash.power) =
                        (0, first..first + burst, power);
                }
                let finished = update(&mut slots, &new).is_ok();
                let booted = boots(&faulty.borrow().flash);
                assert!(
                    booted == Some(9) || booted == old && !finished,
                    "{booted:?}: read {first}, {power} bytes"
                );
                assert!(finished || burst > 1 || power < usize::MAX, "one error fails no update");
                assert!(
                    first < 23 || burst > 1 || faulty.borrow().reads <= first,
                    "every read has failed"
                );
            }
        }
    }
}

#[test]
fn a_slot_that_is_unreadable_for_good_can_be_replaced() {
    for torn in [1, 60, 65, 124] {
        let faulty = Faulty::new(&[1, 2]);
        faulty.borrow_mut().torn.insert(torn);
        let mut running = slots(&faulty);
        assert!(loads(&mut running).is_some());
        for version in 3..6 {
            update(&mut running, &image(version)).unwrap();
            assert_eq!(loads(&mut slots(&faulty)), Some(version));
        }
        assert!(faulty.borrow().torn.is_empty());
    }
}

#[test]
fn a_word_that_a_power_cut_tore_stops_neither_the_boot_nor_the_next_update() {
    let (fresh, images) = (Faulty::new(&[1, 2]), [3, 4].map(image));
    for power in 0.. {
        let faulty = fresh.clone();
        faulty.borrow_mut().flash.power = power;
        if update(&mut slots(&faulty), &images[0]).is_ok() {
            return assert!(power > 300);
        }
        faulty.borrow_mut().flash.power = usize::MAX;
        assert_eq!(faulty.borrow().torn.len(), 1);
        let mut rebooted = slots(&faulty);
        assert_eq!(loads(&mut rebooted), Some(2));
        update(&mut rebooted, &images[1]).unwrap();
        assert_eq!(loads(&mut slots(&faulty)), Some(4));
    }
}

#[test]
fn a_wrong_bit_at_any_read_of_a_boot_still_boots_the_newest() {
    for (first, bit) in (0..12).flat_map(|first| (0..256).step_by(5).map(move |bit| (first, bit))) {
        let faulty = Faulty::new(&[1, 2]);
        {
            let faulty = &mut *faulty.borrow_mut();
            (faulty.failing_reads, faulty.wrong_bit) = (first..first + 1, Some(bit));
        }
        assert_eq!(loads(&mut slots(&faulty)), Some(2), "read {first}, bit {bit}");
    }
}

#[test]
fn a_scratch_buffer_that_is_too_short_erases_no_model_that_runs() {
    for (versions, is_loaded) in
        [(&[1][..], true), (&[1, 2], true), (&[1, 2], false), (&[1, 2, 3], false)]
    {
        let faulty = Faulty::new(versions);
        let mut slots = slots(&faulty);
        assert!(!is_loaded || loads(&mut slots).is_some());
        let _ = slots.begin(100, &mut [0; 4]);
        assert_eq!(boots(&faulty.borrow().flash), versions.last().copied());
    }
}

#[test]
fn a_running_slot_that_has_since_been_damaged_is_the_one_to_replace() {
    let faulty = Faulty::new(&[1, 2]);
    let mut slots = slots(&faulty);
    assert_eq!(loads(&mut slots), Some(2));
    faulty.borrow_mut().flash.bytes[Flash::SLOT_BYTES as usize + 20] ^= 4;
    slots.begin(100, &mut [0; WORDS]).unwrap();
    assert_eq!(boots(&faulty.borrow().flash), Some(1));
}
