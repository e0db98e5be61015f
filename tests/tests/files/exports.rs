use glam::DVec3;
use terrella::export::{BoxError, Format, Mesh};
use terrella::sdf::{Aabb, Level};
use terrella::{Edit, Shape, Style, Terrain, TerrainOptions, World};
use terrella_tests::files::{exported, point_in, stl_triangles};
use terrella_tests::{open_edges, rough_moon};

fn drawn(world: &World, viewer: DVec3) -> Mesh {
    let mut terrain =
        Terrain::new(world.clone(), TerrainOptions::default().with_shell_radius(1.1)).unwrap();
    terrain.settle(viewer);
    Mesh::drawn(&terrain, viewer)
}

/// The colours of the vertices of a small planet's PLY.
pub(crate) fn colors(world: &World) -> Vec<[u8; 3]> {
    colors_of(&drawn(world, DVec3::ZERO))
}

pub(crate) fn colors_of(mesh: &Mesh) -> Vec<[u8; 3]> {
    let ply = exported(mesh, Format::Ply);
    let start = ply.windows(11).position(|window| window == b"end_header\n").unwrap() + 11;
    ply[start..ply.len() - 13 * mesh.triangle_count()]
        .as_chunks::<39>()
        .0
        .iter()
        .map(|vertex| [vertex[36], vertex[37], vertex[38]])
        .collect()
}

#[test]
fn a_box_is_closed_at_its_sides_and_holds_its_volume_at_any_level_in_both_styles() {
    let mut world = World::preset("flat").unwrap();
    world.edit(&Edit::dig(Shape::sphere(DVec3::new(64.0, 0.0, 10.0), 20.0))).unwrap();
    let region = Aabb::between(DVec3::new(-40.0, -72.0, -32.0), DVec3::new(64.0, 20.0, 48.0));
    let expected = 104.0 * 72.0 * 80.0 - 8378.0;
    for (style, level) in
        [(Style::Smooth, 0), (Style::Smooth, 2), (Style::Blocky, 0), (Style::Blocky, 2)]
    {
        let triangles = stl_triangles(
            &Mesh::of_box(&world.clone().with_style(style), region, Level(level)).unwrap(),
        );
        let volume: f64 = triangles.iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum();
        assert!(
            (volume / expected - 1.0).abs() < [0.003, 0.0, 0.03][usize::from(level)],
            "{style:?}, level {level}: {volume}"
        );
        assert!(triangles.as_flattened().iter().all(|&corner| region.contains(corner)));
        assert_eq!(open_edges(triangles).first(), None, "{style:?}, level {level}");
    }
    let caves = Mesh::of_box(
        &rough_moon(),
        Aabb::around(DVec3::new(3.3, 250.1, 7.7), DVec3::splat(45.0)),
        Level(0),
    )
    .unwrap();
    assert_eq!(open_edges(stl_triangles(&caves)).first(), None);

    let refusal = |center, size| {
        Mesh::of_box(&world, Aabb::around(center, DVec3::splat(size)), Level(0)).unwrap_err()
    };
    assert!(matches!(refusal(DVec3::Y * 99.0, 9.0), BoxError::Empty));
    assert!(matches!(refusal(DVec3::ZERO, 9000.0), BoxError::Cells { .. }));
    assert!(matches!(refusal(DVec3::NAN, 9.0), BoxError::Outside(_)));
}

#[test]
fn a_glb_is_within_a_centimetre_near_the_viewer_at_earths_radius() {
    let viewer = DVec3::new(2.0, 3.0, 6.0) / 7.0 * 6_371_002.0;
    let mesh = drawn(&World::from_toml("radius = 6371000", "").unwrap(), viewer);
    let glb = exported(&mesh, Format::Glb);
    let length = u32::from_le_bytes(glb.as_chunks().0[3]) as usize;
    let description: serde_json::Value = serde_json::from_slice(&glb[20..][..length]).unwrap();
    let origin: DVec3 =
        serde_json::from_value(description["nodes"][0]["translation"].clone()).unwrap();
    assert_eq!(description["accessors"][3]["count"], 3 * mesh.triangle_count());

    let count = description["accessors"][0]["count"].as_u64().unwrap() as usize;
    let near: Vec<_> = glb[28 + length..]
        .chunks(32)
        .take(count)
        .map(point_in)
        .filter(|offset| offset.length() < 50.0)
        .collect();
    assert!(
        near.len() > 5000
            && near.iter().all(|offset| ((origin + offset).length() - 6_371_000.0).abs() < 0.01)
    );
}

#[test]
fn vertices_have_the_colours_of_the_ground_and_of_paint() {
    for style in [Style::Smooth, Style::Blocky] {
        let mut world = World::from_toml("radius = 20\nmaterial = [{ name = 'a', color = [1, 2, 3] }, { name = 'b', color = [9, 8, 7], natural = false }]", "").unwrap();
        world.edit(&Edit::paint(Shape::sphere(DVec3::X * 999.0, 999.0), "b")).unwrap();
        let colors = colors(&world.with_style(style));
        let share =
            |color| colors.iter().filter(|&&other| other == color).count() * 100 / colors.len();
        assert!(
            [[1, 2, 3], [9, 8, 7]].map(share).iter().all(|share| (45..55).contains(share)),
            "{style:?}"
        );
    }
}

#[test]
fn a_box_whose_ground_is_too_thin_for_its_level_names_the_level() {
    for style in [Style::Smooth, Style::Blocky] {
        let world = World::preset("flat").unwrap().with_style(style);
        let refusal = |bottom| {
            let region = Aabb::between(DVec3::Y * bottom, DVec3::new(3000.0, 200.0, 3000.0));
            Mesh::of_box(&world, region, Level(6)).unwrap_err().to_string()
        };
        for bottom in [-8.0, -1.0] {
            assert!(refusal(bottom).contains("level 6"), "{style:?}: {}", refusal(bottom));
        }
        assert!(refusal(0.0).contains("no ground"), "{style:?}");
    }
}
