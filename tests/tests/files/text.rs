use terrella::{Edit, EditLines, World};
use terrella_tests::files::{ramp_in_every_format, vox_of_three_arms};

use crate::{height, world_with};

const CLEAN: &str = r#"shape = "flat"
style = "blocky"
seed = 7
[elevation]
file = "new maps/côte.r16"
encoding = "u16le"
size = [8, 4]
scale = 2.0
[[noise]]
kind = "ridged"
wavelength = 20.0
amplitude = 3.0
octaves = 2
"#;

/// `text` as editors may save it: plain UTF-8, and with a byte-order mark and CRLF in UTF-8 and
/// both orders of UTF-16.
pub(crate) fn encodings(text: &str) -> [Vec<u8>; 4] {
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n\r\n"));
    let wide = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    [text.into(), marked.clone().into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)]
}

#[test]
fn a_world_file_gives_the_same_world_however_it_is_typed_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("new maps")).unwrap();
    std::fs::write(folder.path().join("new maps/côte.r16"), &ramp_in_every_format(8)[9].1).unwrap();
    let open = |bytes: &[u8]| {
        std::fs::write(folder.path().join("w"), bytes).unwrap();
        let world = World::open(folder.path().join("w")).unwrap_or_else(|error| panic!("{error}"));
        (height(&world, 1.3, 0.2), world.style())
    };
    let typed = [
        CLEAN.to_uppercase(),
        CLEAN.replace(".0", ""),
        CLEAN.replace("= 7", "= 7.0").replace("[8, 4]", "[8.0, 4.00]").replace("s = 2", "s = 2.0"),
        CLEAN.replace("new maps/", r".\new maps\"),
        CLEAN.replace("new maps/cô", r"new maps\\c\u00f4"),
        CLEAN.replace("\"new maps/côte.r16\"", r"'new maps\côte.r16'"),
    ];
    for bytes in typed.iter().flat_map(|text| encodings(text)) {
        assert_eq!(open(&bytes), open(CLEAN.as_bytes()));
    }
    assert_ne!(open(CLEAN.replace("= 7", "= 8").as_bytes()), open(CLEAN.as_bytes()));
}

#[test]
fn so_does_an_edit_list() {
    let clean = r#"{"op": "add", "shape": "block", "at": [1, 2, 3], "material": "brick"}
{"op": "stamp", "file": "new models/église.vox", "center": [9.0, 4.0, 0.0]}"#;
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("new models")).unwrap();
    std::fs::write(folder.path().join("new models/église.vox"), vox_of_three_arms(&[])).unwrap();
    let apply = |bytes: &[u8]| {
        let mut world = World::preset("Flat").unwrap();
        for (_, edit) in EditLines::new(bytes).with_files_in(folder.path()) {
            edit.unwrap().iter().for_each(|edit| drop(world.edit(edit).unwrap()));
        }
        [[1, 2, 3], [7, 1, 1]].map(|block| world.block(block.into()).unwrap().name.clone())
    };
    for text in [
        clean.to_uppercase(),
        clean.replace(".0", "").replace("3]", "3.0]"),
        clean.replace("new models/", r".\new models\"),
    ] {
        assert!(
            encodings(&text).iter().all(|bytes| apply(bytes) == ["brick", "#ffffff"]),
            "{text}"
        );
    }
}

#[test]
fn an_unknown_key_is_named_with_its_line_and_the_nearest_real_one() {
    for (text, words) in [
        ("radius = 5\n\nvoxelsize = 2", ["line 3", "`voxelsize`", "mean `voxel_size`"]),
        ("radius = 5\n[[noise]]\nwavelenght = 2", ["line 3", "`wavelenght`", "mean `wavelength`"]),
        ("radius = 5\nstyle = 'blocks'", ["line 2", "`blocks`", "mean `blocky`"]),
        ("radius = 5\nRadius = 6", ["line", "twice", "letter case"]),
    ] {
        let message = world_with(text, &[]).unwrap_err().to_string();
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
    for (line, words) in [
        (
            r#"{"op": "dig", "shape": "sphere", "centre": [0, 0, 0], "radius": 1}"#,
            "`centre`; did you mean `center`",
        ),
        (
            r#"{"op": "add", "shape": "block", "at": [0, 0, 0], "materal": "ice"}"#,
            "mean `material`",
        ),
        (r#"{"op": "dig", "shape": null}"#, "shape must be a name"),
        (r#"{"op": "stmp", "center": [0, 0, 0]}"#, "mean `stamp`"),
        (
            r#"{"op": "dig", "shape": "sphere", "center": [0, 0], "radius": 1}"#,
            "center must be three numbers",
        ),
    ] {
        let message = line.parse::<Edit>().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn text_that_is_nested_too_deep_or_too_long_is_refused() {
    let deep = "[".repeat(100_000);
    assert!(world_with(&format!("radius = {deep}"), &[]).is_err() && deep.parse::<Edit>().is_err());
    let (line, endless) = EditLines::new(std::io::repeat(b' ')).next().unwrap();
    assert!(line == 1 && endless.unwrap_err().to_string().contains("16 MiB"));
}

const PIT: &str = r#"{"op": "dig", "shape": "sphere", "center": [0, 0, 0], "radius": 2}"#;

#[test]
fn every_kind_of_line_end_gives_the_same_lines() {
    for end in ["\n", "\r\n", "\r", "\r\r\n"] {
        let list = [PIT, "", "", &format!("\u{FEFF}{PIT}"), PIT].join(end);
        let lines = EditLines::new(list.as_bytes());
        let edits: Vec<_> = lines.filter_map(|(line, edit)| edit.unwrap().map(|_| line)).collect();
        assert_eq!(edits, [1, 4, 5], "{end:?}");

        let text = ["# A moon", "", "radius = 5", ""].join(end);
        assert_eq!(world_with(&text, &[]).unwrap().datum().radius(), Some(5.0));
        assert!(world_with(&(text + "sed = 1"), &[]).unwrap_err().to_string().contains("line 4"));
    }
}

#[test]
fn an_accent_may_be_part_of_its_letter_or_follow_it() {
    let text = "shape = 'flat'\nelevation.file = 'c\u{F4}te.png'
        material = [{ name = 'gre\u{300}s', color = [1, 2, 3] }]";
    let map = &ramp_in_every_format(8)[2].1;
    let mut world = world_with(text, &[("co\u{302}te.png", map)]).unwrap();
    let paint = PIT.replace(r#""dig""#, "\"paint\", \"material\": \"gr\u{E8}s\"");
    assert!(world.edit(&paint.parse().unwrap()).is_ok());
}

#[test]
fn what_comes_of_copying_and_pasting_is_named() {
    let wide = |text: &str| text.chars().flat_map(|letter| [letter, '\0']).collect::<String>();
    for (text, cause) in [
        ("```toml\nradius = 5\n```", "code fence"),
        ("radius\u{A0}= 5", "no-break space"),
        ("shape = \u{201C}flat\u{201D}", "curly quote"),
        ("radius = 5\nseed = \u{2212}1", "dash"),
        (&wide("radius = 5"), "UTF-16"),
    ] {
        let message = world_with(text, &[]).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    for (line, cause) in [
        ("```json", "code fence"),
        ("// pits", "comments"),
        ("{", "one whole edit on each line"),
        (&format!("[{PIT}]"), "no [ ]"),
        (&format!("{PIT},"), "no comma"),
        (&PIT.replace("dig", "\u{FF44}ig"), "full-width"),
        (&wide(PIT), "UTF-16"),
    ] {
        let message = line.parse::<Edit>().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
