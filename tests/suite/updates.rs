//! Model slots and the link, on a mock flash and a mock line.

use embedded_storage::nor_flash::NorFlash;
use fuzzy_petri::internal::frame::{self, Decoder};
use fuzzy_petri::internal::message::{Failure, List, Reply, Request, WireInput};
use fuzzy_petri::link::{Link, Session};
use fuzzy_petri::slots::{SlotError, Slots};
use fuzzy_petri::{Controller, Degree, LoadError, PlaceId};
use fuzzy_petri_tools::Options;
use tests::mocks::{Flash, Line};

use crate::formats::CRC;
use crate::support::engines::device;
use crate::support::{compile, example, load, model};

pub const WORDS: usize = 64;

/// An image that is told from the others by its initial degree.
pub fn image(version: u16) -> Vec<u8> {
    let text = format!(
        "events = ['go']\nplaces.a.initial = {}\ntransitions.t = {{ from = ['a'], on = 'go' }}",
        f64::from(version) / 65_535.0
    );
    model(&text).compile(&Options::default().names(false)).unwrap().image().to_vec()
}

fn slots(flash: Flash) -> Slots<Flash> {
    Slots::new(flash, 0, Flash::SLOT_BYTES, 8).unwrap()
}

pub fn update<F: NorFlash>(slots: &mut Slots<F>, image: &[u8]) -> Result<(), SlotError<F::Error>> {
    slots.begin(image.len(), &mut [0; WORDS])?;
    image.chunks(13).try_for_each(|chunk| slots.write(chunk))?;
    slots.commit(&mut [0; WORDS])
}

/// The flash after an update with power for so many bytes, and whether it finished.
pub fn updated(flash: &Flash, image: &[u8], power: usize) -> (Flash, bool) {
    let mut slots = slots(Flash { power, ..flash.clone() });
    let finished = update(&mut slots, image).is_ok();
    (slots.release(), finished)
}

pub fn boots(flash: &Flash) -> Option<u16> {
    let mut tables = [0; WORDS];
    let net = slots(flash.clone()).load(&mut tables).ok()?;
    Some(Controller::new(net, [0; 8]).unwrap().degree(PlaceId::new(0)).to_bits())
}

/// Cuts the power at each byte of an update in turn, until one finishes.
fn at_every_cut(flash: &Flash, version: u16, image: &[u8], mut then: impl FnMut(&Flash)) {
    let old = boots(flash);
    for power in 0.. {
        let (flash, finished) = updated(flash, image, power);
        let booted = boots(&flash);
        assert!(
            booted == Some(version) || booted == old && !finished,
            "{booted:?} after {power} bytes"
        );
        then(&flash);
        if finished {
            return assert!(power > 300);
        }
    }
}

#[test]
fn power_cut_at_every_byte_of_two_updates_leaves_the_old_model_or_the_new() {
    let images = [1, 2, 3, 4].map(image);
    let one = updated(&Flash::blank(0), &images[0], usize::MAX).0;
    let both = updated(&one, &images[1], usize::MAX).0;
    let mut from_a_probe = Flash::blank(0xff);
    from_a_probe.bytes[..images[0].len()].copy_from_slice(&images[0]);
    for flash in [both, from_a_probe, Flash::blank(0)] {
        at_every_cut(&flash, 3, &images[2], |flash| at_every_cut(flash, 4, &images[3], |_| {}));
    }
}

#[test]
fn a_damaged_newest_slot_gives_way_to_the_other() {
    assert_eq!((boots(&Flash::blank(0)), boots(&Flash::blank(0xff))), (None, None));
    let mut flash = [1, 2]
        .into_iter()
        .fold(Flash::blank(0xff), |flash, version| updated(&flash, &image(version), usize::MAX).0);
    assert_eq!(boots(&flash), Some(2));
    flash.bytes[Flash::SLOT_BYTES as usize + 20] ^= 4;
    assert_eq!(boots(&flash), Some(1));
    // The next update must not erase the only good model.
    at_every_cut(&flash, 3, &image(3), |_| {});
}

#[test]
fn an_image_that_the_device_cannot_run_replaces_nothing() {
    let flash = updated(&Flash::blank(0xff), &image(1), usize::MAX).0;
    let bare = |text: &str| {
        model(text).compile(&Options::default().names(false)).unwrap().image().to_vec()
    };
    let mut damaged = image(2);
    damaged[25] ^= 1;
    let interface = compile(&model("events = ['go']\nplaces.a = {}")).net().interface();
    for (image, cause) in [
        (damaged, "damaged"),
        (
            bare("places = { a = {}, b = {}, c = {}, d = {}, e = {}, f = {}, g = {}, h = {} }"),
            "needs 9 state cells",
        ),
        (
            load(&example("water-valve"))
                .compile(&Options::default().names(false))
                .unwrap()
                .image()
                .to_vec(),
            "table words",
        ),
        (vec![0; 500], "slot bytes"),
        (bare("events = ['stop']\nplaces.a = {}"), &LoadError::WrongInterface.to_string()),
    ] {
        let mut slots = slots(flash.clone()).with_interface(interface);
        let error = update(&mut slots, &image).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert_eq!(boots(&slots.release()), Some(1));
    }
}

