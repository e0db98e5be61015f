//! An agent finds its way round a trench, and then a shorter one over a bridge. `rerecast` builds the navmesh, and
//! `polyanya` searches it.

use std::error::Error;

use rerecast::{AreaType, ConfigBuilder, DetailNavmesh, HeightfieldBuilder, TriMesh};
use terrella::glam::{DQuat, DVec3};
use terrella::sdf::Aabb;
use terrella::{Edit, LatLon, Pose, RegionMesh, Shape, World};

/// The places where an agent can stand, in the coordinates of `region`.
fn navmesh(region: &RegionMesh) -> Result<polyanya::Mesh, Box<dyn Error>> {
    let mut ground = TriMesh {
        vertices: region.vertices.iter().map(|&it| it.into()).collect(),
        indices: region.triangles.iter().map(|&it| it.into()).collect(),
        area_types: vec![AreaType::NOT_WALKABLE; region.triangles.len()],
    };
    let aabb = ground.compute_aabb().ok_or("there is no ground in the region")?;
    let agent =
        ConfigBuilder { aabb, agent_radius: 0.5, cell_size_fraction: 2.0, ..Default::default() }
            .build();
    let (height, climb) = (agent.walkable_height, agent.walkable_climb);
    ground.mark_walkable_triangles(agent.walkable_slope_angle);

    let mut spans =
        HeightfieldBuilder { aabb, cell_size: agent.cell_size, cell_height: agent.cell_height }
            .build()?;
    spans.populate_from_trimesh(ground, height, climb)?;
    let mut floor = spans.into_compact(height, climb)?;
    floor.erode_walkable_area(agent.walkable_radius);
    floor.build_distance_field();
    floor.build_regions(0, agent.min_region_area, agent.merge_region_area)?;
    let outlines = floor.build_contours(
        agent.max_simplification_error,
        agent.max_edge_len,
        agent.contour_flags,
    );
    let polygons = outlines.into_polygon_mesh(agent.max_vertices_per_polygon)?;
    let detail = DetailNavmesh::new(
        &polygons,
        &floor,
        agent.detail_sample_dist,
        agent.detail_sample_max_error,
    )?;
    Ok(detail.try_into()?)
}

/// The points of the shortest way over the ground that stays within 24 m of its middle.
fn find_path(world: &World, from: DVec3, to: DVec3) -> Result<Vec<DVec3>, Box<dyn Error>> {
    let region = world.triangles_in(Aabb::around(from.midpoint(to), DVec3::splat(24.0)))?;
    let [start, goal] = [from, to].map(|point| region.pose.to_local(point).as_vec3());
    let steps = navmesh(&region)?.path_3d(start, goal).ok_or("there is no way")?;
    Ok([start].into_iter().chain(steps).map(|step| region.pose.to_outer(step.as_dvec3())).collect())
}

fn length(path: &[DVec3]) -> f64 {
    path.windows(2).map(|step| step[0].distance(step[1])).sum()
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut world = World::from_toml("radius = 6371000", "")?;
    let place = LatLon::new(40.0, 25.0)?;
    let compass = world.datum().compass(place);
    let upright = DQuat::from_rotation_axes(compass.east, compass.up, -compass.north);
    let site = Pose::new(world.ground(place).ok_or("no ground there")?, upright);
    let [from, to] = [-8.0, 8.0].map(|east| site.to_outer(DVec3::X * east));

    world.edit(&Edit::dig(Shape::cuboid(site.position, DVec3::new(6.0, 12.0, 28.0), upright)))?;
    let round = length(&find_path(&world, from, to)?);
    println!("round the trench: {round:.1} m");

    world.edit(&Edit::add(Shape::cuboid(
        site.to_outer(DVec3::NEG_Y),
        DVec3::new(10.0, 2.0, 5.0),
        upright,
    )))?;
    let over = length(&find_path(&world, from, to)?);
    println!("over the bridge: {over:.1} m");
    assert!(round > 32.0 && over < 17.0);
    Ok(())
}
