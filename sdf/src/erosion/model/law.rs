//! The numbers that shape the land: how steep a channel is, how wide a river, how high each
//! halving of the lattice builds. Saves depend on every one of them.

use super::Erosion;
use super::vertex::ShortFloat;
use crate::erosion::mesh::Surface;

/// The slope of a channel in rugged country, where it drains [`KNEE`].
const KNEE_SLOPE: f32 = 0.33;
/// The catchment at which a hillside's gully becomes a stream, in square metres.
const KNEE: f32 = 2.5e6;
/// All ground that drains less than this is equally steep, so hillsides are not lumpy.
const HILLSIDE: f32 = 2e4;
/// The most rugged that land can be, where 1 is like the Alps.
pub(crate) const MOST_RUGGED: f32 = 1.25;
/// Land has a ruggedness of 1 if the heights that it is made from have this slope, for noise and
/// for a map. A map's slopes are real, and deep gullies would run down them in ribs.
const RUGGED_SLOPES: [f32; 2] = [0.2, 0.7];
/// Where they are far apart, it is enough that they differ by this many metres.
const RUGGED_DIFFERENCE: f32 = 270.0;
/// A river's width, as a share of the square root of its catchment.
const RIVER_WIDTH: f64 = 0.002;
/// No halving erodes a lattice that is finer than this, in voxels.
const FINEST_ERODED: f64 = 20.0;
/// The lattice is halved until its cells are under this many voxels.
const FINEST: f64 = 4.0;
/// The most halvings. The finest coordinates must fit in an `i32` with room to spare.
const MOST_STAGES: u32 = 19;

/// A height in whole units of [`Law::unit`]. Sums of whole numbers do not depend on their order,
/// which differs between charts.
pub(crate) type Height = i32;

/// What one halving of the lattice does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Work {
    /// Takes its heights from the map, which is at least as fine.
    Follow,
    /// Raises the land between channels, and cuts new ones in it.
    Erode,
    /// Rounds the facets of the last lattice.
    Smooth,
}

/// The lattice after some number of halvings. Stage 0 is the root.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stage {
    pub(crate) work: Work,
    /// The typical distance between its vertices, in metres.
    pub(crate) spacing: f32,
    /// The farthest that a vertex may lie above or below the two that it was made from.
    pub(crate) reach: Height,
    /// The sum of the reaches of all later stages.
    pub(crate) reach_of_finer: f64,
    /// The mean height that later stages add to land whose ruggedness is 1, in metres.
    pub(crate) rise_of_finer: f32,
}

impl Stage {
    /// The catchment, as a [`ShortFloat`], of a river that gives `cells` of this stage when its
    /// square root is multiplied by `share`.
    pub(crate) fn catchment_for(self, cells: f32, share: f32) -> i32 {
        let root = cells * self.spacing / share;
        ShortFloat::narrow((root * root).min(f32::MAX))
    }
}

#[derive(Debug)]
pub(crate) struct Law {
    /// The metres in a unit of [`Height`].
    pub(crate) unit: f64,
    pub(crate) stages: Vec<Stage>,
    pub(crate) seed: i32,
    /// Whether the root's rivers are kept by the stages that follow a map. They are not if the map
    /// is so much finer that they would cut through its ridges.
    pub(crate) keeps_rivers: bool,
    /// The mean height that the eroding stages add to land whose ruggedness is 1, in metres.
    pub(crate) rise: f32,
    strength: f32,
    rugged_slope: f32,
    /// A river's half width, as a share of the square root of its catchment.
    pub(crate) half_width: f32,
    /// A valley floor's half width, as the same share.
    pub(crate) floor_width: f32,
    /// The square root of the least catchment that has a river.
    pub(crate) least_river: f32,
    pub(crate) lakes: f32,
}