#[test]
fn a_repeated_request_is_answered_again_but_not_carried_out_again() {
    let compiled = compile(&model(
        r#"events = ["push"]
        places = { off = { crisp = true, initial = 1 }, on = { crisp = true } }
        transitions.up = { from = ["off"], on = "push", to = ["on"] }
        transitions.down = { from = ["on"], on = "push", to = ["off"] }"#,
    ));
    let (line, mut controller, mut slots) =
        (Line::default(), device(compiled.net()), slots(Flash::blank(0)));
    let mut link = Link::new(&line);
    let mut ask = |id: u32, request: Request<'_>| {
        line.to_device.borrow_mut().extend(
            b"noise"
                .iter()
                .chain(&frame::encode(id, &postcard::to_allocvec(&request).unwrap()).unwrap()),
        );
        let Ok(_) = link.poll(&mut slots, &mut [0; WORDS], Some(&mut controller));
        let mut decoder = Decoder::default();
        line.to_host
            .take()
            .into_iter()
            .find_map(|byte| {
                postcard::from_bytes::<Reply>(
                    decoder.push(byte).filter(|frame| frame.id == id)?.message,
                )
                .ok()
            })
            .unwrap()
    };
    let push = Request::Step(WireInput::Event(0));
    assert_eq!(ask(7, push), Reply::Failed(Failure::NoSession));
    assert!(matches!(ask(u32::MAX, Request::Hello), Reply::Hello(Some(_))));
    let stepped = Reply::Stepped { clamped: false, count: 1, fired: [0].into() };
    assert_eq!([ask(0, push), ask(0, push)], [stepped.clone(), stepped]);
    assert_eq!(
        ask(1, Request::Read(List::Marking, 0)),
        Reply::Values([0, Degree::ONE.to_bits()].into())
    );
    assert_eq!(ask(0, push), Reply::Failed(Failure::NoSession));
}

#[test]
fn frames_and_replies_have_the_documented_bytes() {
    // Version 1, id 300, `Hello`, then the CRC. COBS replaces the one zero.
    let [a, b, c, d] = CRC.checksum(&[1, 0xac, 2, 0]).to_le_bytes();
    assert_eq!(
        frame::encode(300, &postcard::to_allocvec(&Request::Hello).unwrap()).unwrap(),
        [0, 4, 1, 0xac, 2, 5, a, b, c, d, 0]
    );

    use Failure::*;
    let failures = [
        NotUnderstood,
        NoSession,
        NoModel,
        BadInput,
        OutOfOrder,
        Flash,
        BadImage,
        NewerFormat(300),
        WrongInterface,
    ];
    let failures = failures
        .into_iter()
        .chain([TableWords, Cells, SlotBytes].map(|kind| kind(u32::MAX, 128)))
        .map(Reply::Failed);
    let stepped = Reply::Stepped { clamped: true, count: u32::MAX, fired: [u16::MAX; 40].into() };
    for reply in failures.chain([
        Reply::Hello(None),
        Reply::Hello(Some(1 << 30)),
        Reply::Done,
        stepped,
        Reply::Refused,
        Reply::Values([0, 200].into()),
    ]) {
        let bytes = reply.to_bytes().unwrap();
        assert_eq!(bytes[..], postcard::to_allocvec(&reply).unwrap());
        assert!(frame::encode(u32::MAX, &bytes).is_some());
    }
}

#[test]
fn no_reply_is_taken_for_a_request_however_late_its_echo() {
    let compiled = compile(&load(&example("dosing-tank")));
    let (mut controller, mut slots, mut session) =
        (device(compiled.net()), slots(Flash::blank(0)), Session::new());
    let requests = [
        Request::Hello,
        Request::Read(List::Marking, 0),
        Request::Read(List::Outputs, 0),
        Request::Commit,
        Request::Begin(300),
        Request::Chunk(&[1, 0xff]),
        Request::SetLevel(u16::MAX),
    ];
    let steps = (0..4).map(|event| Request::Step(WireInput::Event(event)));
    let mut replies = Vec::new();
    for (id, request) in (0..).zip(requests.into_iter().chain(steps)) {
        let sent = frame::encode(id, &postcard::to_allocvec(&request).unwrap()).unwrap();
        assert!(sent.iter().any(|&byte| session.receive(byte)), "{request:?}");
        session.answer(&mut slots, &mut [0; WORDS], Some(&mut controller));
        replies.extend_from_slice(session.reply());
        assert!(replies.iter().all(|&byte| !session.receive(byte)), "{request:?}");
    }
    // A host of the first release reads a reply with `from_bytes`, and checks the version.
    let mut decoder = Decoder::default();
    let read = replies.into_iter().filter_map(|byte| {
        decoder
            .push(byte)
            .filter(|frame| frame.version == 1)
            .map(|frame| postcard::from_bytes::<Reply>(frame.message).unwrap())
    });
    assert_eq!(read.count(), 11);
}
