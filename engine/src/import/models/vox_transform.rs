//! How a node of a scene turns and moves what is under it.

use glam::I64Vec3;

#[derive(Clone, Copy)]
pub(super) struct Transform {
    rows: [I64Vec3; 3],
    offset: I64Vec3,
}

impl Default for Transform {
    fn default() -> Self {
        Self { rows: I64Vec3::AXES, offset: I64Vec3::ZERO }
    }
}

impl Transform {
    /// `rotation` has the column of the first row's 1 and the second's, two bits each, and then each
    /// row's sign. `translation` is three whole numbers, which may have a point.
    pub(super) fn read(rotation: Option<&str>, translation: Option<&str>) -> Option<Self> {
        let whole = |word: &str| {
            let number: f64 = word.parse().ok()?;
            (number == f64::from(number as i32)).then_some(number as i32)
        };
        let words = translation.unwrap_or("0 0 0").split_whitespace().take(4);
        let offset: [i32; 3] = words.map(whole).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let bits: usize = rotation.map_or(Ok(4), str::parse).ok()?;
        let [first, second] = [bits & 3, bits >> 2 & 3];
        let third = (0..3)
            .find(|column| ![first, second].contains(column))
            .filter(|_| first != second && first.max(second) < 3)?;
        let rows = [0, 1, 2].map(|row| {
            I64Vec3::AXES[[first, second, third][row]]
                * if bits >> (4 + row) & 1 == 0 { 1 } else { -1 }
        });
        Some(Self { rows, offset: offset.map(i64::from).into() })
    }

    fn turn(self, vector: I64Vec3) -> I64Vec3 {
        self.rows.map(|row| row.dot(vector)).into()
    }

    pub(super) fn after(self, inner: Self) -> Self {
        let rows = self
            .rows
            .map(|row| inner.rows[0] * row.x + inner.rows[1] * row.y + inner.rows[2] * row.z);
        Self { rows, offset: self.turn(inner.offset) + self.offset }
    }

    /// Where `voxel` of a model of `size` goes. A model turns about the corner of a voxel at its
    /// middle, so this works in halves of voxels.
    pub(super) fn place(self, size: I64Vec3, voxel: [u8; 3]) -> I64Vec3 {
        (self.turn((I64Vec3::from(voxel.map(i64::from)) - size / 2) * 2 + 1) >> 1) + self.offset
    }
}
