//! Semantic-token answers, written straight to JSON bytes. As a `serde_json::Value` each integer
//! would take 32 bytes, many times the size of the text.

use std::ops::Range;

use derilex_engine::{Document, Position};

/// An answer that grows to `LARGE` bytes moves to a buffer of `MAPPED` bytes, which costs only as
/// much as is written to it. glibc always gives one so big back to the system; smaller ones it keeps.
const LARGE: usize = 256 << 10;
const MAPPED: usize = 32 << 20;

pub fn full(document: &mut Document) -> Vec<u8> {
    let mut json = Vec::from(r#"{"data":["#);
    let id = document.full(|integers| {
        if (LARGE..MAPPED).contains(&json.capacity()) {
            // Without it, the buffer merely grows by steps.
            let _ = json.try_reserve(MAPPED);
        }
        push_integers(&mut json, integers);
    });
    close_list(&mut json);
    with_result_id(json, id)
}

pub fn delta(document: &mut Document, previous: &str) -> Vec<u8> {
    let Some((id, edits)) = previous.parse().ok().and_then(|id| document.delta(id)) else {
        return full(document);
    };
    let mut json = Vec::from(r#"{"edits":["#);
    for edit in edits {
        let (start, count) = (edit.start, edit.delete_count);
        json.extend(format!(r#"{{"start":{start},"deleteCount":{count},"data":["#).bytes());
        push_integers(&mut json, &edit.data);
        close_list(&mut json);
        json.extend(b"},");
    }
    close_list(&mut json);
    with_result_id(json, id)
}

pub fn range(document: &mut Document, range: Range<Position>) -> Vec<u8> {
    let mut json = Vec::from(r#"{"data":["#);
    push_integers(&mut json, &document.range(range));
    close_list(&mut json);
    json.push(b'}');
    json
}

/// Writes each integer and a comma. Nearly all have one digit or two, and a table spares those a
/// branch on their length.
fn push_integers(json: &mut Vec<u8>, integers: &[u32]) {
    const BATCH: usize = 256;
    const LONGEST: usize = "4294967295,".len();
    let mut buffer = [0; BATCH * LONGEST];
    for batch in integers.chunks(BATCH) {
        let mut end = 0;
        for &integer in batch {
            if let Some(entry) = SHORT.get(integer as usize) {
                buffer[end..end + 4].copy_from_slice(entry);
                end += usize::from(entry[3]);
            } else {
                let mut digits = itoa::Buffer::new();
                let digits = digits.format(integer).as_bytes();
                buffer[end..end + digits.len()].copy_from_slice(digits);
                buffer[end + digits.len()] = b',';
                end += digits.len() + 1;
            }
        }
        json.extend_from_slice(&buffer[..end]);
    }
}

/// For each number below 100, its digits and a comma, and last how many bytes those are.
const SHORT: [[u8; 4]; 100] = {
    let mut table = [[0; 4]; 100];
    let mut number = 0;
    while number < 100 {
        let (tens, units) = (b'0' + number / 10, b'0' + number % 10);
        table[number as usize] =
            if number < 10 { [units, b',', 0, 2] } else { [tens, units, b',', 3] };
        number += 1;
    }
    table
};

fn close_list(json: &mut Vec<u8>) {
    json.pop_if(|last| *last == b',');
    json.push(b']');
}

fn with_result_id(mut json: Vec<u8>, id: u64) -> Vec<u8> {
    json.extend(format!(r#","resultId":"{id}"}}"#).bytes());
    json
}

#[test]
fn integers_are_written_as_serde_writes_them() {
    for integers in [vec![], (0..1200).collect(), vec![u32::MAX; 600]] {
        let mut json = Vec::from("[");
        push_integers(&mut json, &integers);
        close_list(&mut json);
        assert_eq!(json, serde_json::to_vec(&integers).unwrap());
    }
}
