use super::*;

fn read_back(bytes: &[u8]) -> Result<Text> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    read(file.path(), 100)
}

#[test]
fn every_unicode_encoding_and_line_end_gives_the_same_text() {
    for text in ["a,é\r\n1,2\r\n", "\u{feff}a,é\r1,2\r"] {
        let encodings: [Vec<u8>; 5] = [
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        for bytes in encodings {
            assert_eq!(read_back(&bytes).unwrap().content, "a,é\n1,2\n");
        }
    }
}

#[test]
fn a_legacy_code_page_is_noted() {
    let text = read_back(b"to\nK\xf6ln\n").unwrap();
    assert_eq!(text.content, "to\nKöln\n");
    assert!(text.notes[0].contains("line 2, is read as Windows-1252"));
}

#[test]
fn what_is_not_text_is_named() {
    let cases: [(&[u8], &str); 4] = [
        (b" \n", "empty"),
        (b"PK\x03\x04", "zip"),
        (b"\x7fELF\x02\x01", "binary"),
        (&[b'a'; 101], "limit of 100 bytes"),
    ];
    for (bytes, cause) in cases {
        assert!(read_back(bytes).unwrap_err().to_string().contains(cause));
    }
    let folder = read(&std::env::temp_dir(), 100).unwrap_err();
    assert!(folder.to_string().contains("folder"));
}

#[cfg(unix)]
#[test]
fn an_endless_device_is_refused() {
    let error = read(Path::new("/dev/zero"), 1 << 20).unwrap_err();
    assert!(error.to_string().contains("limit of 1 MiB"));
}
