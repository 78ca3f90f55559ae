//! The functions that the module exports.
//!
//! JavaScript writes each argument of a call into the room that [`argument`] gives it, runs
//! [`call`], and reads the buffers that [`reply`] points to. Rust owns all of that memory and
//! follows no pointer from outside, so the only unsafe thing here is to fix the exports' names.

#![allow(unsafe_code, reason = "`no_mangle`: no other symbol has one of these names")]

use std::cell::RefCell;
use std::sync::Once;

use crate::call::{Arguments, Reply};
use crate::session::{Methods, Session};

thread_local! {
    static SESSION: RefCell<Session> = RefCell::default();
    static ARGUMENTS: RefCell<Vec<Vec<u8>>> = RefCell::default();
    static REPLY: RefCell<Reply> = RefCell::default();
    static REPLY_LAYOUT: RefCell<[usize; 4]> = RefCell::default();
}

/// Room for the next argument, which is UTF-8. The first names the method. The last reply is freed.
#[unsafe(no_mangle)]
extern "C" fn argument(bytes: usize) -> *mut u8 {
    REPLY.take();
    ARGUMENTS.with_borrow_mut(|arguments| {
        let mut room = vec![0; bytes];
        let address = room.as_mut_ptr();
        arguments.push(room);
        address
    })
}

/// Exports [`call`], with these methods beside the highlighter's.
#[macro_export]
macro_rules! export_call {
    ($other_methods:path) => {
        #[allow(unsafe_code, reason = "`no_mangle`: no other symbol has this name")]
        #[unsafe(no_mangle)]
        extern "C" fn call() -> bool {
            $crate::boundary::call($other_methods)
        }
    };
}

/// False if the call failed: the reply is then a [`Failure`](crate::call::Failure).
pub fn call(other_methods: Methods) -> bool {
    // A panic ends in a trap, after which the reply can still be read.
    static HOOK: Once = Once::new();
    HOOK.call_once(|| std::panic::set_hook(Box::new(|panic| REPLY.set(panic.to_string().into()))));

    let arguments = Arguments::new(ARGUMENTS.take());
    let outcome = SESSION.with_borrow_mut(|session| session.call(arguments, other_methods));
    let is_ok = outcome.is_ok();
    REPLY.set(outcome.unwrap_or_else(Reply::from));
    is_ok
}

/// Points to four numbers: the address and length of the reply's text, then those of its numbers.
#[unsafe(no_mangle)]
extern "C" fn reply() -> *const usize {
    REPLY.with_borrow(|Reply { text, numbers }| {
        let [text_at, numbers_at] = [text.as_ptr() as usize, numbers.as_ptr() as usize];
        REPLY_LAYOUT.set([text_at, text.len(), numbers_at, numbers.len()]);
    });
    REPLY_LAYOUT.with_borrow(|layout| layout.as_ptr())
}
