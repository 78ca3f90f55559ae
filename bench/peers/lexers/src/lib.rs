//! The output that every lexer writes: (kind, end) pairs, into a small buffer that is reused.

use std::io::{Write, stdout};

use anyhow::Result;
use peer_support::{processor_time, serve};

const BATCH: usize = 2048;

pub struct Stream<'a> {
    tokens: &'a mut [[u32; 2]; BATCH],
    len: usize,
    sink: &'a mut dyn FnMut(&[[u32; 2]]),
}

impl Stream<'_> {
    #[inline(always)]
    pub fn push(&mut self, kind: u32, end: usize) {
        if self.len >= BATCH {
            (self.sink)(self.tokens);
            self.len = 0;
        }
        self.tokens[self.len] = [kind, end as u32];
        self.len += 1;
    }

    #[inline(always)]
    pub fn finish(self) {
        (self.sink)(&self.tokens[..self.len]);
    }
}

/// Times `scan` on request, or with the request `tokens` writes out its stream and ends.
pub fn serve_scans(scan: impl Fn(Stream)) -> Result<()> {
    let run = |sink: &mut dyn FnMut(&[[u32; 2]])| {
        scan(Stream { tokens: &mut [[0; 2]; BATCH], len: 0, sink });
    };
    serve(|request| {
        if request == "tokens" {
            let mut bytes = Vec::new();
            run(&mut |batch| bytes.extend(batch.iter().flatten().flat_map(|n| n.to_ne_bytes())));
            stdout().write_all(&bytes)?;
            stdout().flush()?;
            std::process::exit(0);
        }
        Ok(processor_time(|| run(&mut |batch| _ = std::hint::black_box(batch))))
    })
}
