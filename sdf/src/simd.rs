use std::sync::LazyLock;

use fearless_simd::Level;

/// The SIMD instructions that noise and meshing run on. All of them give the same bits.
///
/// The default is the best that this processor has. If the environment variable `TERRELLA_SIMD` holds the
/// [name](InstructionSet::name) of another that it has, in any case, the default is that one.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet(Level);

impl InstructionSet {
    /// What it is called, such as `Avx2` or `Neon`.
    pub fn name(self) -> String {
        format!("{:?}", self.0).chars().take_while(|&it| it != '(').collect()
    }

    /// Every set that this processor can run, from plain scalar code to the best.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let vector = [
            best.as_sse2().map(Level::Sse2),
            best.as_sse4_2().map(Level::Sse4_2),
            best.as_avx2().map(Level::Avx2),
            best.as_avx512().map(Level::Avx512),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let vector = [Some(best)];
        std::iter::once(Level::fallback()).chain(vector.into_iter().flatten()).map(Self).collect()
    }

    /// The `fearless_simd` level to dispatch on. Public only for the other Terrella crates.
    #[doc(hidden)]
    pub fn level(self) -> Level {
        self.0
    }
}

impl Default for InstructionSet {
    fn default() -> Self {
        static CHOSEN: LazyLock<InstructionSet> = LazyLock::new(|| {
            let name = std::env::var("TERRELLA_SIMD").unwrap_or_default();
            let mut all = InstructionSet::available().into_iter();
            all.find(|it| it.name().eq_ignore_ascii_case(&name))
                .unwrap_or(InstructionSet(Level::new()))
        });
        *CHOSEN
    }
}
