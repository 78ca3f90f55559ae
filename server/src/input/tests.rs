use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, KOI8_U, SHIFT_JIS, UTF_16BE, WINDOWS_1251, WINDOWS_1252,
};

use super::*;

fn named(encoding: Option<&'static Encoding>) -> Options {
    Options { encoding, ..Options::default() }
}

#[track_caller]
fn reads(bytes: &[u8], encoding: Option<&'static Encoding>, text: &str, warning: &str) {
    let decoded = read_whole(bytes, 0, named(encoding)).unwrap();
    assert_eq!(decoded.text, text);
    let found = decoded.warning.unwrap_or_default();
    assert!(found.contains(warning) && found.is_empty() == warning.is_empty(), "{found}");
    assert_eq!(found.contains("--encoding"), !warning.is_empty());
}

fn utf16(text: &str) -> [Vec<u8>; 2] {
    [u16::to_le_bytes, u16::to_be_bytes].map(|unit| text.encode_utf16().flat_map(unit).collect())
}

#[test]
fn a_bad_sequence_spoils_only_itself_and_its_place_is_named() {
    reads(b"caf\xc3\xa9\n\xff x", None, "café\n\u{fffd} x", "UTF-8 at byte 6 (line 2, column 1)");
    reads(
        b"\xc3\xa9 \xff\xfe\xfd",
        None,
        "é \u{fffd}\u{fffd}\u{fffd}",
        "byte 3 (line 1, column 3)",
    );
    reads(b"\xe6\x97\xa5\xe6\x9c\xac\xe8\xaa", None, "日本\u{fffd}", "at byte 6");
    reads(b"\xef\xbb\xbfa\xe9", None, "a\u{fffd}", "at byte 4 (line 1, column 2)");
    reads(b"\xff\xfea\0\0\xd8b\0", None, "a\u{fffd}b", "UTF-16LE at byte 4");
    reads(b"a\r\x83", Some(SHIFT_JIS), "a\r\u{fffd}", "Shift_JIS at byte 2 (line 2, column 1)");
    let far = "\u{fffd}\r\n".repeat(100_000);
    reads(far.as_bytes(), None, &far, "");
    let place = "byte 500000 (line 100001, column 1)";
    reads(&[far.as_bytes(), b"\xff"].concat(), None, &format!("{far}\u{fffd}"), place);
}

#[test]
fn a_mark_decides_and_else_the_user_and_nothing_is_guessed() {
    for (encoding, text) in [
        (SHIFT_JIS, "ERROR ファイルが見つかりません\n"),
        (EUC_JP, "設定ファイルを読み込めませんでした。\n"),
        (GBK, "// 无法打开配置文件，请检查路径是否正确\n"),
        (BIG5, "// 無法開啟設定檔，請檢查路徑是否正確\n"),
        (EUC_KR, "설정 파일을 열 수 없습니다\n"),
        (WINDOWS_1251, "Не удалось открыть файл настроек\n"),
        (KOI8_U, "Не удалось открыть файл настроек\n"),
        (WINDOWS_1252, &"€ “I’m here”".repeat(30_000)),
    ] {
        let (bytes, marked) = (encoding.encode(text).0, format!("\u{feff}{text}"));
        reads(&bytes, Some(encoding), text, "");
        reads(&bytes, None, &String::from_utf8_lossy(&bytes), "not valid UTF-8");
        for bytes in utf16(&marked).into_iter().chain([marked.into_bytes()]) {
            reads(&bytes, Some(encoding), text, "");
        }
    }
    let [little, big] = utf16("ok");
    reads(&little, None, "o\0k\0", "UTF-16 without a byte-order mark");
    reads(&big, Some(UTF_16BE), "ok", "");
    reads(b"INFO\0\n", None, "INFO\0\n", "");
}

#[test]
fn the_text_does_not_depend_on_how_the_bytes_arrive() {
    struct Trickle<'a>(&'a [u8], fastrand::Rng);
    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..self.1.usize(1..5)])
        }
    }
    let japanese = "ファイルが見つかりません 1\r\n".repeat(30);
    let [little, big] = utf16(&format!("\u{feff}😀{japanese}"));
    for (bytes, encoding) in [
        (format!("\u{feff}😀{japanese}").into_bytes(), None),
        ([japanese.as_bytes(), b"\xe3\x83x", japanese.as_bytes(), b"\xe3\x83"].concat(), None),
        ([&SHIFT_JIS.encode(&japanese).0[..], b"\x83"].concat(), Some(SHIFT_JIS)),
        (b"\xef\xbbx".into(), None),
        ([&little[..], b"a"].concat(), None),
        (big, None),
    ] {
        let whole = read_whole(&*bytes, 0, named(encoding)).unwrap();
        for seed in 0..20 {
            let source = Trickle(&bytes, fastrand::Rng::with_seed(seed));
            let trickled = read_whole(source, 0, named(encoding)).unwrap();
            assert_eq!((&trickled.text, &trickled.warning), (&whole.text, &whole.warning));
        }
    }
}
