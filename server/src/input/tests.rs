use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, GBK, KOI8_U, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
};

use super::*;

fn read(bytes: &[u8]) -> Result<Decoded, ReadError> {
    read_whole(bytes, 0, Options::default())
}

#[track_caller]
fn reads(bytes: &[u8], text: &str, warning: &str) {
    let decoded = read(bytes).unwrap();
    assert_eq!(decoded.text, text);
    let found = decoded.warning.unwrap_or_default();
    assert!(found.contains(warning) && found.is_empty() == warning.is_empty(), "{found}");
}

fn utf16(text: &str) -> [Vec<u8>; 2] {
    [u16::to_le_bytes, u16::to_be_bytes].map(|unit| text.encode_utf16().flat_map(unit).collect())
}

#[test]
fn a_bad_byte_spoils_only_itself() {
    reads(b"caf\xc3\xa9\n\xff x", "café\n\u{fffd} x", "at byte 6; the bad bytes");
    reads(b"\xff caf\xc3\xa9", "\u{fffd} café", "at byte 0");
    reads(b"caf\xc3\xa9 \xff\xfe\xfd\xfc", "café \u{fffd}\u{fffd}\u{fffd}\u{fffd}", "U+FFFD");
    reads(b"\xe6\x97\xa5\xe6\x9c\xac\xe8\xaa", "日本\u{fffd}", "at byte 6");
    reads(b"\xef\xbb\xbfa\xe9", "a\u{fffd}", "at byte 4");
    let far = "x\n".repeat(100_000);
    let (good, bad) = ("café\n".as_bytes(), &b"\xff\n"[..]);
    reads(&[good, far.as_bytes(), bad].concat(), &format!("café\n{far}\u{fffd}\n"), "200006");
    reads(&[bad, far.as_bytes(), good].concat(), &format!("ÿ\n{far}café\n"), "Windows-1252");
}

#[test]
fn legacy_encodings_are_recognised_and_the_option_is_named() {
    for (encoding, text) in [
        (SHIFT_JIS, "ERROR ファイルが見つかりません\n"),
        (SHIFT_JIS, "# こんにちは\nx = \"日本語\"\n"),
        (SHIFT_JIS, "日本語"),
        (WINDOWS_1252, "“I’m here, it’s élève"),
        (EUC_JP, "設定ファイルを読み込めませんでした。\n"),
        (GBK, "// 无法打开配置文件，请检查路径是否正确\n"),
        (BIG5, "// 無法開啟設定檔，請檢查路徑是否正確\n"),
        (EUC_KR, "설정 파일을 열 수 없습니다\n"),
        (WINDOWS_1251, "Не удалось открыть файл настроек\n"),
        (KOI8_U, "Не удалось открыть файл настроек\n"),
        (
            WINDOWS_1250,
            "Nie można otworzyć pliku. Sprawdź ścieżkę, a następnie spróbuj później.\n\
                        Błąd połączenia: żądanie zostało odrzucone.\n",
        ),
        (WINDOWS_1252, "café €\n# déjà\n€\n"),
        (WINDOWS_1252, "„Gruß“ “CAFÉ”"),
        (WINDOWS_1252, "© 2020 Åsa Öberg, 5 µs, ±2 °C, ½ £"),
        (WINDOWS_1252, "name = \"naïve\" # “quoted” – it’s señor Müller’s…"),
    ] {
        let bytes = encoding.encode(text).0;
        reads(&bytes, text, "--encoding");
        let named = Options { encoding: Some(encoding), ..Options::default() };
        let decoded = read_whole(&*bytes, 0, named).unwrap();
        assert_eq!((&*decoded.text, decoded.warning), (text, None));
    }
}

#[test]
fn utf16_is_recognised_without_a_mark() {
    for text in ["ok", "café €\n", "Не удалось открыть файл\n", "設定を読む。\n一つ上の階層\n"]
    {
        utf16(text).iter().for_each(|bytes| reads(bytes, text, "read as UTF-16"));
    }
}

#[test]
fn a_nul_among_text_is_text() {
    for text in ["a\0", "a\0b\n", "INFO one\n\0INFO two\n", "café\n\0\0\0\0 a\0 b\0 c\n"] {
        reads(text.as_bytes(), text, "");
    }
    reads(b"caf\xc3\xa9\0\n\xff", "café\0\n\u{fffd}", "U+FFFD");
    for binary in [&[0; 100][..], b"\x7fELF\x02\x01\x01\0\0\0", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"] {
        assert!(matches!(read(binary), Err(ReadError::Binary(_))), "{binary:?}");
    }
}

#[test]
fn the_text_does_not_depend_on_how_the_bytes_arrive() {
    let random = &mut fastrand::Rng::with_seed(1);
    let japanese = "ファイルが見つかりません 1\r\n".repeat(3000);
    let [little, big] = utf16(&format!("😀{japanese}"));
    for bytes in [
        format!("\u{feff}😀{japanese}").into_bytes(),
        [japanese.as_bytes(), b"\xff", japanese.as_bytes(), b"\xe3\x83"].concat(),
        ["x\n".repeat(9000).as_bytes(), &SHIFT_JIS.encode(&japanese).0, b"\x83"].concat(),
        WINDOWS_1252.encode(&"„Gruß“ café\n".repeat(9000)).0.into_owned(),
        [b"\xff\xfe", &little[..], b"a"].concat(),
        big,
    ] {
        let whole = read(&bytes).unwrap();
        let mut decoder = Decoder::new(Options::default());
        let (mut text, mut warnings, mut used, mut arrived) = (String::new(), vec![], 0, 0);
        while used < bytes.len() {
            let most = [4, 5000][random.usize(..2)];
            arrived = bytes.len().min(arrived + random.usize(..most));
            let supply = if arrived == bytes.len() { Supply::Ended } else { Supply::Flowing };
            let piece = decoder.decode(&bytes[used..arrived], supply).unwrap();
            text.push_str(piece.text);
            warnings.extend(piece.warning);
            used += piece.used;
        }
        assert!(text == whole.text);
        assert_eq!(warnings, Vec::from_iter(whole.warning));
    }
}
