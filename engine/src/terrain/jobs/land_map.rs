//! Makes the map from which a chunk of eroded land is shaded.

use glam::{DVec2, DVec3, UVec2, Vec2};
use terrella_meshing::ChunkMesh;
use terrella_sdf::{CHUNK_CELLS, ChunkKey, Cover, Land, Volume};

use crate::base::Datum;
use crate::terrain::tree::{LandMap, LandMapHeader, LandTexel};

/// The most texels along a side, for each texel to a cell. Only a chunk that is as large as the
/// planet, or near its centre, needs more.
const MOST_CELLS: f64 = 64.0;

/// The level plane through a chunk's middle. Points are projected onto it from the planet's centre.
struct Frame {
    middle: DVec3,
    across: [DVec3; 2],
    /// The up direction, over the distance from the planet's centre. Zero on a flat world.
    perspective: DVec3,
}

impl Frame {
    fn new(datum: Datum, middle: DVec3) -> Self {
        let up = datum.up(middle);
        // With one side along the chunk's edges, the map has few texels to spare.
        let first = DVec3::AXES[up.abs().min_position()].reject_from(up).normalize();
        let perspective = datum.radius().map_or(DVec3::ZERO, |_| up / middle.length());
        Self { middle, across: [first, up.cross(first)], perspective }
    }

    fn project(&self, point: DVec3) -> DVec2 {
        let offset = point - self.middle;
        DVec2::from(self.across.map(|axis| axis.dot(offset)))
            / (1.0 + self.perspective.dot(offset)).max(0.1)
    }

    fn point(&self, at: DVec2) -> DVec3 {
        self.middle + self.across[0] * at.x + self.across[1] * at.y
    }
}

/// The map for chunk `key` and its `mesh`, with `density` texels along a cell. `None` if the land
/// is not eroded, or there is nothing to shade.
pub(super) fn build(
    volume: &Volume,
    datum: Datum,
    key: ChunkKey,
    mesh: &ChunkMesh,
    density: u8,
) -> Option<LandMap> {
    let land = volume.land().filter(|_| density > 0 && !mesh.is_empty())?;
    let cell_size = volume.lattice().cell_size(key.level);
    let origin = key.first_sample().as_dvec3() * cell_size;
    let frame = Frame::new(datum, origin + f64::from(CHUNK_CELLS / 2) * cell_size);
    let [low, high] = footprint(mesh, |cells| frame.project(origin + cells * cell_size));
    let texel = (cell_size / f64::from(density))
        .max(land.finest_spacing() / 2.0)
        .max((high - low).max_element() / (MOST_CELLS * f64::from(density)));
    let halves = ((high - low) / (2.0 * texel)).ceil().as_uvec2().max(UVec2::ONE);

    // At its least, the map needs no tile that the mesh did not.
    let spacing = if density == 1 {
        Land::spacing_for_mesh(cell_size)
    } else {
        cell_size / f64::from(density)
    };

    // Each has a rim of one texel, from which the slopes at its edge are found.
    let [own, parent] = [(2 * halves + 1, texel), (halves + 1, 2.0 * texel)].map(|(size, step)| {
        let row = |y: u32| (0..size.x + 2).map(move |x| UVec2::new(x, y).as_dvec2() - 1.0);
        let mut points = Vec::with_capacity((size + 2).element_product() as usize);
        for y in 0..size.y + 2 {
            points.extend(row(y).map(|at| frame.point(low + at * step)));
        }
        let spacing = step / texel * spacing;
        let mut covers = land.cover(&points, spacing, volume.instructions());
        // With the mean height of finer detail, snow lines stay put from level to level.
        for cover in covers.iter_mut().filter(|cover| cover.depth < 0.0) {
            cover.height += f64::from(cover.rise);
        }
        (covers, size.x as usize + 2, step)
    });
    let heights = own.0.iter().chain(&parent.0).map(|cover| cover.height);
    let [lowest, highest] = heights.fold([f64::MAX, f64::MIN], |[a, b], it| [a.min(it), b.max(it)]);
    let height_step = (highest - lowest).max(1e-3) / f64::from(u16::MAX);
    // On the ground, a step of the plane is longer or shorter in proportion to the radius.
    let to_ground = datum.radius().map_or(1.0, |radius| (radius + lowest) / frame.middle.length());
    let mut texels = Vec::with_capacity(own.0.len() + parent.0.len());
    for (covers, width, step) in [own, parent] {
        pack(&covers, width, step * to_ground, [lowest, height_step], &mut texels);
    }

    let offset = origin - frame.middle;
    let divisor = (frame.perspective * cell_size).extend(1.0 + frame.perspective.dot(offset));
    let plane = |axis: usize| {
        let along = (frame.across[axis] * cell_size).extend(frame.across[axis].dot(offset));
        (along - divisor * low[axis]) / texel
    };
    let header = LandMapHeader {
        planes: [plane(0), plane(1), divisor].map(|plane| plane.as_vec4()),
        size: 2 * halves + 1,
        heights: [lowest as f32, height_step as f32],
    };
    Some(LandMap { header, texels: texels.into() })
}

/// The corners of a box round every place that `mesh` can morph to, once `project`ed.
fn footprint(mesh: &ChunkMesh, project: impl Fn(DVec3) -> DVec2) -> [DVec2; 2] {
    let mut bounds = [DVec2::MAX, DVec2::MIN];
    let mut add = |cells: DVec3| {
        let at = project(cells);
        bounds = [bounds[0].min(at), bounds[1].max(at)];
    };
    for vertex in mesh.smooth().map_or(&[][..], |mesh| mesh.vertices()) {
        add(vertex.own().position());
        // Only on the chunk's border can a parent lie beyond the other vertices.
        if vertex.own().cell().min_element() <= 1
            || vertex.own().cell().max_element() >= CHUNK_CELLS - 1
        {
            add(vertex.parent().position() * 2.0);
        }
    }
    for corner in mesh.blocky().iter().flat_map(|mesh| mesh.quads()).flat_map(|quad| quad.corners())
    {
        add(corner.as_dvec3());
        add((corner + (corner & 1)).as_dvec3());
    }
    bounds
}

/// Adds the texels of `covers`, less their rim, to `texels`. They are `width` to a row and `step`
/// metres apart.
fn pack(
    covers: &[Cover],
    width: usize,
    step: f64,
    [lowest, height_step]: [f64; 2],
    texels: &mut Vec<LandTexel>,
) {
    let (per_step, per_run) = (1.0 / height_step, (0.5 / step) as f32);
    for rows in covers.windows(3 * width).step_by(width) {
        let (above, row, below) =
            (&rows[1..width], &rows[width..2 * width], &rows[2 * width + 1..]);
        texels.extend(row.windows(3).zip(above).zip(below).map(|((run, above), below)| {
            let Cover { height, depth, streams, moisture, .. } = run[1];
            let slope = Vec2::new(
                (run[2].height - run[0].height) as f32,
                (below.height - above.height) as f32,
            ) * per_run;
            let root =
                |slope: f32| (slope.abs().sqrt() * 64.0 + 0.5).min(127.0).copysign(slope) as i8;
            LandTexel {
                height: ((height - lowest) * per_step + 0.5) as u16,
                depth: half::f16::from_f32((depth as f32).clamp(-6e4, 6e4)),
                slope: slope.to_array().map(root),
                moisture: (moisture * 255.0 + 0.5) as u8,
                streams: (streams.sqrt() * 255.0 + 0.5) as u8,
            }
        }));
    }
}
