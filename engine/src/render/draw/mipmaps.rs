use glam::Vec4;

/// The texels of a square picture, followed by those of each of its mipmaps, down to one texel.
pub(crate) fn mipmaps(finest: Vec<Vec4>) -> impl Iterator<Item = Vec4> {
    let halved = |level: &Vec<Vec4>| {
        let size = level.len().isqrt();
        let mean = |at: usize| {
            let first = at / (size / 2) * 2 * size + at % (size / 2) * 2;
            [0, 1, size, size + 1].map(|step| level[first + step]).iter().sum::<Vec4>() / 4.0
        };
        (size > 1).then(|| (0..level.len() / 4).map(mean).collect())
    };
    std::iter::successors(Some(finest), halved).flatten()
}
