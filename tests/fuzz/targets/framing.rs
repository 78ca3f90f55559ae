//! The server's reading of messages. The bytes are its standard input.

#![no_main]

#[path = "../../../server/src/lsp/framing.rs"]
mod framing;
#[path = "../../../server/src/lsp/message.rs"]
mod message;

use std::io::BufReader;

use framing::{Frame, Frames};
use message::Message;

/// Small, so that short inputs pass it.
const CAP: usize = 200;

fn frames(input: &[u8], read_size: usize) -> Vec<Frame> {
    Frames::new(BufReader::with_capacity(read_size, input), CAP).collect()
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let found = frames(input, 4096);
    assert_eq!(frames(input, 1 + input.len() % 7), found, "the size of a read changed the frames");
    for frame in found {
        match frame {
            Frame::Body(body) => {
                assert!(body.len() <= CAP);
                message::parse(body, true);
            }
            Frame::TooLong(length) => {
                assert!(length > CAP as u64);
                assert!(matches!(message::too_long(length, CAP), Message::Invalid { .. }));
            }
            Frame::Skipped(ends) => drop(message::skipped(&ends)),
        }
    }

    // Whatever came before, good messages are read again once the longest body could have ended.
    let good = br#"{"method":"exit"}"#;
    let header = format!("\r\nContent-Length: {}\r\n\r\n", good.len());
    let framed = [header.as_bytes(), good].concat();
    let stream = [input, b"\r\n\r\n", &[b'x'; CAP], &framed].concat();
    assert_eq!(frames(&stream, 4096).last(), Some(&Frame::Body(good.to_vec())));

    // As a body of its own, too: a fuzzer seldom keeps a length right.
    let is_json = serde_json::from_slice::<serde_json::Value>(input).is_ok();
    let [by_bytes, by_units] = [true, false].map(|utf8| message::parse(input.to_vec(), utf8));
    assert!(!is_json || by_bytes == by_units, "good JSON was repaired");
});
