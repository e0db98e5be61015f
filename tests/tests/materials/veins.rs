//! Ores lie in veins, and a colour may be written in hexadecimal.

use glam::DVec3;
use terrella::{LatLon, World};

use crate::STYLES;

fn world_with(top: &str, ores: &[(&str, f64)]) -> World {
    let ore = |(name, coverage): &(&str, f64)| {
        format!(
            "[[material]]\nname = '{name}'\ncolor = '#f80'\ndepth = [20, inf]\nmask = {{ wavelength = 30, coverage = {coverage} }}\n"
        )
    };
    World::from_toml(
        &format!("{top}\ndefault_materials = true\n{}", ores.iter().map(ore).collect::<String>()),
        "",
    )
    .unwrap()
}

/// Points from 40 to 1,040 m under the ground.
fn deep_points(world: &World, count: usize) -> Vec<DVec3> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut point = || {
        let place = LatLon::new(20.0 + random.f64(), 50.0 + random.f64()).unwrap();
        world.datum().position(place, -40.0 - 1000.0 * random.f64())
    };
    (0..count).map(|_| point()).collect()
}

fn is_copper(world: &World, point: DVec3) -> bool {
    world.material(point).unwrap().name == "copper"
}

#[test]
fn veins_fill_their_share_of_the_rock_and_hang_together() {
    for (top, style) in
        ["shape = 'flat'", "radius = 6371000"].into_iter().zip(STYLES.into_iter().rev())
    {
        for coverage in [0.0, 0.005, 0.05, 0.2, 0.7, 1.0] {
            let world = world_with(top, &[("copper", coverage)]).with_style(style);
            let points = deep_points(&world, 6000);
            let ore: Vec<_> = points.iter().filter(|&&point| is_copper(&world, point)).collect();
            let (share, spread) =
                (ore.len() as f64 / 6000.0, (coverage * (1.0 - coverage) / 6000.0).sqrt());
            assert!((share - coverage).abs() <= 4.0 * spread, "{top}: {share} for {coverage}");
            if coverage == 0.2 {
                let [near, far] = [1.0, 200.0].map(|metres| {
                    ore.iter()
                        .filter(|&&&it| is_copper(&world, it - world.datum().up(it) * metres))
                        .count() as f64
                        / ore.len() as f64
                });
                assert!(near > 0.8 && (far - 0.2).abs() < 0.05, "{near} and {far}");
            }
        }
    }
}

#[test]
fn veins_follow_the_seed_and_the_name_and_not_the_other_materials() {
    let pattern = |top, ores: &[_]| {
        let world = world_with(top, ores);
        deep_points(&world, 64)
            .into_iter()
            .fold(0_u64, |bits, point| bits << 1 | u64::from(is_copper(&world, point)))
    };
    let alone = pattern("shape = 'flat'", &[("copper", 0.4)]);
    assert_eq!(alone, 17_087_324_467_681_935_481, "saves depend on where veins are");
    assert_eq!(alone, pattern("shape = 'flat'", &[("tin", 0.4), ("copper", 0.4)]));
    assert_ne!(alone, pattern("shape = 'flat'\nseed = 1", &[("copper", 0.4)]));
    assert_ne!(0, pattern("shape = 'flat'", &[("copper", 0.4), ("tin", 0.4)]));
}

#[test]
fn veins_are_the_same_however_their_name_is_spelt() {
    let [plain, other] = ["ètain", "E\u{300}TAIN"].map(|name| {
        let world = world_with("shape = 'flat'", &[(name, 0.4)]);
        let is_ore = |point| world.material(point).unwrap().lies_in_veins();
        deep_points(&world, 64).into_iter().map(is_ore).collect::<Vec<_>>()
    });
    assert_eq!(plain, other);
}

#[test]
fn the_new_presets_have_ores_that_can_be_found() {
    for name in ["gaia", "luna"] {
        let world = World::preset(name).unwrap();
        let ground = world.ground(LatLon::new(43.538, 145.84).unwrap()).unwrap();
        let [up, side] =
            [world.datum().up(ground), world.datum().up(ground).any_orthonormal_vector()];
        let under = |step: u32| {
            ground + side * f64::from(step % 60) * 3.0 - up * (30.0 + f64::from(step / 60) * 3.0)
        };
        let found: Vec<_> = (0..2400).filter_map(|step| world.material(under(step))).collect();
        let ores: Vec<_> = world.materials().iter().filter(|it| it.lies_in_veins()).collect();
        assert!(ores.len() >= 2 && ores.iter().all(|ore| found.contains(ore)), "{name}");
    }
}

#[test]
fn every_colour_may_be_hexadecimal() {
    let settings = |color: &str| {
        let text = format!(
            "radius = 9000\nsea.color = {color}\nair.color = {color}\nregolith.color = {color}
            material = [{{ name = 'a', color = {color} }}]
            scatter = [{{ kind = 'rock', spacing = 9, size = [1, 2], color = {color} }}]"
        );
        World::from_toml(&text, "")
            .map(|world| world.settings().unwrap().to_owned())
            .map_err(|it| it.to_string())
    };
    for color in ["'#ff8800'", "'#F80'", "' FF8800 '"] {
        assert_eq!(settings(color).unwrap(), settings("[255, 136, 0]").unwrap());
    }
    for color in ["'#ff88'", "'orange'", "'#ff880é'", "[1, 2]", "7"] {
        let error = settings(color).unwrap_err();
        assert!(
            error.starts_with("line ") && error.contains("a colour such as \"#ff8800\""),
            "{error}"
        );
    }
    let unquoted = World::from_toml("radius = 9000\n[sea]\ncolor = #ff8800\n", "").unwrap_err();
    assert!(unquoted.to_string().contains("a colour needs quotes"), "{unquoted}");
}

#[test]
fn a_bad_mask_is_refused_with_its_cause() {
    let error = |before: &str, mask: &str| {
        let text = format!(
            "shape = 'flat'\n{before}\n[[material]]\nname = 'tin'\ncolor = '#fff'\nmask = {mask}"
        );
        World::from_toml(&text, "").unwrap_err().to_string()
    };
    let others = "default_materials = true";
    assert!(
        error(others, "{ wavelength = 9, coverage = 20 }").contains("coverage must be from 0 to 1")
    );
    assert!(
        error(others, "{ wavelength = nan, coverage = 0.1 }").contains("wavelength must be from")
    );
    assert!(error(others, "0.2").contains("{ wavelength = 30.0, coverage = 0.2 }"));
    assert!(error("", "{ wavelength = 9, coverage = 0.1 }").contains("the first material"));
    let ore = |n| {
        format!(
            "[[material]]\nname = '{n}'\ncolor = '#fff'\nmask = {{ wavelength = 9, coverage = 0.1 }}\n"
        )
    };
    let many = format!("{others}\n{}", (0..16).map(ore).collect::<String>());
    assert!(error(&many, "{ wavelength = 9, coverage = 0.1 }").contains("at most 16"));
}
