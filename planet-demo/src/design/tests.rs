use glam::DVec3;
use terrella::{Edit, Shape};
use toml_edit::{DocumentMut, TableLike};

use super::keys::{Absence, Form, Key, WORLD};
use super::*;

/// Updates until the design has nothing left to do, after giving it time to look at its file.
fn settle(design: &mut Design, world: &mut World) {
    std::thread::sleep(Duration::from_millis(350));
    loop {
        if let Some(built) = design.update(world) {
            *world = built.world;
        }
        if !design.is_building() {
            return;
        }
    }
}

fn opened(text: &str) -> (tempfile::TempDir, Design, World) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("world.toml");
    std::fs::write(&path, text).unwrap();
    let world = World::open(&path).unwrap();
    (folder, Design::of_file(&path, &world).unwrap(), world)
}

/// The paths of the keys in `table` that `keys` lack.
fn unlisted(table: &mut dyn TableLike, keys: &[Key]) -> Vec<String> {
    let names: Vec<_> = table.iter().map(|(name, _)| name.to_owned()).collect();
    let missing =
        names.into_iter().flat_map(|name| match keys.iter().find(|key| key.name == name) {
            None => vec![name],
            Some(&Key { form: Form::Table(keys), .. }) => {
                unlisted(table.get_mut(&name).unwrap().as_table_like_mut().unwrap(), keys)
            }
            Some(&Key { form: Form::Tables(keys), .. }) => document::tables_mut(table, &name)
                .into_iter()
                .flat_map(|it| unlisted(it, keys))
                .collect(),
            Some(_) => Vec::new(),
        });
    missing.collect()
}

#[test]
fn every_key_in_the_manual_and_the_presets_is_listed() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    let pages = ["world-file", "scenery", "erosion", "art", "building", "maps"]
        .map(|page| std::fs::read_to_string(docs.join(page).with_extension("md")).unwrap());
    let blocks =
        pages.iter().flat_map(|page| page.split("```").filter_map(|it| it.strip_prefix("toml")));
    let flat = World::preset("flat").unwrap();
    let mut texts: Vec<_> = blocks.chain(flat.settings()).collect();
    World::preset_names().for_each(|name| texts.extend(World::preset_text(name)));
    assert!(texts.len() > 20);
    for text in texts {
        assert_eq!(unlisted(text.parse::<DocumentMut>().unwrap().as_table_mut(), WORLD), [""; 0]);
    }
    assert_eq!(
        unlisted("[sea]\ntide = 1".parse::<DocumentMut>().unwrap().as_table_mut(), WORLD),
        ["tide"]
    );
}

#[test]
fn every_listed_key_can_be_added_and_each_default_is_the_engines() {
    let with = |outer: &Key, inner: Option<&Key>| {
        let mut text: DocumentMut = "radius = 9000.0".parse().unwrap();
        let top = text.as_table_mut();
        match outer.form {
            Form::Tables(keys) => document::push(top, outer.name, document::new_table(keys)),
            _ => document::add(top, outer, true),
        }
        if let Some(inner) = inner {
            match top[outer.name].as_table_like_mut() {
                Some(table) => document::add(table, inner, false),
                None => {
                    document::add(document::tables_mut(top, outer.name).remove(0), inner, false)
                }
            }
        }
        World::from_toml(&text.to_string(), "")
    };
    for outer in WORLD {
        let inner =
            if let Form::Table(keys) | Form::Tables(keys) = outer.form { keys } else { &[] };
        for inner in inner.iter().map(Some).chain([None]) {
            let (world, key) = (with(outer, inner), inner.unwrap_or(outer));
            let needs_a_file = ["elevation", "color_map"].contains(&outer.name)
                || ["texture", "maps", "model"].contains(&key.name);
            match world {
                Err(error @ terrella::WorldError::Syntax { .. }) => panic!("{key:?}: {error}"),
                Err(error) => assert!(needs_a_file, "{key:?}: {error}"),
                // The settings have a key that was left out only if they know its default.
                Ok(world) if inner.is_some() && key.absence == Absence::Default => {
                    let usual = with(outer, None).unwrap();
                    let lines = |world: &World| world.settings().unwrap().lines().count();
                    assert!(
                        lines(&world) > lines(&usual) || world.settings() == usual.settings(),
                        "{key:?}"
                    );
                }
                Ok(_) => {}
            }
        }
    }
}

