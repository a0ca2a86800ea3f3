//! Each function takes any bytes, and panics only if the product is at fault.

use fuzzy_petri::internal::{CRC, Header, ImageHeader, frame};
use fuzzy_petri::link::Link;
use fuzzy_petri::slots::Slots;
use fuzzy_petri::{
    Controller, EventId, FuzzyReading, Input, Marking, Net, OutputId, Recognizer, StepError,
    TransitionId, VariableId, WordId,
};
use fuzzy_petri_tools::builder::{ModelBuilder, Place, Variable};
use fuzzy_petri_tools::{Format, Model, Options, reference};

use crate::mocks::{Flash, Line};

pub fn image(bytes: &[u8]) {
    if let Ok(net) = Net::load(bytes, &mut [0; 2_048]) {
        exercise(net);
    }
}

/// Table words, little-endian, behind a correct checksum. Unchecked, they must not panic either.
pub fn tables(bytes: &[u8]) {
    let words: Vec<u16> =
        bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect();
    let Some(header) = words.first_chunk().map(Header::from_words) else { return };
    let varint = |&word: &u16| [word as u8 | 0x80, (word >> 7) as u8 | 0x80, (word >> 14) as u8];
    let length = (ImageHeader::BYTES + 3 * words.len() + 4) as u32;
    let mut sealed: Vec<u8> =
        ImageHeader { cells: header.cells, table_words: words.len() as u32, length }
            .in_format(header.format)
            .collect();
    sealed.extend(words.iter().flat_map(varint));
    sealed.extend(CRC.checksum(&sealed).to_le_bytes());
    let is_valid = Net::load(&sealed, &mut vec![0; words.len()]).is_ok();
    let Some(net) = Net::from_tables(&words) else { return };
    let known_ids_work = exercise(net);
    assert!(known_ids_work || !is_valid, "tables that load must take their own inputs");
}

/// Says whether every input with a known id was taken or refused.
fn exercise(net: Net<'_>) -> bool {
    let Ok(mut controller) = Controller::new(net, vec![0; net.cells()]) else { return false };
    let mut recognizer = Recognizer::new(net, vec![0; net.recognizer_cells(2)]);
    let mut marking = Marking::new(net, vec![0; net.places()]);
    let mut all_work = true;
    for round in 0..12_u16 {
        let (id, variable) = (round % 6, VariableId::new(round % 3));
        let named = [Input::Event(EventId::new(id)), Input::Word(WordId::new(id))];
        let readings = [
            Input::Reading(variable, i32::from(round) * 7_919 - 9_000),
            Input::GridReading(variable, round * round),
            Input::FloatReading(variable, f32::from(round) * 3.5),
        ];
        let fuzzy = (round == 0).then_some(Input::FuzzyReading(
            variable,
            FuzzyReading::Trapezoid([i32::MIN, 0, 3, i32::MAX]),
        ));
        for (index, input) in
            named.into_iter().chain(readings).chain(fuzzy).chain([Input::Elapsed(40)]).enumerate()
        {
            let is_known = index < 2 && controller.permit(input).to_bits() > 0;
            all_work &= controller.step(input) != Err(StepError::UnknownId) || !is_known;
            let _ = recognizer
                .as_mut()
                .map(|recognizer| (recognizer.offer(input), recognizer.acceptance()));
        }
        let _ = (
            controller.output(OutputId::new(id)),
            controller.next_timer(),
            controller.value(variable),
            controller.permitted().take(8).count(),
        );
        let _ = marking.as_mut().map(|marking| marking.fire(TransitionId::new(id)));
    }
    let mut saved = vec![0; net.saved_bytes()];
    all_work && controller.save(&mut saved).is_ok() && controller.restore(&saved).is_ok()
}

/// Sends the bytes as they are, and then in pieces, each in a well-formed frame.
pub fn link(bytes: &[u8]) {
    let line = Line::default();
    let pieces = [&[0][..]].into_iter().chain(bytes.split(|&byte| byte == 0xfe));
    let framed = (0..).zip(pieces).filter_map(|(id, piece)| frame::encode(id, piece)).flatten();
    line.to_device.borrow_mut().extend(bytes.iter().copied().chain(framed));

    let mut tables = [0; 2_048];
    let net = Net::load(include_bytes!("../../core/samples/valve.fpn"), &mut tables)
        .expect("the sample loads");
    let mut controller = Controller::new(net, [0; 64]).expect("the sample fits");
    let (mut link, mut slots) = (
        Link::new(&line),
        Slots::new(Flash::blank(0), 0, Flash::SLOT_BYTES, 64).expect("the slots fit"),
    );
    while !line.to_device.borrow().is_empty() {
        let Ok(_) = link.poll(&mut slots, &mut [0; 256], Some(&mut controller));
    }
}

/// What reads must write and read back the same, and compile to an image that loads and runs.
pub fn model(bytes: &[u8], format: Format) {
    let options = Options::default().max_states(200).checked(false);
    let model = match Model::parse(bytes, format, &options) {
        Ok(model) => model,
        Err(error) => return drop(format!("{error:#}")),
    };
    // A model with nothing in it is written as nothing, and an empty file is refused.
    let text = model.to_toml();
    if text.is_empty() {
        return;
    }
    assert_eq!(Model::from_toml(&text).expect("a written model reads back").to_toml(), text);
    let exported = Model::parse(model.to_pnml().as_bytes(), Format::Pnml, &options)
        .expect("an export reads back");
    assert_eq!(exported.to_toml(), model.to_net().to_toml());
    let _ = (model.check(&options), reference::Controller::new(&model).outputs());
    if let Ok(compiled) = model.compile(&options) {
        let mut tables = vec![0; compiled.image().len()];
        assert!(exercise(
            Net::load(compiled.image(), &mut tables).expect("a compiled image loads")
        ));
    }
}

pub fn formula(bytes: &[u8]) {
    let places = ModelBuilder::new("")
        .place(Place::new("a"))
        .place(Place::new("b c"))
        .place(Place::new("not"))
        .variable(Variable::range("x", 0.0, 4.0).step(1.0).word("low", "falling(0, 4)"))
        .variable(Variable::numbers("x-y", &[0.1, 3.0]));
    if let Ok(built) = places.never("it", &String::from_utf8_lossy(bytes)).build() {
        model(built.to_toml().as_bytes(), Format::Toml);
    }
}
