//! An operation on the slots, as a series of accesses that a wrapper carries out. It does no I/O.

use super::choice::{Choice, Chooser, Finding};
use super::keeper::{Keeper, Slot, Upload};
use super::{SlotError, record};
use crate::image::Decoder;
use crate::size::size;
use crate::{Capacity, Linked, LoadError, Net, TooSmall};

pub(super) const BLOCK: u32 = 32;
pub(super) type Block = [u8; BLOCK as usize];

/// A read that fails, or gives no record, this often in a row is given up.
const READ_ATTEMPTS: u8 = 3;

/// Drivers that use DMA or a cache need their buffers aligned.
#[repr(align(32))]
struct Aligned(Block);

pub(super) enum Access<'a> {
    Read(u32, &'a mut [u8]),
    Write(u32, &'a [u8]),
    Erase(u32, u32),
}

#[derive(Clone, Copy)]
pub(crate) enum Operation<'a> {
    Load,
    Begin(usize),
    Write(&'a [u8]),
    Commit,
}

/// The access that is awaited.
#[derive(Clone, Copy)]
enum Stage {
    ReadRecord(Slot),
    /// With the bytes read so far.
    ReadImage(Slot, u32),
    EraseRecord(Slot),
    EraseImage(Slot),
    /// With the block's offset.
    WriteImage(u32),
    WriteRecord(Slot),
    ReadBack(Slot),
}

#[derive(Clone, Copy, PartialEq)]
enum Record {
    Sequence(u32),
    Missing,
    Unreadable,
}

pub(super) struct Task<'a, E, L> {
    linked: core::marker::PhantomData<L>,
    keeper: &'a mut Keeper,
    tables: &'a mut [u16],
    operation: Operation<'a>,
    /// What is awaited, or else the outcome: the table words of the model that was checked last.
    stage: Result<Stage, Result<usize, SlotError<E>>>,
    block: Aligned,
    failed_reads: u8,
    decoder: Decoder,
    records: [Record; 2],
    chooser: Chooser,
    /// By how much `tables` was last too short.
    shortage: Option<TooSmall>,
    /// Held here while flash changes, so that an abandoned task leaves no update half done.
    upload: Option<Upload>,
}

type Next<E> = Result<Stage, Result<usize, SlotError<E>>>;

fn fail<E>(error: impl Into<SlotError<E>>) -> Next<E> {
    Err(Err(error.into()))
}

impl<'a, E, L: Linked> Task<'a, E, L> {
    pub(super) fn new(
        keeper: &'a mut Keeper,
        operation: Operation<'a>,
        tables: &'a mut [u16],
    ) -> Self {
        let mut task = Self {
            linked: core::marker::PhantomData,
            keeper,
            tables,
            operation,
            stage: Err(Ok(0)),
            block: Aligned([0; BLOCK as usize]),
            failed_reads: 0,
            decoder: Decoder::new(),
            records: [Record::Missing; 2],
            chooser: Chooser::new(Slot::First),
            shortage: None,
            upload: None,
        };
        task.stage = task.start();
        task
    }

