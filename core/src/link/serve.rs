//! Carries out one request.

use super::message::{Failure, List, PAGE, Page, Reply, Request, WireInput, checksum};
use crate::size::size;
use crate::slots::{Operation, SlotError};
use crate::{Capacity, Controller, Degree, LoadError, OutputId, StepError, Tables, VariableId};

/// What a request comes to, short of touching flash.
pub(super) enum Served<'a> {
    Reply(Reply),
    Flash(Operation<'a>),
}

pub(super) fn serve<'a, T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
    request: Request<'a>,
    controller: Option<&mut Controller<T, S>>,
) -> Served<'a> {
    Served::Reply(match (request, controller) {
        (Request::Hello, controller) => {
            Reply::Hello(controller.map(|running| checksum(running.net())))
        }
        (Request::Begin(length), _) => return Served::Flash(Operation::Begin(size(length))),
        (Request::Chunk(bytes), _) => return Served::Flash(Operation::Write(bytes)),
        (Request::Commit, _) => return Served::Flash(Operation::Commit),
        (_, None) => Reply::Failed(Failure::NoModel),
        (Request::Reset, Some(controller)) => {
            controller.reset();
            Reply::Done
        }
        (Request::SetLevel(level), Some(controller)) => {
            controller.set_level(Degree::from_bits(level));
            Reply::Done
        }
        (Request::Step(input), Some(controller)) => step(controller, input),
        (Request::Read(list, from), Some(controller)) => {
            Reply::Values(read(controller, list, from))
        }
    })
}

pub(super) fn stored<E>(outcome: Result<usize, SlotError<E>>) -> Reply {
    outcome.map_or_else(|error| Reply::Failed(failure(error)), |_| Reply::Done)
}

fn step<T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
    controller: &mut Controller<T, S>,
    input: WireInput<'_>,
) -> Reply {
    let (mut count, mut fired) = (0_u32, Page::new());
    let result = input.lend(|input| {
        controller.step_with(input, |transition| {
            count = count.saturating_add(1);
            // A full page is no error: the count tells the host.
            let _ = fired.push(transition.index());
        })
    });
    match result {
        Ok(step) => Reply::Stepped { clamped: step.clamped(), count, fired },
        Err(StepError::Refused(_) | StepError::Invalid) => Reply::Refused,
        Err(_) => Reply::Failed(Failure::BadInput),
    }
}

fn read<T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
    controller: &Controller<T, S>,
    list: List,
    from: u16,
) -> Page {
    let header = controller.net().header();
    let outputs = 0..header.outputs_end.saturating_sub(header.variables_end);
    let variables = 0..header.variables_end.saturating_sub(header.words_end);
    let values: &mut dyn Iterator<Item = u16> = match list {
        List::Marking => &mut controller.marking().map(Degree::to_bits),
        List::Outputs => {
            &mut outputs.map(|index| controller.output(OutputId::new(index)).to_bits())
        }
        List::Permits => &mut controller.permits().map(|(_, permit)| permit.to_bits()),
        List::Values => &mut variables.flat_map(|index| {
            controller
                .wide_position(VariableId::new(index))
                .map_or([0; 2], |position| [1, position as u16])
        }),
        List::HighValues => &mut variables.map(|index| {
            controller
                .wide_position(VariableId::new(index))
                .map_or(0, |position| (position >> 16) as u16)
        }),
    };
    let mut page = Page::new();
    let _ = values.skip(from.into()).take(PAGE).try_for_each(|value| page.push(value));
    page
}

fn failure<E>(error: SlotError<E>) -> Failure {
    match error {
        SlotError::Flash(_) | SlotError::Worn | SlotError::Layout => Failure::Flash,
        SlotError::NoModel => Failure::NoModel,
        SlotError::OutOfOrder => Failure::OutOfOrder,
        SlotError::Image(LoadError::NewerFormat(format)) => Failure::NewerFormat(format),
        SlotError::Image(LoadError::WrongInterface) => Failure::WrongInterface,
        SlotError::Image(LoadError::TooSmall(error)) => {
            let variant = match error.capacity {
                Capacity::TableWords => Failure::TableWords,
                Capacity::Cells => Failure::Cells,
                Capacity::SlotBytes | Capacity::SavedBytes => Failure::SlotBytes,
            };
            variant(error.needed as u32, error.available as u32)
        }
        SlotError::Image(LoadError::NotLinked(form)) => Failure::NotLinked(form.bit()),
        SlotError::Image(LoadError::Unsigned) => Failure::Unsigned,
        SlotError::Image(LoadError::BadSignature) => Failure::BadSignature,
        SlotError::Image(LoadError::Older(running)) => Failure::Older(running),
        SlotError::Image(_) => Failure::BadImage,
    }
}
