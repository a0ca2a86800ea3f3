//! Passes bytes between a worker of the page and the playground's logic.

use std::cell::RefCell;

use fuzzy_petri_tools::playground::Playground;

thread_local! {
    static PLAYGROUND: RefCell<Playground> = RefCell::default();
    /// The request, and then its answer.
    static MESSAGE: RefCell<Vec<u8>> = RefCell::default();
}

/// The worker passes each line of the standard output on to the page.
fn tell(line: &str) {
    println!("{line}");
}

/// Gives the message a length, and says where it is.
#[unsafe(no_mangle)]
pub extern "C" fn message(length: usize) -> *mut u8 {
    MESSAGE.with_borrow_mut(|message| {
        message.resize(length, 0);
        message.as_mut_ptr()
    })
}

/// Replaces the message by its answer, and gives that one's length.
#[unsafe(no_mangle)]
pub extern "C" fn answer() -> usize {
    MESSAGE.with_borrow_mut(|message| {
        *message = PLAYGROUND.with_borrow_mut(|playground| playground.answer(message, &tell));
        message.len()
    })
}