impl Law {
    /// `pixel` is the distance between the pixels of the map, if there is one. No height of the
    /// land that is to be eroded lies farther than `extent` from 0.
    pub(crate) fn new(
        erosion: &Erosion,
        surface: Surface,
        pixel: Option<f64>,
        extent: f64,
    ) -> Self {
        let halved = |times: u32| surface.spacing() / f64::from(1 << times);
        let last = (1..MOST_STAGES).find(|&times| halved(times) < FINEST * erosion.voxel_size);
        let spacings: Vec<_> = (0..=last.unwrap_or(MOST_STAGES)).map(halved).collect();
        let finest_eroded = (FINEST_ERODED * erosion.voxel_size).min(surface.spacing() / 2.5);
        let work = |spacing: f64| match pixel {
            _ if spacing == surface.spacing() => Work::Follow,
            Some(pixel) if spacing > 0.7 * pixel => Work::Follow,
            _ if spacing >= finest_eroded => Work::Erode,
            _ => Work::Smooth,
        };
        let fall = |spacing: f64| spacing * f64::from(slope((spacing * spacing) as f32));
        let reach = |spacing: f64| (4.0 * fall(spacing)).min(1.25 * spacing);
        let all: f64 = spacings.iter().map(|&spacing| reach(spacing)).sum();
        // Sixteen heights can be added without overflow.
        let unit = (extent + 2.0 * all) / f64::from(1 << 26);
        let mut stages: Vec<_> = spacings
            .iter()
            .map(|&spacing| Stage {
                work: work(spacing),
                spacing: spacing as f32,
                reach: (reach(spacing) / unit) as Height,
                reach_of_finer: 0.0,
                rise_of_finer: 0.0,
            })
            .collect();
        for index in (1..stages.len()).rev() {
            let Stage { reach, reach_of_finer, rise_of_finer, work, .. } = stages[index];
            let eroded_before = stages[..index].iter().filter(|it| it.work == Work::Erode).count();
            let share =
                if work == Work::Erode { rise(spacings[index], eroded_before) } else { 0.0 };
            let rise = share * fall(spacings[index]);
            stages[index - 1].rise_of_finer = rise_of_finer + rise as f32;
            stages[index - 1].reach_of_finer = reach_of_finer + f64::from(reach) * unit;
        }

        let side = surface.spacing() * f64::from(surface.cells());
        // A small world has no great catchments, so its rivers are wider for what they drain.
        let width = (120.0 / side).clamp(RIVER_WIDTH, 0.008) * erosion.rivers;
        let finest = spacings[spacings.len() - 1];
        Self {
            unit,
            seed: crate::noise::SplitMix(erosion.seed ^ 0xE205_1011).next() as i32,
            keeps_rivers: stages.iter().filter(|stage| stage.work == Work::Follow).count() <= 3,
            rise: stages[0].rise_of_finer,
            rugged_slope: RUGGED_SLOPES[usize::from(pixel.is_some())],
            strength: erosion.strength as f32,
            half_width: (width / 2.0) as f32,
            floor_width: (3.0 * width).max(0.02) as f32,
            least_river: (2.0 * f64::from(CARVED_FROM) * finest / width) as f32,
            lakes: erosion.lakes as f32,
            stages,
        }
    }

    /// How rugged land is whose heights, `spacing` apart, typically differ by `difference`, and
    /// which lies `freeboard` above the sea. All are in metres.
    pub(crate) fn ruggedness(&self, difference: f32, spacing: f32, freeboard: f32) -> f32 {
        let rugged =
            self.strength * difference / (self.rugged_slope * spacing).min(RUGGED_DIFFERENCE);
        // Valleys cannot be cut below the sea.
        let room = 0.8 * freeboard / self.rise.max(1e-3);
        rugged.min(room).clamp(0.004, MOST_RUGGED)
    }

    /// [`Vertex::stream`](super::vertex::Vertex::stream) of a channel that drains `catchment`, in a
    /// lattice of this `spacing`.
    #[inline(always)]
    pub(crate) fn stream(&self, catchment: f32, spacing: f32) -> u8 {
        if catchment < self.least_river * self.least_river {
            return 0;
        }
        let half_width = catchment.sqrt() * self.half_width / spacing;
        if half_width < CARVED_FROM { (510.0 * half_width + 0.5) as u8 } else { 0 }
    }

    /// The least catchment that has a river, as a [`ShortFloat`].
    pub(crate) fn least_river_catchment(&self) -> i32 {
        ShortFloat::narrow((self.least_river * self.least_river).min(f32::MAX))
    }

    /// The same length in units of [`Height`].
    #[inline(always)]
    pub(crate) fn units(&self, metres: f32) -> f32 {
        metres * (1.0 / self.unit) as f32
    }
}

/// The mean height that a stage of this `spacing` adds, as a share of the fall of a link that drains
/// one cell. It was measured. Among gullies a stage cuts as much as it raises, and so does the
/// first, which makes the valleys of the root concave.
fn rise(spacing: f64, eroded_before: usize) -> f64 {
    [0.0, 0.19, 0.28][eroded_before.min(2)] * ((spacing - 200.0) / 900.0).clamp(0.0, 1.0)
}

/// A river gets a bed of its own in the first stage in which its half width is this many cells.
pub(crate) const CARVED_FROM: f32 = 0.55;

/// The slope of a channel that drains `catchment` square metres of rugged country.
///
/// It is a power law, as in the stream power model: −9/16 in streams, and −9/64 in gullies.
/// The bits of a
/// float are close to its logarithm, which is exact enough and the same on every processor.
#[inline(always)]
pub(crate) fn slope(catchment: f32) -> f32 {
    let octaves = (catchment.to_bits() as i32)
        .max(HILLSIDE.to_bits() as i32)
        .wrapping_sub(KNEE.to_bits() as i32);
    let fall =
        (octaves >> 3).wrapping_add(octaves >> 6).max((octaves >> 1).wrapping_add(octaves >> 4));
    f32::from_bits((KNEE_SLOPE.to_bits() as i32).wrapping_sub(fall) as u32)
}

/// The depth of a river at `inside` metres from its bank. It is negative on land.
#[inline]
pub(crate) fn river_depth(inside: f32) -> f32 {
    inside / (2.0 + 0.8 * inside.abs().sqrt())
}

/// The share of the rain on land of this moisture that reaches a river.
#[inline(always)]
pub(crate) fn runoff(moisture: f32) -> f32 {
    (2.0 * moisture * moisture).clamp(0.01, 1.0)
}
