//! Files as people save them.

use crate::{Folder, Ran};

const MAIN: &str =
    "import {word} from 'words:';\n// A comment.\nexport let main = () => `${word}\né`.length;\n";
const MANIFEST: &str = "{\n  \"packages\": {\"words\": \"./mes mots à moi\"}\n}\n";

fn project(save: impl Fn(&str) -> Vec<u8>) -> Folder {
    let folder = Folder::with(&[]);
    folder.write("main.zena", save(MAIN));
    folder.write("zena-packages.json", save(MANIFEST));
    folder.write("mes mots à moi/index.zena", save("export let word = 'abc';\n"));
    folder
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let ways: [fn(&str) -> Vec<u8>; 9] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.trim_end().into(),
        |text| format!("#!/usr/bin/env -S zenac run\n{text}").into(),
        |text| text.replace(" {", "\u{a0}{").replace(" =", "\u{a0}=").into(),
    ];
    for save in ways {
        project(save).zenac("run main.zena").prints("6\n");
    }
}

#[test]
fn an_unreadable_encoding_gets_one_error_that_names_it() {
    let latin1 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    for (file, bytes, cause) in [
        ("main.zena", latin1(MAIN), "code page"),
        ("zena-packages.json", latin1(MANIFEST), "code page"),
        ("main.zena", utf16(MAIN, u16::to_le_bytes), "UTF-16"),
        ("main.zena", b"\0asm\x01\0\0\0".to_vec(), "binary"),
        ("main.zena", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".to_vec(), "binary"),
        ("main.zena", "let a = “x”;\nlet b = ‘y’;".into(), "curly"),
        ("zena-packages.json", "{“packages”: {}}".into(), "curly"),
    ] {
        let folder = project(|text| text.into());
        folder.write(file, bytes);
        let ran = folder.zenac("check main.zena --message-format json");
        assert_eq!(ran.says(1, &[]).shows(&[file, cause]).diagnostics().len(), 1, "{ran:?}");
    }
}

#[test]
fn paths_may_have_spaces_and_accents() {
    let folder = Folder::with(&[("mon café/l'été.zena", crate::HELLO)]);
    Ran::of(folder.command("run").arg("mon café/l'été.zena"), "").prints("hello\n");
}