    /// What to do next, or `None` at the end.
    pub(super) fn access(&mut self) -> Option<Access<'_>> {
        let (keeper, block) = (&*self.keeper, &mut self.block.0);
        let last_page = |slot| keeper.offset(slot) + keeper.slot_bytes - keeper.page_bytes;
        Some(match *self.stage.as_ref().ok()? {
            Stage::ReadRecord(slot) | Stage::ReadBack(slot) => {
                Access::Read(keeper.record_offset(slot), block)
            }
            Stage::ReadImage(slot, done) => Access::Read(keeper.offset(slot) + done, block),
            Stage::EraseRecord(slot) => {
                Access::Erase(last_page(slot), last_page(slot) + keeper.page_bytes)
            }
            Stage::EraseImage(slot) => {
                let needed =
                    self.upload.as_ref()?.length.checked_next_multiple_of(keeper.page_bytes)?;
                Access::Erase(
                    keeper.offset(slot),
                    last_page(slot).min(keeper.offset(slot) + needed),
                )
            }
            Stage::WriteImage(offset) => Access::Write(offset, block),
            Stage::WriteRecord(slot) => Access::Write(keeper.record_offset(slot), block),
        })
    }

    /// Takes the outcome of that access.
    pub(super) fn report(&mut self, outcome: Result<(), E>) {
        let Ok(stage) = self.stage else { return };
        let has_failed = match stage {
            Stage::ReadRecord(_) | Stage::ReadBack(_) => {
                outcome.is_err() || record::decode(&self.block.0).is_none()
            }
            Stage::ReadImage(..) => outcome.is_err(),
            _ => false,
        };
        if has_failed && self.failed_reads + 1 < READ_ATTEMPTS {
            self.failed_reads += 1;
            return;
        }
        self.failed_reads = 0;
        self.stage = match (stage, outcome) {
            (Stage::ReadRecord(slot), read) => self.note_record(slot, read.is_ok()),
            (Stage::ReadImage(slot, done), Ok(())) => self.take_block(slot, done + BLOCK),
            (Stage::ReadImage(slot, _), Err(error)) => {
                self.checked(slot, Err(SlotError::Flash(error)))
            }
            (_, Err(error)) => fail(SlotError::Flash(error)),
            (Stage::EraseRecord(slot), Ok(())) if self.needs_other_pages() => {
                Ok(Stage::EraseImage(slot))
            }
            (Stage::EraseRecord(_) | Stage::EraseImage(_) | Stage::WriteImage(_), Ok(())) => {
                self.append()
            }
            (Stage::WriteRecord(slot), Ok(())) => Ok(Stage::ReadBack(slot)),
            (Stage::ReadBack(slot), Ok(())) => self.confirm(slot),
        };
    }

    pub(super) fn finish(self) -> Result<usize, SlotError<E>> {
        if matches!(self.operation, Operation::Commit) {
            self.keeper.upload.take_if(|upload| upload.received == upload.length);
        }
        self.stage.err().unwrap_or(Err(SlotError::Layout))
    }

    fn start(&mut self) -> Next<E> {
        let missing = |upload: &Upload| size(upload.length - upload.received);
        match self.operation {
            Operation::Load => Ok(Stage::ReadRecord(Slot::First)),
            Operation::Begin(length) => {
                if let Err(error) =
                    Capacity::SlotBytes.check(length, size(self.keeper.image_bytes()))
                {
                    return fail(LoadError::from(error));
                }
                self.keeper.upload = None;
                Ok(Stage::ReadRecord(Slot::First))
            }
            Operation::Write(bytes) => {
                self.upload = self.keeper.upload.take_if(|upload| bytes.len() <= missing(upload));
                self.append()
            }
            Operation::Commit => {
                // The keeper holds it until the end, so that an abandoned commit can be taken up again.
                match self.keeper.upload.as_ref().filter(|upload| missing(upload) == 0) {
                    Some(upload) if upload.is_recorded => Ok(Stage::ReadBack(upload.slot)),
                    Some(upload) => Ok(Stage::ReadImage(upload.slot, 0)),
                    None => fail(SlotError::OutOfOrder),
                }
            }
        }
    }

    fn committed(&self) -> Option<&Upload> {
        self.keeper.upload.as_ref().filter(|_| matches!(self.operation, Operation::Commit))
    }

    fn record(&self, slot: Slot) -> Record {
        if slot == Slot::First { self.records[0] } else { self.records[1] }
    }

    fn sequence(&self, slot: Slot) -> Option<u32> {
        match (self.record(slot), self.keeper.running) {
            (Record::Sequence(sequence), _) => Some(sequence),
            (_, Some((running, sequence))) if running == slot => sequence,
            _ => None,
        }
    }

    fn note_record(&mut self, slot: Slot, was_read: bool) -> Next<E> {
        let other =
            if record::is_blank(&self.block.0) { Record::Missing } else { Record::Unreadable };
        let read = record::decode(&self.block.0).map_or(other, Record::Sequence);
        self.records = [self.records[1], if was_read { read } else { Record::Unreadable }];
        if slot == Slot::First {
            return Ok(Stage::ReadRecord(Slot::Second));
        }
        let second_is_newer =
            record::is_newer(self.sequence(Slot::Second), self.sequence(Slot::First));
        let preferred = match (self.operation, self.keeper.running) {
            (Operation::Begin(_), Some((running, _))) => running,
            _ if second_is_newer => Slot::Second,
            _ => Slot::First,
        };
        self.chooser = Chooser::new(preferred);
        Ok(Stage::ReadImage(preferred, 0))
    }

    fn take_block(&mut self, slot: Slot, done: u32) -> Next<E> {
        let length = self.committed().map_or(self.keeper.image_bytes(), |upload| upload.length);
        let fresh = size(length.saturating_sub(done - BLOCK).min(BLOCK));
        let bytes = self.block.0.get(..fresh).unwrap_or_default();
        let wants_more = self.decoder.take(bytes, self.tables);
        #[cfg(feature = "signatures")]
        if let Some(guard) = &mut self.keeper.guard {
            guard.note(bytes, done - BLOCK, self.decoder.length());
        }
        if wants_more && done < length {
            return Ok(Stage::ReadImage(slot, done));
        }
        let words = self.decoder.net::<L>(self.tables).and_then(|net| {
            Capacity::Cells.check(net.cells(), self.keeper.cells)?;
            let net =
                self.keeper.interface.map_or(Ok(net), |interface| net.with_interface(interface))?;
            Ok(net.words.len())
        });
        #[cfg(feature = "signatures")]
        let words = words.and_then(|words| self.admit(slot, words).map(|()| words));
        self.checked(slot, words.map_err(SlotError::Image))
    }

    #[cfg(feature = "signatures")]
    fn admit(&mut self, slot: Slot, words: usize) -> Result<(), LoadError> {
        let is_running = self.keeper.running.is_some_and(|(running, _)| running == slot);
        let is_uncommitted = slot == Slot::Second && self.record(slot) == Record::Missing;
        let Some(guard) = &mut self.keeper.guard else { return Ok(()) };
        let tables = self.tables.get(..words).unwrap_or_default();
        match self.operation {
            Operation::Commit => guard.admit(tables, self.decoder.length(), true),
            // It has passed before, and anyone could keep the device busy by asking again.
            Operation::Begin(_) if is_running => Ok(()),
            // A probe writes the first slot. Were the second taken too, an update to the first would
            // come before it with no commit, however old.
            _ if is_uncommitted => Err(LoadError::Unsigned),
            _ => guard.admit(tables, self.decoder.length(), false),
        }
    }

    /// Goes on from the verdict on a slot's image.
    fn checked(&mut self, slot: Slot, verdict: Result<usize, SlotError<E>>) -> Next<E> {
        self.decoder = Decoder::new();
        if let (Operation::Commit, Some(upload)) = (self.operation, &mut self.keeper.upload) {
            return match verdict {
                Ok(_) => {
                    (self.block.0, upload.is_recorded) = (record::encode(upload.sequence), true);
                    #[cfg(feature = "signatures")]
                    self.keeper.guard.iter_mut().for_each(super::guard::Guard::commit);
                    Ok(Stage::WriteRecord(slot))
                }
                // Its checksum was right, so no read was wrong.
                Err(error @ SlotError::Image(LoadError::BadSignature | LoadError::Older(_))) => {
                    fail(error)
                }
                Err(_) if self.chooser.has_another_round() => Ok(Stage::ReadImage(slot, 0)),
                Err(error) => fail(error),
            };
        }
        let finding = match &verdict {
            Ok(_) => Finding::Good,
            Err(SlotError::Flash(_)) => Finding::Unreadable,
            Err(SlotError::Image(LoadError::TooSmall(error)))
                if error.capacity == Capacity::TableWords =>
            {
                self.shortage = Some(*error);
                Finding::TooLong
            }
            Err(_) => Finding::Bad,
        };
        let running = self.keeper.running.map(|(running, _)| running);
        match (self.operation, self.chooser.after(slot, finding)) {
            // It has been loaded before, so it may well be again.
            (Operation::Begin(length), _) if running == Some(slot) && finding != Finding::Bad => {
                self.spare(slot, length)
            }
            (_, Choice::Check(next)) => Ok(Stage::ReadImage(next, 0)),
            (Operation::Begin(length), Choice::Take(slot)) => match self.shortage {
                // With a longer buffer than this, the newer slot is the one that runs.
                Some(error) if self.chooser.first == Finding::TooLong => {
                    fail(LoadError::from(error))
                }
                _ => self.spare(slot, length),
            },
            (Operation::Begin(length), Choice::Neither) => {
                self.spare(self.chooser.likelier(running), length)
            }
            (_, Choice::Take(slot)) => {
                self.keeper.running = Some((slot, self.sequence(slot)));
                Err(verdict)
            }
            (_, Choice::Neither) => fail(SlotError::NoModel),
        }
    }

    /// Starts an update beside the slot that is kept.
    fn spare(&mut self, kept: Slot, length: usize) -> Next<E> {
        let slot = kept.other();
        let sequence = match (self.sequence(kept), self.record(kept), self.sequence(slot)) {
            (Some(kept), ..) => kept.wrapping_add(1),
            // The record that cannot be read is at most one past its neighbour.
            (None, Record::Unreadable, Some(replaced)) => replaced.wrapping_add(2),
            // Past any number of updates that flash survives.
            (None, Record::Unreadable, None) => 1 << 30,
            (None, ..) => 0,
        };
        self.keeper.running.take_if(|(running, _)| *running == slot);
        self.upload = Some(Upload {
            slot,
            length: length as u32,
            sequence,
            received: 0,
            is_recorded: false,
            block: [0xff; BLOCK as usize],
        });
        // The record goes first, so that it never vouches for bytes written after it.
        Ok(Stage::EraseRecord(slot))
    }

    fn needs_other_pages(&self) -> bool {
        self.keeper.slot_bytes > self.keeper.page_bytes
            && self.upload.as_ref().is_some_and(|upload| upload.length > 0)
    }

    /// Writes each block once: when it is full, or when the image ends in it.
    fn append(&mut self) -> Next<E> {
        let Some(upload) = &mut self.upload else { return fail(SlotError::OutOfOrder) };
        while let Operation::Write(&[byte, ref rest @ ..]) = self.operation {
            self.operation = Operation::Write(rest);
            let within = upload.received % BLOCK;
            if let Some(target) = upload.block.get_mut(size(within)) {
                *target = byte;
            }
            let offset = self.keeper.offset(upload.slot) + upload.received - within;
            upload.received += 1;
            if within + 1 == BLOCK || upload.received == upload.length {
                self.block.0 = core::mem::replace(&mut upload.block, [0xff; BLOCK as usize]);
                return Ok(Stage::WriteImage(offset));
            }
        }
        self.keeper.upload = self.upload.take();
        Err(Ok(0))
    }

    fn confirm(&mut self, slot: Slot) -> Next<E> {
        let sequence = self.committed().map(|upload| upload.sequence);
        if record::decode(&self.block.0) != sequence {
            return fail(SlotError::Worn);
        }
        self.keeper.running = Some((slot, sequence));
        Err(Ok(0))
    }
}

/// The net that a load left in `tables`.
pub(super) fn loaded<E, L>(tables: &[u16], words: usize) -> Result<Net<'_, L>, SlotError<E>> {
    tables.get(..words).and_then(Net::from_tables).map(Net::under).ok_or(SlotError::NoModel)
}