#[test]
fn changes_are_written_back_with_the_comments_the_order_and_the_line_ends() {
    let before = "# Mine.\r\nSeed = 1  # lucky\r\nshape = 'flat'\r\n\r\n# Hills.\r\n[[noise]]\r\nwavelength = 90\r\namplitude = 9\r\n\
        [noise.warp]\r\nwavelength = 50\r\namplitude = 5\r\n\r\n# Bumps.\r\n[[noise]]\r\nwavelength = 9\r\namplitude = 1\r\n";
    let (_folder, mut design, mut world) = opened(before);
    let mut text: DocumentMut = design.text().parse().unwrap();
    document::set(text.as_table_mut(), "seed", 2.into());
    document::move_down(text.as_table_mut(), "noise", 0);
    design.change(text.to_string(), false);
    settle(&mut design, &mut world);
    assert!(design.has_changes() && world.settings().unwrap().contains("seed = 2"));

    design.write().unwrap();
    assert!(!design.has_changes());
    assert_eq!(
        std::fs::read_to_string(design.path().unwrap()).unwrap(),
        "# Mine.\r\nSeed = 2  # lucky\r\nshape = 'flat'\r\n\r\n# Bumps.\r\n[[noise]]\r\nwavelength = 9\r\namplitude = 1\r\n\r\n\
        # Hills.\r\n[[noise]]\r\nwavelength = 90\r\namplitude = 9\r\n[noise.warp]\r\nwavelength = 50\r\namplitude = 5\r\n"
    );
    design.undo();
    settle(&mut design, &mut world);
    assert!(design.has_changes() && world.settings().unwrap().contains("seed = 1"));
}

#[test]
fn a_value_out_of_range_shows_its_line_and_the_last_good_world_stays_with_its_edits() {
    let (_folder, mut design, mut world) =
        opened("shape = 'flat'\n[sea]\nlevel = 1\nclarity = 9\n");
    let path = design.path().unwrap().to_owned();
    world.edit(&Edit::dig(Shape::sphere(DVec3::ZERO, 3.0))).unwrap();
    std::fs::write(&path, "shape = 'flat'\n[sea]\nlevel = 2\nclarity = -9\n").unwrap();
    settle(&mut design, &mut world);
    assert_eq!(design.mistake().unwrap().line, Some((4, "clarity = -9".into())));
    assert_eq!(world.water_level(DVec3::X * 9.0), Some(1.0));

    std::fs::write(&path, "shape = 'flat'\n[sea]\nlevel = 2\n").unwrap();
    settle(&mut design, &mut world);
    assert_eq!((design.mistake(), world.water_level(DVec3::X * 9.0)), (None, Some(2.0)));
    assert!(world.distance(DVec3::ZERO) > 2.9 && world.undo());
}

#[test]
fn a_file_that_changes_under_changes_of_the_page_replaces_them_only_if_asked_to() {
    let (_folder, mut design, mut world) = opened("shape = 'flat'");
    design.change("shape = 'flat'\nseed = 1".into(), false);
    std::fs::write(design.path().unwrap(), "shape = 'flat'\nseed = 2").unwrap();
    assert!(design.write().is_err());
    settle(&mut design, &mut world);
    assert!(design.offer().is_some() && !design.can_write() && design.text().ends_with('1'));
    design.answer_offer(true);
    assert!(design.text().ends_with('2') && !design.has_changes());
    design.undo();
    assert!(design.text().ends_with('1'));
}

#[test]
fn changes_outlast_a_file_that_goes_away_and_one_that_cannot_be_read_is_not_written_over() {
    let (_folder, mut design, mut world) = opened("shape = 'flat'");
    let path = design.path().unwrap().to_owned();
    design.change("shape = 'flat'\nseed = 1".into(), false);
    std::fs::write(&path, b"# caf\xE9\nshape = 'flat'").unwrap();
    settle(&mut design, &mut world);
    assert!(design.failure().is_some() && !design.can_write() && design.write().is_err());
    std::fs::write(&path, "shape = 'flat'").unwrap();
    settle(&mut design, &mut world);
    assert!(design.has_changes() && design.can_write() && design.offer().is_none());
}

#[test]
fn removing_a_key_keeps_the_comments_above_it_and_a_dotted_table() {
    let mut text: DocumentMut =
        "# Mine.\nradius = 9\nshape = 'flat'\n# seed = 1\nseed = 2\nsea.level = 3\n"
            .parse()
            .unwrap();
    document::fit_radius_to_shape(text.as_table_mut());
    document::remove(text.as_table_mut(), "seed");
    let Form::Table(sea) = WORLD.iter().find(|key| key.name == "sea").unwrap().form else {
        panic!()
    };
    document::reset(text["sea"].as_table_like_mut().unwrap(), &sea[0]);
    assert_eq!(text.to_string(), "# Mine.\nshape = 'flat'\n# seed = 1\nsea.level = 0.0\n");
}

#[test]
fn a_map_that_changes_on_disk_is_read_again() {
    let folder = tempfile::tempdir().unwrap();
    let [path, map] = ["world.toml", "map.raw"].map(|name| folder.path().join(name));
    std::fs::write(
        &path,
        "shape = 'flat'\nelevation = { file = 'map.raw', encoding = 'u8', spacing = 9 }",
    )
    .unwrap();
    std::fs::write(&map, [5; 16]).unwrap();
    let mut world = World::open(&path).unwrap();
    let mut design = Design::of_file(&path, &world).unwrap();
    std::fs::write(&map, [20; 25]).unwrap();
    settle(&mut design, &mut world);
    assert_eq!(world.distance(DVec3::ZERO).round(), -20.0);
}
