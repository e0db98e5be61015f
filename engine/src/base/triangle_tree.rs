//! A tree of boxes round triangles, which finds the nearest one, and the winding number of them all.
//!
//! The winding number of a point is the solid angle that the triangles cover, seen from it, over 4π. It is 1 inside a
//! closed surface and 0 outside, and changes smoothly across a hole (Jacobson, Kavan and Sorkine-Hornung, 2013). Far
//! triangles count as one dipole (Barill and others, 2018).

use std::f32::consts::PI;

use glam::Vec3;

use super::triangle::{blend, nearest_weights};

const MOST_IN_A_LEAF: usize = 4;
/// A node counts as a dipole from this many times its radius away.
const FAR: f32 = 2.0;

#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    pub(crate) corners: [Vec3; 3],
    /// Its number in the file.
    pub(crate) number: u32,
    /// Whether its last two corners have been swapped, so that it faces the other way than in the file.
    pub(crate) is_flipped: bool,
}

impl Triangle {
    /// Its normal, as long as its area.
    pub(crate) fn area(&self) -> Vec3 {
        let [a, b, c] = self.corners;
        (b - a).cross(c - a) / 2.0
    }

    pub(crate) fn flip(&mut self) {
        self.corners.swap(1, 2);
        self.is_flipped ^= true;
    }

    fn sum(&self) -> Vec3 {
        self.corners.iter().sum()
    }

    /// By the formula of Van Oosterom and Strackee.
    fn solid_angle(&self, from: Vec3) -> f32 {
        let [a, b, c] = self.corners.map(|corner| corner - from);
        let [to_a, to_b, to_c] = [a, b, c].map(Vec3::length);
        2.0 * a
            .dot(b.cross(c))
            .atan2(to_a * to_b * to_c + a.dot(b) * to_c + b.dot(c) * to_a + c.dot(a) * to_b)
    }
}

/// The point of a mesh that is nearest to another.
pub(crate) struct Nearest<'a> {
    pub(crate) triangle: &'a Triangle,
    /// Barycentric.
    pub(crate) weights: Vec3,
    pub(crate) distance: f32,
}

#[derive(Clone, Copy, Default)]
struct Node {
    low: Vec3,
    high: Vec3,
    /// The middle of its triangles, weighted by area.
    center: Vec3,
    /// The sum of their normals, each as long as its area.
    dipole: Vec3,
    area: f32,
    /// The square of the distance from which it counts as a dipole.
    far_squared: f32,
}

impl Node {
    fn of(triangle: &Triangle) -> Self {
        let ([a, b, c], dipole) = (triangle.corners, triangle.area());
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        Self {
            low,
            high,
            center: triangle.sum() / 3.0,
            dipole,
            area: dipole.length(),
            far_squared: 0.0,
        }
    }

    fn joined(self, other: Self) -> Self {
        let (low, high, area) =
            (self.low.min(other.low), self.high.max(other.high), self.area + other.area);
        let center = self.center.lerp(other.center, other.area / area.max(f32::MIN_POSITIVE));
        Self { low, high, center, dipole: self.dipole + other.dipole, area, far_squared: 0.0 }
    }

    fn gap_squared(&self, point: Vec3) -> f32 {
        point.distance_squared(point.max(self.low).min(self.high))
    }
}

/// Each node has half of its parent's triangles, so it needs no pointers.
pub(crate) struct Tree {
    nodes: Vec<Node>,
    triangles: Vec<Triangle>,
}

/// A node, which comes first, then all under its first child, then all under its second.
#[derive(Clone, Copy)]
struct Branch<'a> {
    nodes: &'a [Node],
    triangles: &'a [Triangle],
}

impl Tree {
    pub(crate) fn new(mut triangles: Vec<Triangle>) -> Self {
        let leaves = triangles.len().div_ceil(MOST_IN_A_LEAF).next_power_of_two();
        let mut nodes = vec![Node::default(); 2 * leaves - 1];
        build(&mut nodes, &mut triangles);
        Self { nodes, triangles }
    }

    fn root(&self) -> Branch<'_> {
        Branch { nodes: &self.nodes, triangles: &self.triangles }
    }

    pub(crate) fn winding_number(&self, point: Vec3) -> f32 {
        self.root().solid_angle(point) / (4.0 * PI)
    }

    /// The point of the mesh that is nearest to `point`, if that is `within` reach.
    pub(crate) fn nearest(&self, point: Vec3, mut within: f32) -> Option<Nearest<'_>> {
        let mut nearest = None;
        self.root().search(point, &mut within, &mut nearest);
        nearest
    }
}

fn build(nodes: &mut [Node], triangles: &mut [Triangle]) {
    let Some((node, below)) = nodes.split_first_mut() else { return };
    *node = if below.is_empty() {
        triangles.iter().map(Node::of).reduce(Node::joined).unwrap_or_default()
    } else {
        let sums = triangles.iter().map(Triangle::sum);
        let [low, high] =
            sums.fold([Vec3::MAX, Vec3::MIN], |[low, high], sum| [low.min(sum), high.max(sum)]);
        let (axis, half) = ((high - low).max_position(), triangles.len() / 2);
        let along =
            |triangle: &Triangle| triangle.corners.iter().map(|corner| corner[axis]).sum::<f32>();
        triangles.select_nth_unstable_by(half, |a, b| along(a).total_cmp(&along(b)));
        let ((first, second), (first_nodes, second_nodes)) =
            (triangles.split_at_mut(half), below.split_at_mut(below.len() / 2));
        rayon::join(|| build(first_nodes, first), || build(second_nodes, second));
        first_nodes[0].joined(second_nodes[0])
    };
    let radius = (node.center - node.low).max(node.high - node.center).length();
    node.far_squared = (FAR * radius).powi(2).max(f32::MIN_POSITIVE.sqrt());
}

impl<'a> Branch<'a> {
    fn children(self) -> Option<[Self; 2]> {
        let (first_nodes, second_nodes) = self.nodes[1..].split_at(self.nodes.len() / 2);
        let (first, second) = self.triangles.split_at(self.triangles.len() / 2);
        (self.nodes.len() > 1).then_some([
            Self { nodes: first_nodes, triangles: first },
            Self { nodes: second_nodes, triangles: second },
        ])
    }

    fn solid_angle(self, from: Vec3) -> f32 {
        let node = &self.nodes[0];
        let (towards, squared) = (node.center - from, node.center.distance_squared(from));
        if squared > node.far_squared {
            return towards.dot(node.dipole) / (squared * squared.sqrt());
        }
        match self.children() {
            Some([first, second]) => first.solid_angle(from) + second.solid_angle(from),
            None => self.triangles.iter().map(|triangle| triangle.solid_angle(from)).sum(),
        }
    }

    fn search(self, point: Vec3, within: &mut f32, nearest: &mut Option<Nearest<'a>>) {
        if let Some(children) = self.children() {
            let [first, second] = children.map(|child| (child, child.nodes[0].gap_squared(point)));
            for (child, gap_squared) in
                if first.1 <= second.1 { [first, second] } else { [second, first] }
            {
                if gap_squared < *within * *within {
                    child.search(point, within, nearest);
                }
            }
            return;
        }
        for triangle in self.triangles {
            let (corners, point) = (triangle.corners.map(Vec3::as_dvec3), point.as_dvec3());
            let weights = nearest_weights(corners, point);
            let distance = blend(corners, weights).distance(point) as f32;
            if distance < *within {
                (*within, *nearest) =
                    (distance, Some(Nearest { triangle, weights: weights.as_vec3(), distance }));
            }
        }
    }
}
