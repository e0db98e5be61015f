//! The folders of each crate depend one way, and each `mod.rs` says truly what its folder uses.
//!
//! A *room* is a folder under a crate's `src`, or a file directly in `src`. It is named by its
//! module path.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

type ModulePath = Vec<String>;
/// The text of each file, by its path from `src`.
type Sources = BTreeMap<String, String>;

fn read_sources(folder: &Path, prefix: &str, sources: &mut Sources) {
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = format!("{prefix}{}", entry.file_name().to_str().unwrap());
        if entry.path().is_dir() {
            read_sources(&entry.path(), &format!("{name}/"), sources);
        } else if name.ends_with(".rs") {
            sources.insert(name, std::fs::read_to_string(entry.path()).unwrap());
        }
    }
}

fn module_of(file: &str) -> ModulePath {
    file.trim_end_matches(".rs").split('/').filter(|&part| part != "mod").map(Into::into).collect()
}

/// Adds to `found` the paths in `tokens` that start with `crate` or `super`, made absolute.
/// `prefix` is the path before the braces of a `use` group.
fn find_paths(
    tokens: TokenStream,
    module: &ModulePath,
    prefix: Option<&ModulePath>,
    found: &mut Vec<ModulePath>,
) {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let mut path: Option<ModulePath> = None;
    for (at, token) in tokens.iter().enumerate() {
        let before = |back: usize| at.checked_sub(back).map(|at| tokens[at].to_string());
        let goes_on = tokens.get(at + 1).is_some_and(|next| next.to_string() == ":");
        match token {
            TokenTree::Punct(colon) if colon.as_char() == ':' => {}
            TokenTree::Ident(name) => {
                if before(1).as_deref() != Some(":") {
                    found.extend(path.take());
                    path = prefix.cloned();
                }
                match &*name.to_string() {
                    "crate" if goes_on => path = Some(Vec::new()),
                    "super" if goes_on => drop(path.get_or_insert_with(|| module.clone()).pop()),
                    name => path.iter_mut().for_each(|path| path.push(name.into())),
                }
            }
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace && path.is_some() => {
                let is_use_group = before(1).as_deref() == Some(":");
                let prefix = path.take_if(|_| is_use_group);
                found.extend(path.take());
                find_paths(group.stream(), module, prefix.as_ref(), found);
            }
            TokenTree::Group(group) => {
                found.extend(path.take());
                let inline = before(1).filter(|_| before(2).as_deref() == Some("mod"));
                let module = module.iter().cloned().chain(inline).collect();
                find_paths(group.stream(), &module, None, found);
            }
            _ => found.extend(path.take()),
        }
    }
    found.extend(path);
}

/// The room that `path` leads into. It is empty for a name in the crate's root.
fn room_of(path: &[String], sources: &Sources) -> ModulePath {
    let is_room = |&length: &usize| {
        let name = path[..length].join("/");
        sources.contains_key(&format!("{name}/mod.rs"))
            || (length == 1 && sources.contains_key(&format!("{name}.rs")))
    };
    path[..(1..=path.len()).rfind(is_room).unwrap_or(0)].into()
}

/// The rooms that a `mod.rs` allows, by the last part of each name in its "May use" sentence.
fn allowed_by(text: &str) -> Option<Vec<String>> {
    let sentence = text.split_once("May use")?.1.split("\n\n").next()?;
    let names = sentence.split('`').skip(1).step_by(2);
    Some(names.filter_map(|name| module_of(&name.replace("::", "/")).pop()).collect())
}

/// Everything in `sources` that breaks the rules.
fn faults(sources: &Sources) -> BTreeSet<String> {
    let (mut faults, mut uses) = (BTreeSet::new(), BTreeSet::new());
    for (file, text) in
        sources.iter().filter(|(file, _)| !["lib.rs", "main.rs"].contains(&&***file))
    {
        let (module, mut paths) = (module_of(file), Vec::new());
        let from = room_of(&module, sources);
        find_paths(text.parse().unwrap(), &module, None, &mut paths);
        let header = sources.get(&format!("{}/mod.rs", from.join("/")));
        let allowed = header.map(|header| allowed_by(header));
        if allowed == Some(None) {
            faults.insert(format!("{}/mod.rs does not say what it may use", from.join("/")));
        }
        for path in paths {
            let to = room_of(&path, sources);
            if to.is_empty() {
                faults.insert(format!("{file} takes `{}` from the crate's root", path.join("::")));
            } else if from.len() > to.len() && from.starts_with(&to) {
                faults.insert(format!("{file} uses {}, the folder that holds it", to.join("/")));
            } else if !to.starts_with(&from) {
                let is_allowed = |names: &Vec<_>| to.iter().any(|part| names.contains(part));
                if allowed.as_ref().and_then(Option::as_ref).is_some_and(|all| !is_allowed(all)) {
                    faults.insert(format!("{file} uses {}, against its mod.rs", to.join("/")));
                }
                // Where the two paths part they are siblings, and each stands for all that it holds.
                let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
                uses.insert([&from, &to].map(|room| room[..=shared].join("/")));
            }
        }
    }
    // Whatever is left once the rooms that use nothing, or that nothing uses, are gone is in a cycle.
    while let Some(outer) = uses.iter().find(|[from, to]| {
        uses.iter().all(|[user, _]| user != to) || uses.iter().all(|[_, used]| used != from)
    }) {
        uses.remove(&outer.clone());
    }
    faults.extend(uses.iter().map(|[from, to]| format!("cycle: {from} uses {to}")));
    faults
}

#[test]
fn no_two_folders_of_a_crate_import_each_other() {
    let mut all = Vec::new();
    for name in ["sdf", "meshing", "shaders", "engine", "planet-demo"] {
        let mut sources = Sources::new();
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        read_sources(&root.join(name).join("src"), "", &mut sources);
        assert!(!sources.is_empty());
        all.extend(faults(&sources).into_iter().map(|fault| format!("{name}: {fault}")));
    }
    assert!(all.is_empty(), "{all:#?}");
}

#[test]
fn each_way_to_break_the_rules_is_found() {
    let with = |file: &str, text: &str| {
        let sound = [
            ("a/mod.rs", "//! May use `b` and `c`.\n\nuse crate::{b::{One, Two}, c};"),
            ("a/inner/mod.rs", "//! May use nothing.\n\nmod tests { use super::*; }"),
            ("b/mod.rs", "//! May use `a` and `c`.\n\npub(crate) fn f() { super::c::g() }"),
            ("c.rs", "/// See [`crate::a`].\nfn g() {}"),
        ];
        let files = sound.into_iter().chain([(file, text)]);
        Vec::from_iter(faults(&files.map(|(file, text)| (file.into(), text.into())).collect()))
    };
    assert_eq!(with("b/x.rs", "use super::One;"), [""; 0]);
    assert_eq!(with("b/x.rs", "use crate::a::inner::X;"), ["cycle: a uses b", "cycle: b uses a"]);
    assert!(with("c.rs", "fn g() { crate::a::h() }").contains(&"cycle: c uses a".into()));
    assert_eq!(with("b/x.rs", "use crate::X;"), ["b/x.rs takes `X` from the crate's root"]);
    let inner = |text| with("a/inner/x.rs", text);
    assert_eq!(inner("use super::super::X;"), ["a/inner/x.rs uses a, the folder that holds it"]);
    assert_eq!(inner("use crate::c::g;"), ["a/inner/x.rs uses c, against its mod.rs"]);
    assert_eq!(with("d/mod.rs", ""), ["d/mod.rs does not say what it may use"]);
}
