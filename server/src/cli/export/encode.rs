//! The forms of an export that are not the engine's own text.

use std::io::{self, Cursor, Write};

use derilex_engine::export::File;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

/// The same files give the same bytes, at any time and on any system.
pub fn zip(files: &[File]) -> io::Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(vec![]));
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .last_modified_time(DateTime::DEFAULT)
        .system(System::Unix)
        .unix_permissions(0o644);
    for file in files {
        zip.start_file(&file.path, options)?;
        zip.write_all(file.text.as_bytes())?;
    }
    Ok(zip.finish()?.into_inner())
}

/// A TextMate grammar as a property list in XML, which is what TextMate and Sublime Text read.
pub fn plist(json: &str) -> io::Result<Vec<u8>> {
    let (grammar, mut xml) = (serde_json::from_str::<serde_json::Value>(json)?, Vec::new());
    plist::to_writer_xml(&mut xml, &grammar).map_err(io::Error::other)?;
    xml.push(b'\n');
    Ok(xml)
}
