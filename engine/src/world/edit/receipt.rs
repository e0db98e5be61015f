use terrella_sdf::Volume;

use crate::base::Datum;
use crate::material::{Material, Materials};

/// An edit that has been applied. It costs nothing until it is asked something, which may be done
/// later and on any thread.
#[derive(Clone, Debug)]
pub struct Receipt {
    /// The world just after the edit.
    volume: Volume,
    datum: Datum,
    materials: Materials,
}

impl Receipt {
    pub(crate) fn new(volume: Volume, datum: Datum, materials: Materials) -> Self {
        Self { volume, datum, materials }
    }

    /// The cubic metres of each material that the edit turned into air, in the world's order.
    ///
    /// It counts cells, at most 32 across the edit, so layers thinner than those are approximate.
    pub fn removed(&self) -> Vec<(&Material, f64)> {
        let spoil = self.volume.removed_by_last_edit();
        let points: Vec<_> = spoil.iter().map(|spoil| spoil.position).collect();
        let mut totals: Vec<_> =
            self.materials.all().iter().map(|material| (material, 0.0)).collect();
        for (spoil, natural) in
            spoil.iter().zip(self.materials.natural_at(&self.volume, self.datum, &points, 0.0))
        {
            totals[spoil.paint.unwrap_or(natural).index()].1 += spoil.volume;
        }
        totals.retain(|&(_, volume)| volume > 0.0);
        totals
    }
}
