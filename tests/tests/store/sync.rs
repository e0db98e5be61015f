//! A late joiner keeps up with a server, from a snapshot and the edits since.

use glam::DVec3;
use terrella::sdf::Aabb;
use terrella::{Edit, Save, Shape, SyncError, World};
use terrella_tests::{random_edit, rough_moon};

use crate::{SITE, any_edit, offset};

fn region(middle: DVec3) -> Aabb {
    Aabb::around(middle, DVec3::splat(24.0))
}

/// Edits, strokes, undos and redos, on both sides of the moon.
fn play(server: &mut World, random: &mut fastrand::Rng, turns: u32) {
    for _ in 0..turns {
        match random.u8(..12) {
            0 => (0..random.u8(..6)).for_each(|_| _ = server.undo()),
            1 => _ = server.redo(),
            2 => _ = server.extend_stroke(&any_edit(random)).unwrap(),
            3..6 => _ = server.edit(&random_edit(random, -SITE, 30.0, 8.0)).unwrap(),
            _ => _ = server.edit(&any_edit(random)).unwrap(),
        }
    }
}

fn catch_up(client: &mut World, server: &World) {
    for edit in server.edits_since(client.next_edit_number()) {
        let packet = postcard::to_allocvec(&edit.unwrap()).unwrap();
        client.edit(&postcard::from_bytes(&packet).unwrap()).unwrap();
    }
}

fn agree(client: &World, server: &World, middle: DVec3) -> bool {
    assert_eq!(
        (client.edit_count(), client.materials()),
        (server.edit_count(), server.materials())
    );
    client.checksum(region(middle)).unwrap() == server.checksum(region(middle)).unwrap()
}

#[test]
fn a_late_joiner_has_the_checksums_of_the_server_in_the_regions_that_it_was_sent() {
    for seed in 0..3 {
        let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(seed));
        let (mut server, mut early, mut late) = (rough_moon(), rough_moon(), rough_moon());
        play(&mut server, &mut random, 400);
        server.undo();
        Save::create(folder.path().join("server"), &server).unwrap();
        let mut server = World::open(folder.path().join("server")).unwrap();

        late.apply_snapshot(&server.snapshot(region(SITE)).unwrap()).unwrap();
        assert!(agree(&late, &server, SITE) && !agree(&late, &server, -SITE));
        // These reach back to before it joined, and read ground that it may not have.
        assert!(server.redo() && (0..30).all(|_| server.undo()));
        server.edit(&Edit::smooth(Shape::sphere(SITE, 200.0), 0.5)).unwrap();
        play(&mut server, &mut random, 200);
        catch_up(&mut late, &server);
        catch_up(&mut early, &server);
        assert!(agree(&late, &server, SITE) && agree(&early, &server, -SITE));

        // A smooth that is sent as it was made reads the client's own ground.
        for world in [&mut server, &mut late] {
            world.edit(&Edit::smooth(Shape::sphere(SITE, 24.0), 1.0)).unwrap();
        }
        assert!(matches!(late.snapshot(region(-SITE)), Err(SyncError::Region(_))));
        server.edit(&Edit::dig(Shape::sphere(SITE, 9.0))).unwrap();
        let other_side = server.snapshot(region(-SITE)).unwrap();
        assert!(matches!(late.apply_snapshot(&other_side), Err(SyncError::Behind(_))));
        catch_up(&mut late, &server);
        late.apply_snapshot(&other_side).unwrap();
        Save::create(folder.path().join("late"), &late).unwrap();
        let late = World::open(folder.path().join("late")).unwrap();
        assert!(agree(&late, &server, SITE) && agree(&late, &server, -SITE));
    }
}

#[test]
fn drift_shows_in_the_checksum_and_a_snapshot_mends_it() {
    let (mut server, mut random) = (rough_moon(), fastrand::Rng::with_seed(1));
    play(&mut server, &mut random, 100);
    let mut client = server.clone();
    client
        .edit(&Edit::paint(Shape::block((SITE + offset(&mut random, 9.0)).as_ivec3()), "glass"))
        .unwrap();
    server.edit(&Edit::dig(Shape::sphere(DVec3::ZERO, 1.0))).unwrap();
    assert!(!agree(&client, &server, SITE));
    client.apply_snapshot(&server.snapshot(region(SITE)).unwrap()).unwrap();
    assert!(agree(&client, &server, SITE));
}

#[test]
fn bad_snapshots_regions_and_numbers_are_refused_and_change_nothing() {
    let (mut server, mut random) = (rough_moon(), fastrand::Rng::with_seed(1));
    play(&mut server, &mut random, 60);
    let (whole, mut client) = (server.snapshot(region(SITE)).unwrap(), rough_moon());
    for case in 0..200_u32 {
        let mut bytes = whole.clone();
        match case % 2 {
            0 => bytes.truncate(random.usize(..whole.len())),
            _ => bytes[random.usize(..31)] ^= random.u8(1..),
        }
        assert!(matches!(client.apply_snapshot(&bytes), Err(SyncError::Snapshot(_))));
    }
    for (from, to) in [("seed = 5", "seed = 6"), ("gold", "lead")] {
        let mut other =
            World::from_toml(&server.settings().unwrap().replace(from, to), "").unwrap();
        assert!(matches!(other.apply_snapshot(&whole), Err(SyncError::OtherWorld)));
    }
    assert!(matches!(client.edits_since(1).next(), Some(Err(SyncError::MissingEdit(1)))));
    for bad in [region(DVec3::NAN), region(SITE).grown(-30.0), region(DVec3::ZERO).grown(1e9)] {
        assert!(matches!(client.checksum(bad), Err(SyncError::Region(_))));
    }
    assert_eq!(client.next_edit_number(), 0);
}

#[test]
fn undo_and_redo_are_edits_with_numbers_and_bounds() {
    let mut world = World::preset("flat").unwrap();
    let ball = |x| Edit::dig(Shape::sphere(DVec3::X * x, 1.0));
    let both = Aabb::between(-DVec3::ONE, DVec3::new(6.0, 1.0, 1.0));
    assert_eq!(world.edit(&Edit::undo()).unwrap_err().to_string(), "there is nothing to undo");
    assert_eq!(
        world.edit(&ball(0.0)).unwrap().bounds(),
        Some(Aabb::around(DVec3::ZERO, DVec3::ONE))
    );
    world.extend_stroke(&ball(5.0)).unwrap();
    for (number, line, left) in [
        (2, r#"{"op": "undo"}"#, 0),
        (3, r#"{"OP": "Redo"}"#, 2),
        (4, r#"{"Op": "UNDO", "From": 0.0}"#, 0),
    ] {
        let receipt = world.edit(&line.parse().unwrap()).unwrap();
        assert_eq!(
            (receipt.number(), receipt.bounds(), world.edit_count()),
            (number, Some(both), left)
        );
        assert!(receipt.removed().is_empty());
    }
    assert_eq!(
        world.edits_since(2).next().unwrap().unwrap().to_string(),
        r#"{"op":"undo","from":0}"#
    );
    for bad in [r#"{"op": "undo", "from": -1}"#, r#"{"op": "redo", "from": 1}"#] {
        assert!(bad.parse::<Edit>().unwrap_err().to_string().contains("from"));
    }
}
